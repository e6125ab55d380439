//! A query in progress, as its host sees it.

use crate::engine::Runtime;
use crate::error::Signal;
use crate::host::{Lane, Seated, is_inside_pure_call};
use crate::machine::{Allowance, Counters, Limits, Machine, Runner, State, Stop};
use crate::streams::Current;
use crate::term::{Cell, Record};
use andiron_scheduler::{Job, Pause};
use parking_lot::Mutex;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// What a query's machines, and whoever may interrupt them, share.
#[derive(Default)]
#[repr(align(128))]
pub struct QueryState {
    /// The memory that its thieves hold.
    pub speculative_bytes: AtomicUsize,
    /// The bytes of atoms that it does not answer for.
    pub atom_bytes: AtomicUsize,
    pub streams: Current,
    pub allowance: Allowance,
    pub counters: Mutex<Counters>,
    is_watched: AtomicBool,
    /// Balls to raise in the leftmost machine, each at its time, with a number to withdraw it by.
    alarms: Mutex<Vec<(Instant, u64, Record)>>,
}

impl QueryState {
    /// Raises a ball at the first safepoint after a time. Any thread may call this.
    pub fn set_alarm(&self, when: Instant, number: u64, ball: Record) {
        let mut alarms = self.alarms.lock();
        alarms.push((when, number, ball));
        self.is_watched.store(true, Ordering::Release);
    }

    pub fn clear_alarm(&self, number: u64) {
        let mut alarms = self.alarms.lock();
        alarms.retain(|alarm| alarm.1 != number);
        self.is_watched.store(!alarms.is_empty(), Ordering::Release);
    }

    pub fn has_alarms(&self) -> bool {
        self.is_watched.load(Ordering::Acquire)
    }

    #[inline]
    pub fn is_alarm_due(&self) -> bool {
        self.is_watched.load(Ordering::Acquire)
            && self.alarms.lock().iter().any(|alarm| alarm.0 <= Instant::now())
    }

    pub fn for_each_alarm(&self, visit: impl FnMut(&Record)) {
        self.alarms.lock().iter().map(|alarm| &alarm.2).for_each(visit);
    }

    pub fn take_due_alarm(&self) -> Option<Record> {
        let mut alarms = self.alarms.lock();
        let due = alarms.iter().position(|alarm| alarm.0 <= Instant::now())?;
        Some(alarms.remove(due).2)
    }
}

/// How far `Query::advance` got.
#[non_exhaustive]
pub enum Step {
    /// Read the bindings from `Query::answer`.
    Answer,
    Exhausted,
    /// An uncaught ball, which `Query::answer` now gives.
    Raised,
    Halted(i32),
    Stopped(Stop),
}

pub struct Query {
    /// Absent only while the pool has it.
    seated: Option<Seated>,
    lane: Arc<Lane>,
    /// Its running time so far, if that is limited.
    spent: Duration,
    /// It has had an effect since its streams were last flushed.
    may_have_written: bool,
}

/// Two terms on a query's heap: the goal, called in `user`, and the term whose bindings are the answer.
type Built = Result<(Cell, Cell), Signal>;

impl Runtime {
    pub(crate) fn start(
        &self,
        limits: &Limits,
        build: impl FnOnce(&mut Machine) -> Built,
    ) -> io::Result<Query> {
        let lane = self.lane();
        let seated = Some(lane.open()?);
        let mut query = Query { seated, lane: lane.clone(), spent: Duration::ZERO, may_have_written: false };
        query.restart(limits, build);
        Ok(query)
    }
}

impl Query {
    /// Starts a goal on the machine, which must have none.
    pub(crate) fn restart(&mut self, limits: &Limits, build: impl FnOnce(&mut Machine) -> Built) {
        self.spent = Duration::ZERO;
        let Some(machine) = self.machine_mut() else { return };
        let state = QueryState { allowance: Allowance::new(limits), ..QueryState::default() };
        state.atom_bytes.store(machine.engine.atoms.bytes(), Ordering::Relaxed);
        match Arc::get_mut(&mut machine.query) {
            Some(own) => *own = state,
            None => machine.query = Arc::new(state),
        }
        (machine.state, machine.brake) = (State::Running, Default::default());
        // A ceiling keeps it from forking, and so from waiting.
        machine.brake.ceiling = is_inside_pure_call().then_some(Cell::MAX_INTEGER as u64);
        machine.engine.forget_erased_rules();
        machine.refresh_caches();
        machine.guarded(|machine| match build(machine) {
            Ok((goal, answer)) => machine.start(goal, answer),
            Err(signal) => machine.raise(signal),
        });
    }

