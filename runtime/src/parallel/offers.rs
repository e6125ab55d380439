//! A machine's outstanding offers: making them, and withdrawing them.

use super::batch::Outlet;
use super::gauge::Gauge;
use super::heartbeat::Activation;
use super::snapshot::Snapshot;
use crate::database::Predicate;

use crate::machine::{Choice, Environment, Machine, Runner};
use crate::speculation::Venture;
use crate::stable::Stable;
use crate::term::{Address, Cell};
use andiron_dataflow::LiteralSet;
use andiron_scheduler::{Context, Ending, Pause};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What a thief costs its owner that cannot be timed: lost cache lines, and a stretch of the clause
/// that is interpreted, in nanoseconds.
pub const DISTURBANCE: u64 = 25_000;

/// Where the owner comes to a thief's work.
#[derive(Clone, Copy)]
pub enum Joint {
    /// At a literal of a frame. A tolerant one may have bound a variable before its owner does.
    Literal { is_tolerant: bool },
    /// At the call of a loop's predicate whose driving argument is the key. Once `caller` is off
    /// the stack, that call will not come.
    Turn { predicate: Stable<Predicate>, driver: usize, key: Cell, caller: Activation },
    /// At the literal after the running one, which with those up to `last` consumes what it makes.
    Stream { last: usize },
    /// On returning to the first of so many environments.
    Return { environment: Environment, count: usize },
}

impl Joint {
    pub(super) fn is_tolerant(self) -> bool {
        matches!(self, Joint::Literal { is_tolerant: true })
    }

    pub(super) fn is_stream(self) -> bool {
        matches!(self, Joint::Stream { .. })
    }
}

pub struct Offer {
    /// The serial number of its frame, and its literal there.
    pub frame: u64,
    pub literal: usize,
    /// The thief reads the heap below this.
    pub mark: Address,
    /// Backtracking to this choice point, or further, takes away what the thief reads.
    pub fence: Choice,
    pub gauge: Stable<Gauge>,
    /// The variables that the thief takes to be unbound.
    watched: Vec<Cell>,
    /// Set by a thief that has given up, if its work is then of no use.
    is_spoiled: Option<Arc<AtomicBool>>,
    /// Absent for a rehearsal, whose goal is not meant to be the real one.
    pub(super) snapshot: Option<Arc<Snapshot>>,
    pub joint: Joint,
    /// The owner's clock when it was made, and the time.
    pub(super) made_at: (u64, u64),
}

/// What an owner is about to give away.
pub struct Proposal {
    pub frame: u64,
    pub literal: usize,
    pub generators: LiteralSet,
    pub is_decisive: bool,
    pub fence: Choice,
    pub gauge: Stable<Gauge>,
    pub joint: Joint,
}

impl Offer {
    pub(super) fn is_slight(&self) -> bool {
        /// Such work is sooner done again than kept.
        const SLIGHT_CALLS: u64 = 200;
        self.snapshot
            .as_ref()
            .and_then(|snapshot| snapshot.ending.get())
            .is_some_and(|ending| ending.calls < SLIGHT_CALLS && ending.work < DISTURBANCE * 4)
    }

    /// What the thief has done, once it has answered or come to an effect.
    pub(super) fn work(&self) -> Option<u64> {
        Some(self.snapshot.as_ref()?.ending.get()?.work)
    }

    /// A compound term may be a stream's start, so it is not left to be compared at the join.
    fn is_refuted_by(&self, variable: Cell, value: Cell) -> bool {
        value != variable && (value.is_compound() || !self.joint.is_tolerant())
    }
}

