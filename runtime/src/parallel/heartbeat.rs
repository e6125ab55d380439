//! Forking late: when a worker is idle, the oldest environment with a literal that can start is
//! promoted to a frame. The oldest holds the most work, and the heartbeat bounds what looking costs.

use super::gauge;
use super::offers::{Joint, Proposal};
use super::plan::{FIRST_VARIABLE_SLOT, Plan};
use super::snapshot::Guess;
use crate::code::{Code, Site};
use crate::machine::{Environment, LONG_PASS, Machine, Runner};
use crate::speculation::Venture;
use crate::stable::Stable;
use crate::term::{Address, Cell};
use andiron_scheduler::Context;
use std::sync::atomic::Ordering::Relaxed;

/// Calls between forks.
const HEARTBEAT: u64 = 2000;
/// Calls between looks at a budget that has nothing for forks.
const UNFUNDED_BEAT: u64 = 16_000;
/// A query this short never starts a thread.
const FIRST_HEARTBEAT: u64 = 20_000;
/// Calls between forks that only measure: the finest grain that the critical path can show.
const MEASURING_BEAT: u64 = 20_000;
/// After searches that find nothing, the wait doubles up to this many times.
const MOST_DOUBLINGS: u32 = 4;
/// From then on it grows by this many calls each time, so that it stays a small share of the time
/// that has gone by with nothing to fork.
const CALLS_PER_MISS: u64 = 8000;
const MOST_MISSES: u32 = 64;
const BEATS_BEFORE_STREAMING: u32 = 3;
/// Calls before a part of the stack that had nothing to fork is walked again, for each frame in it.
const CALLS_PER_STEP: u64 = 128;
/// Environments that may be looked at whatever the last walk found.
const SHALLOW: usize = 64;
const MOST_OFFERS: usize = 48;
/// Thieves of thieves: a longer chain has to collapse into its owner first.
const DEEPEST_THIEF: usize = 24;

#[derive(Default)]
pub struct Pulse {
    next_beat: u64,
    next_measure: u64,
    fruitless: u32,
    /// Beats in a row with nothing to fork, not even where it has paid before.
    pub(super) barren_beats: u32,
    /// The stack from here down had nothing to fork, and is not walked again before that time.
    barren: Option<(Address, u64)>,
    pub(super) next_serial: u64,
    seed: u64,
    eager_forks: u64,
}

impl Pulse {
    /// Makes the next safepoint a heartbeat.
    pub(super) fn hurry(&mut self) {
        self.next_beat = 0;
    }

    /// Varies what `--eager` does, in the same way on every run.
    pub fn random(&mut self, bound: u64) -> u64 {
        if super::simulation::now().is_some() {
            return super::simulation::random(bound);
        }
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 33) % bound
    }
}

/// An environment, and where the call that it is waiting for returns.
#[derive(Clone, Copy, PartialEq)]
pub struct Activation {
    pub environment: Environment,
    pub continuation: Code,
}

impl Activation {
    pub fn site(self) -> &'static Site {
        self.continuation.site()
    }

    pub fn caller(self) -> Activation {
        Activation { environment: self.environment.parent(), continuation: self.environment.continuation() }
    }

    /// This one and all that it will return to.
    pub fn chain(self) -> impl Iterator<Item = Activation> {
        std::iter::successors(Some(self), |newer| {
            Some(newer.caller()).filter(|older| older.environment != Environment::NONE)
        })
    }

    /// The continuation, and the detour that may stand for it in some copies.
    pub fn continuations(self) -> [Code; 2] {
        match &self.site().resumption {
            Some(resumption) if self.continuation == resumption.detour() => {
                [Code(resumption.state.original.load(Relaxed)), self.continuation]
            }
            Some(resumption) => [self.continuation, resumption.detour()],
            None => [self.continuation; 2],
        }
    }

    /// Whether returning here enters a frame, or is already inside one, or never can.
    pub fn is_diverted(self) -> bool {
        self.continuations()[1] == self.continuation
    }

    /// The value of a plan variable that has been made.
    pub fn value(self, variable: usize) -> Cell {
        let site = self.site();
        let slot =
            if site.literal.is_some() { FIRST_VARIABLE_SLOT + variable } else { site.live[variable].into() };
        self.environment.slot(slot).read()
    }
}

impl Machine {
    pub(crate) fn activation(&self) -> Activation {
        Activation { environment: self.environment, continuation: self.continuation }
    }

    pub(crate) fn heartbeat(&mut self, context: &Context<Runner>) {
        if !self.may_reorder() {
            return;
        }
        if self.forks.outlet.is_open() {
            self.withdraw_refuted();
            return self.feed_stream(context);
        }
        if self.engine.options.eager {
            return self.beat_eagerly(context);
        }
        let first = if self.speculation.is_some() { HEARTBEAT } else { FIRST_HEARTBEAT };
        if self.forks.clock < self.forks.pulse.next_beat.max(first) {
            return;
        }
        self.forks.pulse.next_beat = self.forks.clock + HEARTBEAT;
        self.withdraw_refuted();
        let is_measuring = self.engine.options.measures && self.forks.clock >= self.forks.pulse.next_measure;
        let is_wanted = context.has_idle_worker() || is_measuring;
        if !is_wanted && !self.has_spare_time() || self.window.depth() >= DEEPEST_THIEF {
            return;
        }
        if self.affords(Venture::Forks, self.outstanding_work()) {
            self.timed(|machine| machine.look_for_work(is_wanted, context));
        } else {
            self.forks.pulse.next_beat = self.forks.clock + UNFUNDED_BEAT;
        }
    }

