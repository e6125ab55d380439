//! The owner's side of a frame.

use std::{fmt, mem, panic};

use andiron_dataflow::LiteralSet;
use tracing::trace;

use crate::ledger::{Ledger, Origin, SharedLedger};
use crate::sync::{Arc, AtomicBool, Mutex, Ordering};
use crate::task::{Offer, Outcome, Role, State, Task};
use crate::{Context, Counts, Ending, Job, Order, Wait};

/// What the owner finds when it comes to a literal.
#[derive(Debug)]
#[must_use]
pub enum Arrival<J> {
    /// Nothing is offered.
    Run,
    /// The offered job never started.
    TakenBack(J),
    /// The thief's job. Validate it, then go on as if its work were the owner's own.
    Ended(J, Ending),
    /// The thief has been asked to stop. Return this from the job, then arrive again.
    Wait(Wait<J>),
    /// A failure elsewhere came first, and the literal has not been started.
    Order(Order),
}

/// One activation of a clause, held by the job that walks its literals.
///
/// Any method that can return an [`Order`] returns the one that a thief has left, if there is
/// one, and then does nothing else. The tasks that an order cancels are gone when it is returned.
/// Dropping the frame withdraws every offer.
pub struct Frame<J> {
    /// In use until the first offer, so that a frame without thieves takes no lock.
    private: Ledger<J>,
    shared: Option<Arc<SharedLedger<J>>>,
    /// The literals whose jobs have been neither collected nor dropped.
    offered: LiteralSet,
}

impl<J: Job> Frame<J> {
    /// Lets any worker run `job`, a speculative first answer to `literal`, in place of any
    /// earlier offer for it.
    ///
    /// If a `decisive` job fails, backward execution starts without waiting for the owner. That
    /// needs all of `generators` to be solved by the owner now; otherwise the failure is held.
    ///
    /// The job is dropped at once if an order is pending or the owner has started `literal`.
    pub fn offer(
        &mut self,
        context: &Context<J>,
        literal: usize,
        generators: LiteralSet,
        decisive: bool,
        job: J,
    ) {
        let depth = context.depth() + 1;
        if let Some(task) = self.enter(literal, generators, decisive, depth, State::Queued(job)) {
            context.submit(task);
        }
    }
}

impl<J> Frame<J> {
    pub fn new(literal_count: usize) -> Self {
        Self { private: Ledger::new(literal_count), shared: None, offered: LiteralSet::new() }
    }

    /// Like [`Self::offer`], for a job that the caller has already run.
    pub fn offer_ended(
        &mut self,
        literal: usize,
        generators: LiteralSet,
        decisive: bool,
        job: J,
        ending: Ending,
    ) {
        let state = State::Ended(job, Ok(ending));
        if let Some(task) = self.enter(literal, generators, decisive, 0, state)
            && let Role::Thief(origin) = &task.role
        {
            // The owner is running, so there is nobody to resume.
            origin.report(ending);
        }
    }

    /// Whether a job for `literal` still exists. Only the owner's own calls change this.
    pub fn is_offered(&self, literal: usize) -> bool {
        self.offered.contains(literal)
    }

    /// The owner starts `literal` from its first answer, with `generators` as its B-list.
    ///
    /// # Panics
    ///
    /// If the thief's job panicked, the panic continues here.
    pub fn arrive(&mut self, literal: usize, generators: LiteralSet) -> Arrival<J> {
        let found = self.unless_ordered(|ledger| {
            ledger.move_to(literal);
            let mut found = Found::Nothing;
            if ledger.live.contains(literal)
                && let Some(task) = ledger.task(literal)
            {
                let Some((job, outcome)) = task.collect() else {
                    task.set_wanted(true);
                    return Found::UnderWay;
                };
                trace!(literal, stolen = outcome.is_some(), "collect");
                ledger.offers[literal].release();
                ledger.live.remove(literal);
                found = Found::Job(job, outcome);
            }
            ledger.protocol.start_with(literal, generators);
            ledger.reached = literal + 1;
            found
        });
        match found {
            Err(order) => Arrival::Order(order),
            Ok(Found::Nothing) => Arrival::Run,
            Ok(Found::UnderWay) => Arrival::Wait(Wait { frame: self.share(), literal }),
            Ok(Found::Job(job, outcome)) => {
                self.offered.remove(literal);
                match outcome {
                    None => Arrival::TakenBack(job),
                    Some(Ok(ending)) => Arrival::Ended(job, ending),
                    Some(Err(payload)) => {
                        drop(job);
                        panic::resume_unwind(payload)
                    }
                }
            }
        }
    }

    /// The owner's `literal` has an answer, its first or a later one.
    #[must_use]
    pub fn solved(&mut self, literal: usize) -> Option<Order> {
        let result = self.unless_ordered(|ledger| {
            ledger.reopen(literal);
            ledger.protocol.answered(literal, ledger.protocol.epoch(literal));
        });
        result.err()
    }

    /// The owner's `literal` has no more answers.
    #[must_use]
    pub fn failed(&mut self, literal: usize) -> Order {
        let (Ok(order) | Err(order)) = self.unless_ordered(|ledger| {
            ledger.reopen(literal);
            let backward = ledger.protocol.failed(literal, ledger.protocol.epoch(literal));
            ledger.go_back(literal, &backward.expect("the owner's literal is unsolved"))
        });
        order
    }

