//! The state that a frame's owner and its thieves share, and the thieves' side of the frame.

use std::{fmt, mem};

use andiron_dataflow::LiteralSet;
use tracing::trace;

use crate::Ending;
use crate::protocol::{Backward, Epoch, Protocol};
use crate::sync::{Arc, AtomicBool, Mutex, Ordering};
use crate::task::{Offer, Task};

/// What the owner's machine must do after a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Discard all work on later literals, and find this literal's next answer.
    Redo(usize),
    /// The clause has no more answers.
    Fail,
}

/// Tallies of backward execution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Literals that lost their inputs to a redo, and tasks dropped for any other reason.
    pub cancels: u64,
    pub resets: u64,
    pub redos: u64,
    /// Failures that did not go to the literal just before.
    pub backjumps: u64,
}

pub(crate) struct Ledger<J> {
    pub(crate) protocol: Protocol,
    pub(crate) counts: Counts,
    /// The owner has started the literals below this one, and no others.
    pub(crate) reached: usize,
    /// By literal. Empty until the first offer.
    pub(crate) offers: Vec<Offer<J>>,
    /// The literals with a task that is not in `doomed`.
    pub(crate) live: LiteralSet,
    /// The literals with a task that is cancelled, and that the owner has yet to drop.
    pub(crate) doomed: LiteralSet,
    /// Left by a thief for the owner.
    pub(crate) order: Option<Order>,
    /// The owner's task, while it is parked, and the literal that it waits for.
    parked: Option<(Arc<Task<J>>, usize)>,
}

impl<J> Ledger<J> {
    pub(crate) fn new(literal_count: usize) -> Self {
        Self {
            protocol: Protocol::new(literal_count),
            counts: Counts::default(),
            reached: 0,
            offers: Vec::new(),
            live: LiteralSet::new(),
            doomed: LiteralSet::new(),
            order: None,
            parked: None,
        }
    }

    pub(crate) fn task(&self, literal: usize) -> Option<&Task<J>> {
        self.offers.get(literal)?.task()
    }

    /// Carries out the protocol's answer to the failure of `failed`.
    pub(crate) fn go_back(&mut self, failed: usize, backward: &Backward) -> Order {
        if backward.redo != failed.checked_sub(1) {
            trace!(from = failed, to = backward.redo, "backjump");
            self.counts.backjumps += 1;
        }
        let Some(target) = backward.redo else {
            self.counts.cancels += self.doom(&backward.cancelled);
            self.reached = 0;
            return Order::Fail;
        };
        self.counts.redos += 1;
        self.counts.cancels += backward.cancelled.len() as u64;
        self.counts.resets += backward.reset.len() as u64;
        self.doom(&backward.cancelled);
        self.move_to(target + 1);
        Order::Redo(target)
    }

    /// The owner comes to `literal`. Offers that it has passed over will never be collected.
    #[inline]
    pub(crate) fn move_to(&mut self, literal: usize) {
        if self.live.first_from(0).is_some_and(|first| first < literal) {
            self.withdraw(self.live.iter().take_while(|&passed| passed < literal).collect());
        }
        self.rewind(literal);
    }

    /// Makes sure that `literal` is the owner's and UNSOLVED. If the owner came to it without
    /// arriving, or by plain backtracking, the cause is unknown and all before it are blamed.
    #[inline]
    pub(crate) fn reopen(&mut self, literal: usize) {
        if literal >= self.reached {
            self.move_to(literal + 1);
            self.protocol.start_with(literal, LiteralSet::below(literal));
        } else if literal + 1 < self.reached || !self.protocol.expects(literal, self.protocol.epoch(literal))
        {
            let backward = self.protocol.reject(literal + 1);
            self.go_back(literal + 1, &backward);
        }
    }

    /// The owner undoes its own work from `literal` on. Thieves that read those bindings in place
    /// cannot outlive them, even where the same answers will be found again.
    #[inline]
    fn rewind(&mut self, literal: usize) {
        if literal < self.reached {
            self.withdraw((literal..self.reached).collect());
        }
        self.reached = literal;
    }