impl Machine {
    /// Gives a thief, made since the last `pin`, to the pool.
    pub(super) fn offer(&mut self, proposal: Proposal, mut thief: Runner, context: &Context<Runner>) {
        let Proposal { frame, literal, generators, is_decisive, fence, gauge, joint } = proposal;
        let Some(position) = self.forks.position(frame) else { return };
        let watched = std::mem::take(&mut thief.forks.watched);
        thief.speculation.iter_mut().for_each(|speculation| speculation.gauge = Some(gauge));
        let may_recover = thief.forks.rehearsal.is_some() || thief.forks.fibre.is_some();
        let is_spoiled = thief
            .speculation
            .as_ref()
            .filter(|_| !may_recover)
            .map(|speculation| speculation.is_spoiled.clone());
        let snapshot = thief
            .speculation
            .as_ref()
            .filter(|_| thief.forks.rehearsal.is_none())
            .map(|speculation| speculation.snapshot.clone());
        if self.are_forks_timed() && context.has_idle_worker() {
            self.charge(Venture::Forks, DISTURBANCE);
        }
        thief.announce_fork(joint, self.forks.frames[position].plan);
        self.submit(position, literal, generators, is_decisive, thief, context);
        self.counters.forks += 1;
        self.forks.offers.push(Offer {
            frame,
            literal,
            mark: self.pinned,
            fence,
            gauge,
            watched,
            is_spoiled,
            snapshot,
            joint,
            made_at: (self.calls_so_far(), super::gauge::now()),
        });
    }

    pub(super) fn submit(
        &mut self,
        position: usize,
        literal: usize,
        generators: LiteralSet,
        is_decisive: bool,
        mut thief: Runner,
        context: &Context<Runner>,
    ) {
        let is_sliced = match thief.forks.has_started {
            true => thief.is_in_slice(),
            false => {
                self.engine.options.eager
                    && (self.is_in_slice() || !context.has_idle_worker() || self.forks.pulse.random(2) == 0)
            }
        };
        if is_sliced {
            let ending = self.run_slice(&mut thief, context);
            self.forks.frames[position].protocol.offer_ended(literal, generators, is_decisive, thief, ending);
        } else {
            self.forks.frames[position].protocol.offer(context, literal, generators, is_decisive, thief);
        }
    }

    pub(super) fn is_in_slice(&self) -> bool {
        self.speculation.as_ref().is_some_and(|speculation| speculation.slice.is_some())
    }

    /// With no worker free, `--eager` has the owner run the thief for a while, so that even one
    /// thread validates and adopts work in every state.
    fn run_slice(&mut self, thief: &mut Runner, context: &Context<Runner>) -> Ending {
        let calls = thief.forks.clock + (1 << self.forks.pulse.random(9));
        if let Some(speculation) = &mut thief.speculation {
            speculation.slice = Some(calls);
        }
        match thief.run_until_pause(context) {
            Pause::Answered => Ending::Answered,
            Pause::Failed => Ending::Failed,
            Pause::Stopped | Pause::Waiting(_) => Ending::Stopped,
        }
    }

    /// A frame for the two halves of a recursion.
    pub(super) fn propose_half(&mut self, fence: Choice, gauge: Stable<Gauge>, joint: Joint) -> Proposal {
        let position = self.open_frame(None, Environment::NONE, fence);
        let (frame, generators) = (self.forks.frames[position].serial, LiteralSet::below(1));
        Proposal { frame, literal: 1, generators, is_decisive: false, fence, gauge, joint }
    }

    /// Lifts the pins of the offers that their frames no longer have.
    pub(super) fn forget_ended_offers(&mut self) {
        if self.pinned == Address::NULL {
            return;
        }
        let forks = &mut self.forks;
        let mut offers = std::mem::take(&mut forks.offers);
        offers.retain(|offer| {
            let position = forks.position(offer.frame);
            let is_resting = offer.joint.is_stream() && forks.resting_consumer.is_some();
            let is_open = position.is_some_and(|position| {
                is_resting || forks.frames[position].protocol.is_offered(offer.literal)
            });
            if let (false, Joint::Turn { key, .. }) = (is_open, offer.joint) {
                self.milestones.remove(key);
            }
            is_open
        });
        if !offers.iter().any(|offer| offer.joint.is_stream()) {
            (forks.resting_consumer, forks.outlet) = (None, Outlet::default());
        }
        let marks = offers
            .iter()
            .map(|offer| offer.mark)
            .chain(forks.prefetched.as_ref().map(|prefetched| prefetched.mark));
        let was_pinned = std::mem::replace(&mut self.pinned, marks.max().unwrap_or(Address::NULL));
        forks.offers = offers;
        if self.pinned < was_pinned {
            self.reveal_bindings();
        }
        self.update_watch();
    }

