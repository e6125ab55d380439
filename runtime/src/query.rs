//! A query in progress, as its host sees it.

use crate::engine::Runtime;
use crate::machine::{Allowance, Limits, Machine, Runner, State, Stop};
use crate::streams::Current;
use crate::term::{Cell, Record};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// What a query's machines, and whoever may interrupt them, share.
#[derive(Default)]
pub struct QueryState {
    /// The memory that its thieves hold.
    pub speculative_bytes: AtomicUsize,
    /// The bytes of atoms that it does not answer for.
    pub atom_bytes: AtomicUsize,
    pub streams: Current,
    pub allowance: Allowance,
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
    runner: Option<Runner>,
    runtime: Runtime,
    /// Its running time so far, if that is limited.
    spent: Duration,
}

impl Runtime {
    /// Starts a query. `build` makes two terms on its heap: the goal, called in `user`, and the
    /// term whose bindings are the answer.
    pub(crate) fn start(
        &self,
        limits: &Limits,
        build: impl FnOnce(&mut Machine) -> (Cell, Cell),
    ) -> std::io::Result<Query> {
        let state = QueryState { allowance: Allowance::new(limits), ..QueryState::default() };
        let mut runner = Runner::for_query(&self.engine, state)?;
        runner.query.atom_bytes.store(self.engine.atoms.bytes(), Ordering::Relaxed);
        // A sweep that believes itself alone ends first.
        let held = self.engine.hold_atoms();
        self.engine.open_queries.fetch_add(1, Ordering::SeqCst);
        drop(held);
        runner.guarded(|machine| {
            let (goal, answer) = build(machine);
            machine.start(goal, answer);
        });
        Ok(Query { runner: Some(runner), runtime: self.clone(), spent: Duration::ZERO })
    }
}

impl Query {
    /// Runs to the next answer.
    pub fn advance(&mut self) -> Step {
        let Some(mut runner) = self.runner.take() else { return Step::Exhausted };
        if matches!(runner.state, State::Answered) {
            runner.state = State::Running;
            runner.fail_next();
        }
        if matches!(runner.state, State::Running) {
            runner.query.allowance.resume(self.spent);
            runner.guarded(Machine::obey_host);
        }
        let runner = self.runner.insert(self.runtime.pool.run(runner).0);
        self.spent = runner.query.allowance.spent().unwrap_or_default();
        runner.publish_counters();
        // The host may now write, wait or exit.
        runner.engine.streams.standard_output().flush_in_passing();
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

    /// Whether asking again could give another answer.
    pub fn may_have_more(&self) -> bool {
        self.runner.as_ref().is_some_and(|runner| {
            matches!(runner.state, State::Answered) && runner.choice != runner.bottom_choice()
        })
    }

    /// The machine, and the answer term or the uncaught ball on its heap.
    pub(crate) fn answer(&self) -> Option<(&Machine, Cell)> {
        self.runner
            .as_ref()
            .map(|runner| (&**runner, runner.resolve(runner.bottom_environment().slot(0).read())))
    }
}

impl Drop for Query {
    /// Cuts the query, which runs the handlers of `setup_call_cleanup/3` that are still waiting.
    fn drop(&mut self) {
        if let Some(runner) = self
            .runner
            .as_mut()
            .filter(|runner| matches!(runner.state, State::Answered) && !runner.cleanups.is_empty())
        {
            runner.guarded(|machine| machine.cut(machine.bottom_choice()));
            self.advance();
        }
        if let Some(mut runner) = self.runner.take() {
            runner.guarded(Machine::keep_globals);
        }
        self.runtime.engine.open_queries.fetch_sub(1, Ordering::SeqCst);
    }
}