    fn look_for_work(&mut self, is_wanted: bool, context: &Context<Runner>) {
        if !is_wanted {
            let callers: Vec<Activation> = self.activation().chain().take(SHALLOW).collect();
            callers.last_chunk::<2>().and_then(|stages| self.fork_stream(stages[0], gauge::now(), context));
            return;
        }
        self.forks.pulse.next_measure = self.forks.clock + MEASURING_BEAT;
        if self.forks.pulse.fruitless == 0 {
            self.collect_before_pinning();
        }
        let has_forked = self.fork_oldest(context);
        let pulse = &mut self.forks.pulse;
        pulse.fruitless = if has_forked { 0 } else { (pulse.fruitless + 1).min(MOST_MISSES) };
        let doublings = pulse.fruitless.min(MOST_DOUBLINGS);
        pulse.next_beat +=
            (HEARTBEAT << doublings) - HEARTBEAT + u64::from(pulse.fruitless - doublings) * CALLS_PER_MISS;
    }

    /// Promotes the clause that has just made a call. Forks are rationed only once there have
    /// been so many that the program is no small test.
    fn beat_eagerly(&mut self, context: &Context<Runner>) {
        const FREE_FORKS: u64 = 2000;
        const CALLS_PER_FORK: u64 = 500;
        const MOST_EAGER_OFFERS: usize = 4;
        const DEEPEST_EAGER_THIEF: usize = 2;
        let activation = self.activation();
        if self.may_jump() && !activation.is_diverted() && activation.site().plan(&self.engine).is_some() {
            self.divert(activation);
        }
        let allowance =
            if self.speculation.is_some() { 2 } else { FREE_FORKS } + self.forks.clock / CALLS_PER_FORK;
        if self.forks.pulse.eager_forks < allowance
            && self.forks.offers.len() < MOST_EAGER_OFFERS
            && self.window.depth() < DEEPEST_EAGER_THIEF
        {
            self.withdraw_refuted();
            let depth = self.forks.pulse.random(3) as usize;
            let older = self.activation().chain().nth(depth).filter(|_| depth > 0);
            let streams = self.forks.pulse.random(2) == 0;
            let has_forked = streams
                && self
                    .activation()
                    .chain()
                    .take(4)
                    .any(|activation| self.fork_stream(activation, u64::MAX, context).is_some())
                || depth == 0 && self.split_unwinding(u64::MAX, context)
                || self.fork_at(self.activation(), u64::MAX, context)
                || older.is_some_and(|older| self.fork_at(older, u64::MAX, context));
            self.forks.pulse.eager_forks += u64::from(has_forked);
        }
    }

    fn fork_oldest(&mut self, context: &Context<Runner>) -> bool {
        let clock = self.forks.clock;
        let barren = self.forks.pulse.barren.filter(|&(_, until)| clock < until);
        let (mut candidates, mut walked) = (Vec::new(), 0);
        for activation in self.activation().chain() {
            if walked >= SHALLOW && barren.is_some_and(|(from, _)| activation.environment.0 >= from) {
                break;
            }
            walked += 1;
            if walked.is_multiple_of(LONG_PASS) && self.check_interruption().is_err() {
                return false;
            }
            let site = activation.site();
            // Of a run of like activations, only the two ends are worth a look.
            let is_inside_run = activation.continuation == activation.caller().continuation
                && candidates
                    .last()
                    .is_some_and(|newer: &Activation| newer.continuation == activation.continuation);
            if !is_inside_run && (site.resumption.is_some() || site.literal.is_some()) {
                candidates.push(activation);
            }
        }
        if barren.is_none() {
            self.withdraw_abandoned_splits();
        }
        let now = gauge::now();
        candidates.reverse();
        let has_forked = self.forks.offers.len() < MOST_OFFERS
            && (self.split_unwinding(now, context)
                || candidates.iter().any(|&activation| self.fork_at(activation, now, context)));
        // A stream keeps its producer from forking, so it is the last resort.
        self.forks.pulse.barren_beats = if has_forked { 0 } else { self.forks.pulse.barren_beats + 1 };
        let has_forked = has_forked
            || self.forks.pulse.barren_beats >= BEATS_BEFORE_STREAMING
                && candidates.iter().any(|&activation| self.fork_stream(activation, now, context).is_some());
        let until = barren.map_or(clock + walked as u64 * CALLS_PER_STEP, |(_, until)| until);
        self.forks.pulse.barren = (walked >= SHALLOW).then_some((self.environment.0, until));
        has_forked
    }

