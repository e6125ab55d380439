//! A machine's outstanding offers, and the pins that keep its heap still for their thieves.

use super::checkpoint::Checkpoint;
use super::fibre::{Fibre, Hatch};
use super::frame::{ActiveFrame, Waiting};
use super::gauge::Gauge;
use super::heartbeat::{Activation, Pulse};
use super::invite::Account;
use super::prefetch::{Prefetched, Rehearsal, Target};
use super::publish::Outlet;
use super::replay::Tables;
use super::snapshot::Snapshot;
use super::span::Span;
use super::streams::Intake;
use crate::code::Code;
use crate::database::Predicate;
use crate::heap::for_each_entry;
use crate::machine::{Choice, Environment, Machine, Runner, State};
use crate::stable::Stable;
use crate::term::{Address, Cell};
use andiron_dataflow::LiteralSet;
use andiron_scheduler::{Arrival, Context, Ending, Pause};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// Less work than this does not repay a fork and a join.
const WORTHWHILE_CALLS: u64 = 1000;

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
    fn is_tolerant(self) -> bool {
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
    snapshot: Option<Arc<Snapshot>>,
    pub joint: Joint,
    worth: u64,
    /// The owner's clock when it was made.
    made_at: u64,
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
    /// A rehearsal to fork at the turn with this key; this machine's own, if it is one; and the
    /// answers of one that has ended.
    pub(super) planned: Option<(Cell, Target)>,
    pub(super) rehearsal: Option<Box<Rehearsal>>,
    pub(super) prefetched: Option<Prefetched>,
    /// While every call stops the machine, when one must next be a full safepoint.
    pub next_safepoint: u64,
    pub span: Span,
    /// For a producer: what it has published, and its consumer while no worker has it.
    pub outlet: Outlet,
    pub(super) resting_consumer: Option<Runner>,
    /// For a consumer.
    pub intake: Intake,
    pub(super) checkpoints: Vec<Checkpoint>,
    pub(super) fibre: Option<Fibre>,
    pub(super) hatch: Hatch,
    pub has_started: bool,
    pub(super) label: Option<Box<super::events::Label>>,
    pub(super) untold_jumps: super::events::Jumps,
    /// The clock and the critical path when they were last added to the totals.
    pub published: (u64, u64),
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
    pub joint: Joint,
    /// The calls that it takes to repay the copying, beyond the fork itself.
    pub worth: u64,
}

impl Offer {
    pub(super) fn is_slight(&self) -> bool {
        self.snapshot.as_ref().is_some_and(|snapshot| snapshot.is_slight.load(Ordering::Relaxed))
    }

