//! The loop around the interpreter: safepoints, and the end of a run.

use super::interpret::Event;
use super::{Machine, Runner};
use crate::code::Instruction;
use crate::database::Predicate;
use crate::error::Signal;
use crate::stable::Stable;
use crate::term::{Address, Atom, Cell, Functor, Record};
use andiron_scheduler::{Context, Pause};

/// Calls between safepoints: some microseconds' worth.
const FUEL: i64 = 1021;

pub enum State {
    Running,
    Answered,
    Exhausted,
    /// Nothing on this machine catches the ball.
    Raised(Record),
    Halted(i32),
}

/// `None` to go on running.
pub type Interruption = Option<Pause<Runner>>;

impl Machine {
    pub(crate) fn start(&mut self, goal: Cell, answer: Cell) {
        self.bottom_environment().slot(0).write(answer);
        self.registers[0] = self.compound(Atom::COLON, &[Atom::USER.cell(), goal]);
        self.program = self.predicate_named(Atom::SYSTEM, Functor::new(Atom::CALL, 1)).entry();
    }

    /// Goes on with the fuel that was left when the host last had control.
    pub(crate) fn carry_fuel(&mut self) {
        /// So that queries that make hardly any calls come to a safepoint too.
        const CALLS_PER_PAUSE: i64 = 4;
        let fuel = (self.host.spare_fuel - CALLS_PER_PAUSE).min(self.calls_allowed());
        if fuel > 0 && !self.has_pending_goals() && !self.is_stepping() && !self.query.is_alarm_due() {
            self.fuel.set(fuel);
            self.fuel_granted.set(fuel);
        }
    }

    pub(crate) fn run_until_pause(&mut self, context: &Context<Runner>) -> Pause<Runner> {
        let (_running, began) = (self.announce_run(), self.begin_turn());
        if !std::mem::replace(&mut self.forks.has_started, true) && self.speculation.is_some() {
            self.counters.steals += 1;
            self.announce_steal();
        }
        if self.fuel.get() <= 0 {
            self.review_tier(|| false);
        }
        self.effort.context = Some(Stable::new(context));
        let pause = loop {
            if let Some(pause) = self.guarded(|machine| machine.run_loop(context)) {
                break pause;
            }
        };
        self.effort.context = None;
        if self.is_starving() {
            self.end_turn(began, false);
            return pause;
        }
        self.host.spare_fuel = self.fuel.get();
        self.count_calls();
        self.stop_tracking();
        self.end_turn(began, matches!(pause, Pause::Waiting(_)));
        if self.speculation.is_some() && !matches!(pause, Pause::Waiting(_)) {
            return self.end_speculation(pause, context);
        }
        pause
    }

    fn run_loop(&mut self, context: &Context<Runner>) -> Pause<Runner> {
        if let Some(pause) = self.resume_after_wait(context) {
            return pause;
        }
        loop {
            match self.state {
                State::Running if !self.is_spoiled() => {}
                State::Answered => return Pause::Answered,
                State::Exhausted => return Pause::Failed,
                _ => return Pause::Stopped,
            }
            let Some(event) = self.next_event() else { return Pause::Stopped };
            let interruption = match event {
                Event::Untrack => {
                    self.stop_tracking();
                    None
                }
                Event::Call(predicate) => self.at_call(predicate, context),
                Event::Safepoint => self.between_calls(context),
                Event::Effect if self.skips_effect() => None,
                Event::Effect => Some(Pause::Stopped),
                Event::Control => self.control(context),
                Event::Signal(signal) => {
                    self.note_origin();
                    self.raise(signal);
                    None
                }
            };
            if let Some(pause) = interruption {
                return pause;
            }
        }
    }

    pub(crate) fn run_stretch(&mut self) -> Event {
        self.effort.may_break_off = true;
        let event = if self.tracker.is_some() {
            self.interpret::<true, false>()
        } else if self.tier.is_observing() {
            self.interpret::<false, true>()
        } else {
            self.interpret::<false, false>()
        };
        self.effort.may_break_off = false;
        event
    }

    pub(crate) fn count_calls(&mut self) {
        let calls = (self.fuel_granted.replace(0) - self.fuel.replace(0)) as u64;
        self.counters.calls += calls;
        self.forks.clock += calls;
        if self.pinned == Address::NULL && self.window.depth() == 0 {
            self.counters.serial_work += calls;
        }
    }

    pub(crate) fn publish_counters(&mut self) {
        self.count_calls();
        self.count_frames();
        self.announce_jumps();
        if self.window.depth() == 0 {
            let now = (self.forks.clock, self.critical_path());
            let before = std::mem::replace(&mut self.forks.published, now);
            (self.counters.work, self.counters.critical_path) =
                (now.0 - before.0, now.1.saturating_sub(before.1));
        } else {
            // An owner takes these over with the work that it keeps.
            self.counters.retries = 0;
        }
        let counters = std::mem::take(&mut self.counters);
        self.query.counters.lock().add(&counters);
        self.engine.tallies.add(&counters);
    }