    /// Offers one literal, or half a loop, that waits behind this activation.
    fn fork_at(&mut self, activation: Activation, now: u64, context: &Context<Runner>) -> bool {
        let recursion = match self.split_loop(activation, now, context) {
            Ok(()) => return true,
            Err(recursion) => recursion,
        };
        let Some((plan, running)) = activation.site().plan(&self.engine) else { return false };
        if plan.literals[running + 1..].iter().any(|literal| literal.gauge.has_won()) {
            self.forks.pulse.barren_beats = 0;
        }
        let is_offered = |machine: &Machine, literal| {
            machine.frame_of(activation).is_some_and(|frame| frame.protocol.is_offered(literal - frame.first))
        };
        let mut open = (running + 1..plan.literals.len()).filter(|&index| {
            let literal = &plan.literals[index];
            literal.is_heavy
                && !literal.gauge.is_resting(now)
                && !is_offered(self, index)
                && plan.may_give_away(&self.engine, index, index)
                && !recursion.is_some_and(|own| plan.calls(index, own))
        });
        // A literal whose inputs are ready is a safer guess than one that shares a variable.
        let is_ready = |&index: &usize| plan.graph.generators(index).highest() < Some(running);
        let chosen = open
            .clone()
            .find(is_ready)
            .or_else(|| open.find(|&index| self.may_guess(activation, plan, running, index)));
        chosen.is_some_and(|index| self.fork_literal(activation, plan, running, index, context))
    }

    /// Whether a literal may be independent of the unfinished ones that the graph says feed it. It
    /// is if they have bound their outputs already, or if they only pass a hole along, which takes
    /// a literal with an input of its own and just one such variable.
    fn may_guess(&self, activation: Activation, plan: &Plan, running: usize, index: usize) -> bool {
        let made = plan.literals[running].variables_made;
        let parameters = &plan.literals[index].parameters;
        let is_open =
            |variable: usize| variable >= made || self.peek(activation.value(variable)).is_variable();
        let is_fed = |variable: usize| {
            plan.generator(variable).is_some_and(|generator| (running..index).contains(&generator))
        };
        let fed = parameters.iter().filter(|&&variable| is_fed(variable) && is_open(variable)).count();
        let has_input = parameters.iter().any(|&variable| !is_open(variable));
        // A compound output may well be unfinished, which takes a stream.
        let is_growing = |&variable: &usize| {
            is_fed(variable) && !is_open(variable) && self.peek(activation.value(variable)).is_compound()
        };
        (fed == 0 || fed == 1 && has_input) && !parameters.iter().any(is_growing) || self.engine.options.eager
    }

    fn fork_literal(
        &mut self,
        activation: Activation,
        plan: &Plan,
        running: usize,
        index: usize,
        context: &Context<Runner>,
    ) -> bool {
        let literal = &plan.literals[index];
        let fence = self.fence_for(activation.environment, activation.continuations());
        if !self.pin(fence) {
            return false;
        }
        let made = plan.literals[running].variables_made;
        let guess = |&variable: &usize| {
            if variable < made { Guess::Term(activation.value(variable)) } else { Guess::New(variable) }
        };
        let goal: Vec<Guess> = literal.parameters.iter().map(guess).collect();
        let thief = self.make_thief(&goal).map(|mut thief| {
            thief.program = plan.alone(&self.engine, index).entry();
            let position = self.promote(activation, plan, running, fence);
            let (generators, is_decisive) = self.stakes(position, running, index, &thief);
            let frame = &self.forks.frames[position];
            let gauge = Stable::new(&literal.gauge);
            let proposal = Proposal {
                frame: frame.serial,
                literal: index - frame.first,
                generators,
                is_decisive,
                fence,
                gauge,
                joint: Joint::Literal {
                    is_tolerant: self.licence().allows_generalising(plan.traits(&self.engine, index)),
                },
            };
            self.offer(proposal, thief, context);
        });
        self.forget_ended_offers();
        thief.is_some()
    }

    /// Makes every copy of a continuation enter a frame instead.
    pub(super) fn divert(&mut self, activation: Activation) {
        let Some(resumption) = &activation.site().resumption else { return };
        let [original, detour] = activation.continuations();
        resumption.state.original.store(original.0, Relaxed);
        self.replace_continuation(activation.environment, original, detour);
    }

    pub(super) fn replace_continuation(&mut self, environment: Environment, old: Code, new: Code) {
        if self.activation() == (Activation { environment, continuation: old }) {
            self.continuation = new;
        }
        // No term refers to the stack, so these two words side by side can only be such a copy.
        let pair = [Cell::reference(environment.0), Cell(old.0 as u64)];
        let (top, cells) = (self.stack_top(), environment.0.cells_above(self.stack_top()));
        for place in (0..cells).map(|index| top.add(index)) {
            if place.read() == pair[0] && place.add(1).read() == pair[1] {
                place.add(1).write(Cell(new.0 as u64));
            }
        }
        self.charge_steps(cells / 16);
    }
}
