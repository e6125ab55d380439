//! A machine's outstanding offers, and the pins that keep its heap still for their thieves.

use super::frame::{ActiveFrame, Waiting};
use super::gauge::Gauge;
use super::heartbeat::Pulse;
use super::invite::Account;
use super::loops::Split;
use super::replay::Tables;
use crate::code::Code;
use crate::heap::for_each_entry;
use crate::machine::{Choice, Environment, Machine, Runner};
use crate::stable::Stable;
use crate::term::{Address, Cell};
use andiron_dataflow::LiteralSet;
use andiron_scheduler::{Context, Ending, Frame, Pause};
use std::sync::atomic::{AtomicU64, Ordering};

/// Less work than this does not repay a fork and a join.
const WORTHWHILE_CALLS: u64 = 1000;

pub struct Offer {
    /// The serial number of its frame, and its literal there.
    pub frame: u64,
    pub literal: usize,
    /// The thief reads the heap below this.
    mark: Address,
    /// Backtracking to this choice point, or further, takes away what the thief reads.
    pub fence: Choice,
    gauge: Stable<Gauge>,
    /// The variables that the thief takes to be unbound.
    watched: Vec<Cell>,
    pub split: Option<Split>,
}

#[derive(Default)]
pub struct Forks {
    /// In the order of their serial numbers.
    pub(super) frames: Vec<ActiveFrame>,
    pub(super) offers: Vec<Offer>,
    /// Every binding of a pinned cell to a younger one is on the trail from here.
    pub lowest_trail: Address,
    /// The calls behind this machine's state, whoever made them.
    pub clock: u64,
    /// Impure evaluations, which the analysis cannot always foresee.
    pub impure_steps: std::cell::Cell<u64>,
    pub pulse: Pulse,
    pub(super) account: Account,
    pub(super) tables: Tables,
    pub(super) waiting: Option<Waiting>,
    /// On a new thief: its owner's variables, on their way to the offer.
    pub(super) watched: Vec<Cell>,
}

/// What an owner is about to give away.
pub struct Proposal {
    pub frame: u64,
    pub literal: usize,
    pub generators: LiteralSet,
    pub is_decisive: bool,
    pub fence: Choice,
    pub gauge: Stable<Gauge>,
    pub split: Option<Split>,
}

impl Forks {
    #[inline]
    pub fn has_offers(&self) -> bool {
        !self.offers.is_empty()
    }

    pub(super) fn position(&self, serial: u64) -> Option<usize> {
        self.frames.binary_search_by_key(&serial, |frame| frame.serial).ok()
    }

    pub(super) fn has_offers_in(&self, serial: u64) -> bool {
        self.offers.iter().any(|offer| offer.frame == serial)
    }
}

/// Unique across machines, since a frame's environment may move to another with its number in it.
pub fn new_serial(pulse: &mut Pulse) -> u64 {
    const BLOCK: u64 = 1 << 16;
    static NEXT_BLOCK: AtomicU64 = AtomicU64::new(BLOCK);
    if pulse.next_serial.is_multiple_of(BLOCK) {
        pulse.next_serial = NEXT_BLOCK.fetch_add(BLOCK, Ordering::Relaxed);
    }
    pulse.next_serial += 1;
    pulse.next_serial - 1
}

impl Machine {
    /// The newest choice point older than the call that returns to this place.
    pub(super) fn fence_for(&mut self, environment: Environment, continuations: [Code; 2]) -> Choice {
        let newer: Vec<Choice> = self.choice.chain().take_while(|choice| choice.0 < environment.0).collect();
        let mut steps = newer.len();
        let inside = newer.partition_point(|choice| {
            let (mut caller, mut continuation) = (choice.environment(), choice.continuation());
            while caller.is_newer_than(environment) {
                (caller, continuation) = (caller.parent(), caller.continuation());
                steps += 1;
            }
            caller == environment && continuations.contains(&continuation)
        });
        self.forks.pulse.charge(steps);
        newer[..inside].last().map_or(self.choice, |oldest| oldest.previous())
    }

    /// Makes the heap as it stands readable by a thief until backtracking reaches the fence.
    /// Bindings that newer choice points could undo are hidden, as all later ones will be.
    pub(super) fn pin(&mut self, fence: Choice) -> bool {
        let newer: Vec<Choice> = self.choice.chain().take_while(|&choice| choice != fence).collect();
        let (settled_heap, settled_trail) =
            newer.last().map_or((Address::NULL, self.trail_top), |oldest| (oldest.heap(), oldest.trail()));
        let (mut tentative, mut has_assignment) = (Vec::new(), false);
        for_each_entry(settled_trail, self.trail_top, |place, old| {
            has_assignment |= old.is_some();
            tentative.extend((place < settled_heap.max(self.frozen)).then_some(place));
        });
        self.forks.pulse.charge(self.trail_top.cells_above(settled_trail) / 4);
        // Raising the newer choice points would also lift the fence of an offer made inside them.
        if has_assignment || self.forks.offers.iter().any(|offer| offer.fence.is_newer_than(fence)) {
            return false;
        }
        self.allocate(1).write(Cell::NIL);
        self.pinned = self.heap_top.get();
        for place in tentative {
            let indirection = self.allocate(1);
            indirection.write(place.read());
            place.write_shared(Cell::reference(indirection));
        }
        newer.iter().for_each(|choice| choice.set_heap(self.heap_top.get()));
        self.generations.rescan_trail_from(settled_trail);
        self.forks.lowest_trail =
            if self.forks.has_offers() { self.forks.lowest_trail.min(settled_trail) } else { settled_trail };
        self.update_watch();
        true
    }