    /// The calls behind the machine's state, to the last one.
    pub(crate) fn calls_so_far(&self) -> u64 {
        self.forks.clock + (self.fuel_granted.get() - self.fuel.get()) as u64
    }

    fn refuel(&mut self, at_least: i64) {
        self.count_calls();
        let is_urgent = self.engine.options.eager || self.has_pending_goals() || self.is_stepping();
        let fuel = if is_urgent {
            at_least
        } else if self.tracker.is_some() {
            FUEL / 2
        } else {
            FUEL
        };
        let fuel = fuel.min(self.calls_allowed()).max(at_least);
        self.fuel.set(fuel);
        self.fuel_granted.set(fuel);
    }

    fn at_call(&mut self, predicate: Stable<Predicate>, context: &Context<Runner>) -> Interruption {
        self.live_registers = predicate.functor.arity().min(crate::database::MAX_ARITY);
        if self.has_pending_goals() {
            self.run_pending_goals();
            self.refuel(0);
            return None;
        }
        let is_stepping = self.is_stepping();
        let has_moved = is_stepping && self.step_at_call(predicate);
        self.refuel(0);
        if has_moved {
            return None;
        }
        if self.has_loop_offers()
            && let Some(interruption) = self.reach_milestone(predicate, context)
        {
            return interruption;
        }
        if is_stepping && self.forks.clock < self.forks.next_safepoint {
            return None;
        }
        self.forks.next_safepoint =
            self.forks.clock + if self.engine.options.eager { 3 } else { FUEL as u64 };
        self.engine.note_running(predicate);
        self.engine.sample_call(predicate);
        self.announce_sample(Some(predicate));
        self.safepoint(context)
    }

    fn between_calls(&mut self, context: &Context<Runner>) -> Interruption {
        // A redo is about to take one unit of fuel again.
        let is_redo = matches!(self.program.instruction(), Instruction::Redo { .. });
        self.fuel.set(self.fuel.get() + i64::from(is_redo));
        self.refuel(is_redo.into());
        self.announce_sample(None);
        self.safepoint(context)
    }

    /// The registers up to `live_registers`, the stack and the trail hold every term in use.
    fn safepoint(&mut self, context: &Context<Runner>) -> Interruption {
        if self.is_simulated() && !self.take_chances() {
            return None;
        }
        if self.heap_top.get() > self.heap_limit || self.query.is_alarm_due() || self.brake.ceiling.is_some()
        {
            self.stop_tracking();
        }
        self.review_tier(|| context.has_idle_worker());
        let is_tracking = !self.is_stepping() && self.brake.ceiling.is_none() && self.review_search();
        if self.speculation.is_some() {
            if self.must_stop(context) {
                self.forks.intake.may_resume = !self.is_spoiled();
                return Some(Pause::Stopped);
            }
        } else {
            let ends_here = if self.puts_off_limits() { self.is_nearly_full() } else { self.obey_limits() };
            if ends_here || !is_tracking && !self.tidy_stores() {
                return None;
            }
        }
        if !self.collect_if_due() {
            self.raise(Signal::OutOfMemory);
        } else if self.tracker.is_none() && !self.obey_thieves() && self.brake.ceiling.is_none() {
            self.heartbeat(context);
        }
        None
    }

    /// Returns false if a store is too full, which has been raised.
    fn tidy_stores(&mut self) -> bool {
        self.make_room_for_leftmost();
        self.reclaim_clauses_if_due();
        self.reclaim_atoms_if_due().map_err(|signal| self.raise(signal)).is_ok()
    }

    pub(super) fn reach_answer(&mut self) -> Interruption {
        self.stop_tracking();
        if self.has_pending_goals() {
            self.run_pending_goals();
        } else if !(self.has_attributes && self.seek_residual_goals()) {
            self.cancel_forks();
            self.state = State::Answered;
        }
        None
    }

    fn control(&mut self, context: &Context<Runner>) -> Interruption {
        self.live_registers = 0;
        match *self.program.instruction() {
            Instruction::Resume { handler } => return handler(self),
            Instruction::Exhausted => self.make_bottom_environment(),
            _ => return self.step_frame(context),
        }
        if self.has_pending_goals() && self.ball.is_none() {
            self.run_pending_goals();
        } else {
            self.state = self.ball.take().map_or(State::Exhausted, |(ball, _)| State::Raised(ball));
        }
        None
    }
}