    /// A compound term may be a stream's start, so it is not left to be compared at the join.
    fn is_refuted_by(&self, variable: Cell, value: Cell) -> bool {
        value != variable && (value.is_compound() || !self.joint.is_tolerant())
    }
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
        // Any other thief would see a stream's holders change.
        !self.forks.outlet.is_open() && self.pin_as(fence, false)
    }

    pub(super) fn pin_as(&mut self, fence: Choice, is_for_stream: bool) -> bool {
        let newer: Vec<Choice> = self.choice.chain().take_while(|&choice| choice != fence).collect();
        let settled_trail = newer.last().map_or(self.trail_top, |oldest| oldest.trail());
        let was_pinned = self.pinned != Address::NULL;
        let (mut tentative, mut has_assignment) = (Vec::new(), false);
        for_each_entry(settled_trail, self.trail_top, |place, old| {
            has_assignment |= old.is_some();
            tentative.push(place);
        });
        self.forks.pulse.charge(self.trail_top.cells_above(settled_trail) / 4);
        // Raising the newer choice points would also lift the fence of an offer made inside them.
        if has_assignment || self.forks.offers.iter().any(|offer| offer.fence.is_newer_than(fence)) {
            return false;
        }
        let contents: Vec<Cell> = tentative.iter().map(|&place| self.content_past_holder(place)).collect();
        self.close_batch(&tentative);
        self.allocate(1).write(Cell::NIL);
        self.pinned = self.heap_top.get();
        if is_for_stream {
            self.open_batch();
        }
        let settled_heap = newer.last().map_or(Address::NULL, |oldest| oldest.heap());
        for (place, content) in tentative.into_iter().zip(contents) {
            let indirection = if place < settled_heap { self.hidden_cell(place) } else { self.allocate(1) };
            indirection.write(content);
            place.write_shared(Cell::reference(indirection));
        }
        newer.iter().for_each(|choice| choice.set_heap(self.heap_top.get()));
        self.generations.rescan_trail_from(settled_trail);
        self.forks.lowest_trail =
            if was_pinned { self.forks.lowest_trail.min(settled_trail) } else { settled_trail };
        self.update_watch();
        true
    }

    /// Gives a thief, made since the last `pin`, to the pool.
    pub(super) fn offer(&mut self, proposal: Proposal, mut thief: Runner, context: &Context<Runner>) {
        let Proposal { frame, literal, generators, is_decisive, fence, gauge, joint, worth } = proposal;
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
            worth,
            made_at: self.calls_so_far(),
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
        Proposal { frame, literal: 1, generators, is_decisive: false, fence, gauge, joint, worth: 0 }
    }

    /// The owner has done the first half. The error is the wait for the second.
    pub(super) fn arrive_at_half(
        &mut self,
        serial: u64,
        goal: &[Cell],
    ) -> Result<Option<Runner>, Pause<Runner>> {
        let Some(position) = self.forks.position(serial) else { return Ok(None) };
        let frame = &mut self.forks.frames[position];
        if frame.first == 0 {
            // Neither half is decisive, so there can be no order.
            let _ = frame.protocol.solved(0);
            frame.first = 1;
        }
        self.arrive_at_second(position, goal)
    }

    pub(super) fn arrive_at_second(
        &mut self,
        position: usize,
        goal: &[Cell],
    ) -> Result<Option<Runner>, Pause<Runner>> {
        match self.arrive(position, 1, LiteralSet::below(1), goal) {
            Arrival::Wait(wait) => Err(Pause::Waiting(wait)),
            Arrival::Ended(thief, _) | Arrival::TakenBack(thief) => Ok(Some(thief)),
            Arrival::Run | Arrival::Order(_) => Ok(None),
        }
    }

    /// A thief with thieves of its own works on while its owner waits. On a wrong guess it might
    /// never end, so the owner waits only for one that is known to be right, and stops any other.
    pub(super) fn arrive(
        &mut self,
        position: usize,
        literal: usize,
        generators: LiteralSet,
        goal: &[Cell],
    ) -> Arrival<Runner> {
        let serial = self.forks.frames[position].serial;
        let offer = self.forks.offers.iter().find(|offer| (offer.frame, offer.literal) == (serial, literal));
        let is_right = |snapshot: &Arc<Snapshot>| {
            snapshot.changes == self.engine.database.changes()
                && self.match_snapshot(snapshot, goal).is_some()
        };
        let is_doubtful = offer.is_some_and(|offer| !offer.snapshot.as_ref().is_some_and(is_right));
        let protocol = &mut self.forks.frames[position].protocol;
        let recalled = if is_doubtful { protocol.recall(literal) } else { None };
        match (protocol.arrive(literal, generators), recalled) {
            (Arrival::Run, Some(thief)) if thief.forks.rehearsal.is_some() || !thief.forks.has_offers() => {
                Arrival::Ended(thief, Ending::Stopped)
            }
            (arrival, _) => arrival,
        }
    }

    /// Adopts a thief that the frame has handed over, and notes how the guess turned out.
    pub(super) fn join(&mut self, frame: u64, literal: usize, thief: Option<Runner>, goal: &[Cell]) -> bool {
        let offer = self.forks.offers.iter().find(|offer| (offer.frame, offer.literal) == (frame, literal));
        let stakes = offer.map(|offer| (offer.gauge, offer.joint, offer.worth, offer.made_at));
        self.forget_ended_offers();
        let Some((gauge, joint, worth, made_at)) = stakes else { return false };
        let calls_beside = self.calls_so_far().saturating_sub(made_at);
        let Some(mut thief) = thief else {
            gauge.lose();
            return false;
        };
        let (has_ended, calls) = (!matches!(thief.state, State::Running), thief.forks.clock);
        let is_adopted = self.adopt(&mut thief, goal)
            || joint.is_tolerant() && self.adopt_if_compatible(&mut thief, goal).is_some();
        self.counters.cancels += u64::from(!is_adopted);
        self.counters.joins += u64::from(is_adopted && thief.forks.has_started);
        match is_adopted {
            false => gauge.lose(),
            // However much the thief did, the owner only waited for it.
            true if calls_beside < WORTHWHILE_CALLS / 2 => gauge.draw(),
            true if !thief.forks.has_started && self.engine.options.measures => gauge.win(),
            true if calls < WORTHWHILE_CALLS + if has_ended { worth } else { 0 } => gauge.draw(),
            true => gauge.win(),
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
        self.pinned = marks.max().unwrap_or(Address::NULL);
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
            if self.stream_in(serial).is_some() {
                self.forks.resting_consumer = None;
            }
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

    /// Before backtracking to a choice point.
    #[inline]
    pub(crate) fn release_pins_above(&mut self, choice: Choice) {
        if choice.heap() < self.pinned {
            if self.forks.prefetched.as_ref().is_some_and(|prefetched| choice.heap() < prefetched.mark) {
                self.drop_prefetched();
            }
            self.withdraw_batches(choice);
            self.withdraw_if(true, |_, offer| choice.heap() < offer.mark);
        }
    }

    /// Frees the workers whose guess has already turned out wrong.
    pub(super) fn withdraw_refuted(&mut self) {
        self.withdraw_if(true, |machine, offer| {
            offer.is_spoiled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
                || offer.watched.iter().any(|&variable| offer.is_refuted_by(variable, machine.peek(variable)))
        });
    }

    pub(super) fn absorb_counts(&mut self, frame: &mut ActiveFrame) {
        let counts = frame.protocol.counts();
        self.announce_backjumps(frame.plan, counts.backjumps);
        self.counters.cancels += counts.cancels;
        self.counters.resets += counts.resets;
        self.counters.redos += counts.redos;
        self.counters.backjumps += counts.backjumps;
    }
}