    /// Gives a thief, made since the last `pin`, to the pool.
    pub(super) fn offer(&mut self, proposal: Proposal, mut thief: Runner, context: &Context<Runner>) {
        let Proposal { frame, literal, generators, is_decisive, fence, gauge, split } = proposal;
        let Some(position) = self.forks.position(frame) else { return };
        let watched = std::mem::take(&mut thief.forks.watched);
        let is_in_slice = self.speculation.as_ref().is_some_and(|speculation| speculation.slice.is_some());
        if self.engine.options.eager
            && (is_in_slice || !context.has_idle_worker() || self.forks.pulse.random(2) == 0)
        {
            let ending = self.run_slice(&mut thief, context);
            self.forks.frames[position].protocol.offer_ended(literal, generators, is_decisive, thief, ending);
        } else {
            self.forks.frames[position].protocol.offer(context, literal, generators, is_decisive, thief);
        }
        self.counters.forks += 1;
        self.forks.offers.push(Offer { frame, literal, mark: self.pinned, fence, gauge, watched, split });
    }

    /// With no worker free, `--eager` has the owner run the thief for a while, so that even one
    /// thread validates and adopts work in every state.
    fn run_slice(&mut self, thief: &mut Runner, context: &Context<Runner>) -> Ending {
        let calls = 1 << self.forks.pulse.random(9);
        if let Some(speculation) = &mut thief.speculation {
            speculation.slice = Some(calls);
        }
        match thief.run_until_pause(context) {
            Pause::Answered => Ending::Answered,
            Pause::Failed => Ending::Failed,
            Pause::Stopped | Pause::Waiting(_) => Ending::Stopped,
        }
    }

    /// Adopts a thief that the frame has handed over, and notes how the guess turned out.
    pub(super) fn join(&mut self, frame: u64, literal: usize, thief: Option<Runner>) -> bool {
        let gauge = self
            .forks
            .offers
            .iter()
            .find(|offer| (offer.frame, offer.literal) == (frame, literal))
            .map(|offer| offer.gauge);
        self.forget_ended_offers();
        let Some(mut thief) = thief else {
            gauge.inspect(|gauge| gauge.draw());
            return false;
        };
        let is_adopted = self.adopt(&mut thief);
        self.counters.cancels += u64::from(!is_adopted);
        match gauge {
            Some(gauge) if !is_adopted => gauge.lose(),
            Some(gauge) if thief.forks.clock < WORTHWHILE_CALLS => gauge.draw(),
            Some(gauge) => gauge.win(),
            None => {}
        }
        is_adopted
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
            let is_open =
                position.is_some_and(|position| forks.frames[position].protocol.is_offered(offer.literal));
            if let Some(split) = offer.split.as_ref().filter(|_| !is_open) {
                self.milestones.remove(split.key);
            }
            is_open
        });
        self.pinned = offers.iter().map(|offer| offer.mark).max().unwrap_or(Address::NULL);
        forks.offers = offers;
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
        for &(serial, literal, gauge) in &picked {
            if let Some(position) = self.forks.position(serial) {
                self.forks.frames[position].protocol.withdraw(literal);
                self.counters.cancels += 1;
            }
            if is_loss {
                gauge.lose();
            }
        }
        if !picked.is_empty() {
            self.forget_ended_offers();
            picked.into_iter().for_each(|(serial, ..)| self.close_if_idle(serial));
        }
    }

    pub(crate) fn cancel_forks(&mut self) {
        self.withdraw_if(false, |_, _| true);
    }

    /// Before backtracking to a choice point.
    #[inline]
    pub(crate) fn release_pins_above(&mut self, choice: Choice) {
        if choice.heap() < self.pinned {
            self.withdraw_if(true, |_, offer| choice.heap() < offer.mark);
        }
    }

    /// Frees the workers whose guess has already turned out wrong.
    pub(super) fn withdraw_refuted(&mut self) {
        self.withdraw_if(true, |machine, offer| {
            offer.watched.iter().any(|&variable| machine.peek(variable) != variable)
        });
    }

    pub(super) fn absorb_counts(&mut self, protocol: &mut Frame<Runner>) {
        let counts = protocol.counts();
        self.counters.cancels += counts.cancels;
        self.counters.resets += counts.resets;
        self.counters.redos += counts.redos;
        self.counters.backjumps += counts.backjumps;
    }
}