    /// Runs to the next answer.
    pub fn advance(&mut self) -> Step {
        let Some(Seated { mut runner, context }) = self.seated.take() else { return Step::Exhausted };
        if matches!(runner.state, State::Answered) {
            runner.state = State::Running;
            runner.fail_next();
        }
        if matches!(runner.state, State::Running) {
            runner.query.allowance.resume(self.spent);
            if runner.guarded(Machine::obey_host) == Some(false) {
                runner.carry_fuel();
            }
        }
        let effects = |runner: &Runner| (runner.forks.span.effects, runner.footprint.unforeseen());
        let before = effects(&runner);
        if matches!(runner.run(&context), Pause::Waiting(_)) {
            runner = self.lane.pool.run(runner).0;
        }
        let runner = &mut self.seated.insert(Seated { runner, context }).runner;
        self.spent = runner.query.allowance.spent().unwrap_or_default();
        runner.publish_counters();
        if effects(runner) != before {
            // The host may now write, wait or exit.
            runner.engine.streams.standard_output().flush_in_passing();
            self.may_have_written = true;
        }
        if !matches!(runner.state, State::Answered) {
            runner.guarded(Machine::keep_globals);
            while let Some(load) = runner.loads.open.pop() {
                load.close(&runner.engine);
            }
        }
        if let Some(stop) = runner.brake.stop() {
            runner.state = State::Exhausted;
            return Step::Stopped(stop);
        }
        match std::mem::replace(&mut runner.state, State::Exhausted) {
            State::Answered => {
                runner.state = State::Answered;
                Step::Answer
            }
            State::Raised(ball) => {
                runner.reset();
                runner.guarded(|machine| machine.bottom_environment().slot(0).write(machine.recall(&ball)));
                runner.state = State::Exhausted;
                Step::Raised
            }
            State::Halted(status) => Step::Halted(status),
            State::Exhausted | State::Running => Step::Exhausted,
        }
    }

    /// Gives up any other answers. Returns true if handlers of `setup_call_cleanup/3` were waiting
    /// for that, which the next `advance` runs.
    pub fn cut(&mut self) -> bool {
        let has_handlers =
            |machine: &&mut Machine| matches!(machine.state, State::Answered) && !machine.cleanups.is_empty();
        let Some(machine) = self.machine_mut().filter(has_handlers) else { return false };
        machine.guarded(|machine| machine.cut(machine.bottom_choice()));
        true
    }

    /// Writes out what the program's streams have buffered, if this query may have added to it.
    pub fn flush(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.may_have_written) { self.lane.engine.flush_streams() } else { Ok(()) }
    }

    /// The work of this query, up to its last pause.
    pub fn counters(&self) -> Counters {
        self.answer().map(|(machine, _)| *machine.query.counters.lock()).unwrap_or_default()
    }

    /// Whether asking again could give another answer.
    pub fn may_have_more(&self) -> bool {
        self.answer().is_some_and(|(machine, _)| {
            matches!(machine.state, State::Answered) && machine.choice != machine.bottom_choice()
        })
    }

    /// The machine, and the answer term or the uncaught ball on its heap.
    pub(crate) fn answer(&self) -> Option<(&Machine, Cell)> {
        let machine: &Machine = &self.seated.as_ref()?.runner;
        Some((machine, machine.resolve(machine.bottom_environment().slot(0).read())))
    }

    pub(crate) fn machine_mut(&mut self) -> Option<&mut Machine> {
        Some(&mut self.seated.as_mut()?.runner)
    }
}

impl Drop for Query {
    fn drop(&mut self) {
        if self.cut() {
            self.advance();
        }
        self.machine_mut().and_then(|machine| machine.guarded(Machine::keep_globals));
        self.lane.close(self.seated.take());
    }
}