    /// Cancels the offers that a test picks, and waits until their thieves have stopped.
    pub(super) fn withdraw_if(&mut self, is_loss: bool, is_picked: impl Fn(&Machine, &Offer) -> bool) {
        let picked: Vec<(u64, usize, Stable<Gauge>)> = self
            .forks
            .offers
            .iter()
            .filter(|offer| is_picked(self, offer))
            .map(|offer| (offer.frame, offer.literal, offer.gauge))
            .collect();
        if !picked.is_empty() {
            self.timed(|machine| machine.withdraw(&picked, is_loss));
        }
    }

    fn withdraw(&mut self, picked: &[(u64, usize, Stable<Gauge>)], is_loss: bool) {
        for &(serial, literal, gauge) in picked {
            if self.stream_in(serial).is_some() {
                self.forks.resting_consumer = None;
            }
            if let Some(position) = self.forks.position(serial) {
                self.forks.frames[position].protocol.withdraw(literal);
                self.counters.cancels += 1;
            }
            if is_loss {
                self.lose(&gauge);
            }
        }
        self.forget_ended_offers();
        picked.iter().for_each(|&(serial, ..)| self.close_if_idle(serial));
    }

    /// The work that thieves have done or are doing, and that may yet be kept.
    pub(super) fn outstanding_work(&self) -> u64 {
        let now = super::gauge::now();
        let work = |offer: &Offer| offer.work().unwrap_or(now.saturating_sub(offer.made_at.1) * 1000);
        self.forks.offers.iter().filter(|offer| !offer.joint.is_stream()).map(work).sum()
    }

    /// Whether the machine sees its terms as plain code would, or will go on for long as it now does.
    /// Native code made for what a short-lived guess has seen would stay slower for good.
    pub(crate) fn is_typical(&self) -> bool {
        const LONG_LIVED: u64 = 32_000;
        let is_old = |made_at: u64| self.forks.clock >= made_at + LONG_LIVED;
        let is_settled = match &self.speculation {
            Some(speculation) => is_old(0) || speculation.gauge.is_some_and(|gauge| gauge.has_won()),
            None => {
                self.forks.offers.last().is_none_or(|offer| is_old(offer.made_at.0) || offer.gauge.has_won())
            }
        };
        is_settled && !self.is_spoiled()
    }

    pub(crate) fn cancel_forks(&mut self) {
        self.drop_prefetched();
        self.withdraw_if(false, |_, _| true);
    }

    /// Tracking needs the heap to itself. Returns false if forking has been paying, or is the better bet.
    pub(crate) fn give_way_to_search(&mut self) -> bool {
        /// Choice points made since the first offer that show a search: beside idle thieves, and busy ones.
        const SIGNS_OF_SEARCH: [usize; 2] = [1, 6];
        let forks = &mut self.forks;
        let is_paying = forks.offers.iter().any(|offer| offer.gauge.has_won()) || self.engine.options.eager;
        if let Some(fence) = forks.offers.first().map(|oldest| oldest.fence)
            && !is_paying
            && forks.prefetched.is_none()
        {
            let is_busy = (0..forks.offers.len()).any(|index| {
                let Offer { frame, literal, .. } = forks.offers[index];
                forks
                    .position(frame)
                    .is_some_and(|position| !forks.frames[position].protocol.has_stopped(literal))
            });
            let signs = SIGNS_OF_SEARCH[usize::from(is_busy && self.engine.options.threads > 1)];
            if self.choice.chain().take_while(|choice| choice.is_newer_than(fence)).nth(signs - 1).is_some() {
                self.cancel_forks();
            }
        }
        self.pinned == Address::NULL
    }

    /// Frees the workers whose guess has already turned out wrong, and the heap of pins that gain nothing.
    pub(super) fn withdraw_refuted(&mut self) {
        let is_pin_idle = self.are_forks_timed()
            && !self.engine.options.eager
            && !self.engine.options.measures
            && self.forks.offers.iter().all(Offer::is_slight);
        self.withdraw_if(true, |machine, offer| {
            offer.is_spoiled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
                || is_pin_idle
                || offer.watched.iter().any(|&variable| offer.is_refuted_by(variable, machine.peek(variable)))
        });
    }
}