    pub(crate) fn withdraw(&mut self, literals: LiteralSet) {
        let withdrawn = self.protocol.withdraw(literals);
        self.counts.cancels += self.doom(&withdrawn);
    }

    /// Asks the tasks of `literals` to stop, and returns how many there were.
    fn doom(&mut self, literals: &LiteralSet) -> u64 {
        let mut count = 0;
        if self.live.intersects(literals) {
            for literal in literals {
                if self.live.remove(literal)
                    && let Some(task) = self.task(literal)
                {
                    task.flag_cancelled();
                    self.doomed.insert(literal);
                    count += 1;
                }
            }
        }
        count
    }

    /// Hands over the cancelled tasks, to be dropped once the lock is released.
    pub(crate) fn take_doomed(&mut self) -> Vec<Offer<J>> {
        let doomed = mem::take(&mut self.doomed);
        doomed.iter().map(|literal| mem::replace(&mut self.offers[literal], Offer::NONE)).collect()
    }

    /// Like [`Self::take_doomed`] for every task, when the frame is dropped.
    pub(crate) fn close(&mut self) -> Vec<Offer<J>> {
        self.withdraw(self.live.clone());
        self.parked = None;
        mem::take(&mut self.offers)
    }
}

/// The ledger of a frame that has made an offer.
pub(crate) struct SharedLedger<J> {
    pub(crate) ledger: Mutex<Ledger<J>>,
    /// Mirrors `Ledger::order`, so that the owner can poll without the lock.
    pub(crate) has_order: AtomicBool,
}

/// The offer that a task came from.
pub(crate) struct Origin<J> {
    pub(crate) frame: Arc<SharedLedger<J>>,
    pub(crate) literal: usize,
    pub(crate) epoch: Epoch,
    /// Its failure needs no validation by the owner.
    pub(crate) decisive: bool,
}

impl<J> Origin<J> {
    /// Reports an ending, after the job has been put back in its task.
    ///
    /// Returns the owner's task if this ends its wait. The caller must then resume it.
    pub(crate) fn report(&self, ending: Ending) -> Option<Arc<Task<J>>> {
        let Self { literal, epoch, .. } = *self;
        let mut ledger = self.frame.ledger.lock();
        if !ledger.protocol.expects(literal, epoch) {
            trace!(literal, ?ending, "stale result");
            return None;
        }
        match ending {
            Ending::Answered => {
                ledger.protocol.answered(literal, epoch);
            }
            Ending::Failed if self.decisive && ledger.order.is_none() => {
                let backward = ledger.protocol.failed(literal, epoch)?;
                ledger.order = Some(ledger.go_back(literal, &backward));
                self.frame.has_order.store(true, Ordering::Relaxed);
            }
            Ending::Failed | Ending::Stopped => trace!(literal, ?ending, "hold"),
        }
        let has_order = ledger.order.is_some();
        let (owner, _) = ledger.parked.take_if(|(_, awaited)| has_order || *awaited == literal)?;
        Some(owner)
    }
}

/// An owner's need for a task to end. Return it in [`Pause::Waiting`](crate::Pause::Waiting).
#[must_use]
pub struct Wait<J> {
    pub(crate) frame: Arc<SharedLedger<J>>,
    pub(crate) literal: usize,
}

impl<J> Wait<J> {
    /// Arranges for a thief to resume `owner`, whose job is already parked.
    ///
    /// Returns false if the wait is over, in which case the caller must resume it.
    pub(crate) fn register(self, owner: &Arc<Task<J>>) -> bool {
        let mut ledger = self.frame.ledger.lock();
        let blocked = ledger.order.is_none() && ledger.task(self.literal).is_some_and(Task::is_under_way);
        if blocked {
            trace!(literal = self.literal, "park");
            ledger.parked = Some((Arc::clone(owner), self.literal));
        }
        blocked
    }
}

impl<J> fmt::Debug for Wait<J> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Wait").field("literal", &self.literal).finish_non_exhaustive()
    }
}