    /// Whatever follows the clause has rejected its answer.
    #[must_use]
    pub fn next_answer(&mut self) -> Order {
        let (Ok(order) | Err(order)) = self.unless_ordered(|ledger| {
            let backward = ledger.protocol.next_answer();
            ledger.go_back(ledger.protocol.literal_count(), &backward)
        });
        order
    }

    /// The order that a thief has left. Costs one atomic load when there is none.
    #[inline]
    #[must_use]
    pub fn take_order(&mut self) -> Option<Order> {
        if !self.shared.as_ref()?.has_order.load(Ordering::Relaxed) {
            return None;
        }
        self.unless_ordered(|_| ()).err()
    }

    /// Cancels the task of `literal`, and blocks until its job and all its thieves are dropped.
    /// A pending order stays pending.
    pub fn withdraw(&mut self, literal: usize) {
        if self.is_offered(literal) {
            self.with_ledger(|ledger| ledger.withdraw(LiteralSet::from_iter([literal])));
        }
    }

    /// Whether the job of `literal` has paused for good, so that [`Self::recall`] would not wait.
    pub fn has_stopped(&mut self, literal: usize) -> bool {
        self.is_offered(literal)
            && self.with_ledger(|ledger| ledger.task(literal).is_some_and(Task::has_ended))
    }

    /// Takes the job of `literal` back, in whatever state, and blocks until no thread runs it. It
    /// can be changed and offered again: this is how a consumer is given more, or is rolled back.
    pub fn recall(&mut self, literal: usize) -> Option<J> {
        let offer = self.with_ledger(|ledger| {
            ledger.live.remove(literal).then(|| {
                ledger.withdraw(LiteralSet::from_iter([literal]));
                mem::replace(&mut ledger.offers[literal], Offer::NONE)
            })
        })?;
        self.offered.remove(literal);
        offer.task()?.stop()
    }

    /// The tallies since the last call.
    pub fn counts(&mut self) -> Counts {
        match &self.shared {
            Some(shared) => mem::take(&mut shared.ledger.lock().counts),
            None => mem::take(&mut self.private.counts),
        }
    }

    /// Starts `literal` in the protocol on behalf of a new task.
    fn enter(
        &mut self,
        literal: usize,
        generators: LiteralSet,
        decisive: bool,
        depth: usize,
        state: State<J>,
    ) -> Option<Arc<Task<J>>> {
        self.withdraw(literal);
        let frame = self.share();
        let mut ledger = frame.ledger.lock();
        if ledger.order.is_some() || literal < ledger.reached {
            trace!(literal, "offer declined");
            return None;
        }
        // The owner can redo only a literal that it has solved itself.
        let decisive = decisive
            && generators.highest() < Some(ledger.reached)
            && ledger.protocol.are_solved(&generators);
        trace!(literal, decisive, "offer");
        let epoch = ledger.protocol.start_with(literal, generators);
        let origin = Origin { frame: Arc::clone(&frame), literal, epoch, decisive };
        let task = Task::new(Role::Thief(origin), depth, state);
        let literal_count = ledger.protocol.literal_count();
        ledger.offers.resize_with(literal_count, || Offer::NONE);
        ledger.offers[literal] = Offer::new(Arc::clone(&task));
        ledger.live.insert(literal);
        self.offered.insert(literal);
        Some(task)
    }

    fn share(&mut self) -> Arc<SharedLedger<J>> {
        Arc::clone(self.shared.get_or_insert_with(|| {
            let ledger = Mutex::new(mem::replace(&mut self.private, Ledger::new(0)));
            Arc::new(SharedLedger { ledger, has_order: AtomicBool::new(false) })
        }))
    }

    /// Applies `event`, unless there is an order to deliver instead.
    #[inline]
    fn unless_ordered<T>(&mut self, event: impl FnOnce(&mut Ledger<J>) -> T) -> Result<T, Order> {
        self.with_ledger(|ledger| {
            let Some(order) = ledger.order.take() else {
                return Ok(event(ledger));
            };
            // The owner is going back, so a task that it was waiting for may as well work on.
            for task in ledger.live.iter().filter_map(|literal| ledger.task(literal)) {
                task.set_wanted(false);
            }
            Err(order)
        })
    }

    /// Applies `event` under the lock, then drops the cancelled tasks outside it.
    #[inline]
    fn with_ledger<T>(&mut self, event: impl FnOnce(&mut Ledger<J>) -> T) -> T {
        let Some(shared) = &self.shared else {
            return event(&mut self.private);
        };
        let mut ledger = shared.ledger.lock();
        let had_order = ledger.order.is_some();
        let result = event(&mut ledger);
        if had_order && ledger.order.is_none() {
            shared.has_order.store(false, Ordering::Relaxed);
        }
        if !ledger.doomed.is_empty() {
            self.offered.subtract(&ledger.doomed);
            let doomed = ledger.take_doomed();
            drop(ledger);
            drop(doomed);
        }
        result
    }
}

enum Found<J> {
    Nothing,
    UnderWay,
    Job(J, Option<Outcome>),
}

impl<J> Drop for Frame<J> {
    fn drop(&mut self) {
        if let Some(shared) = &self.shared
            && !self.offered.is_empty()
        {
            let offers = shared.ledger.lock().close();
            drop(offers);
        }
    }
}

impl<J> fmt::Debug for Frame<J> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Frame").field("offered", &self.offered).finish_non_exhaustive()
    }
}
