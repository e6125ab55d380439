//! A machine as the scheduler's job, which gives its memory back when it is dropped.

use super::{Machine, with_deferred};
use crate::engine::Engine;
use crate::error::Signal;
use crate::heap::Memory;
use crate::query::QueryState;
use andiron_scheduler::{Context, Job, Pause};
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

pub struct Runner(Option<Box<Machine>>);

impl Runner {
    pub fn new(engine: &Arc<Engine>, query: Arc<QueryState>, memory: Memory) -> Runner {
        Runner(Some(Machine::new(engine.clone(), query, memory)))
    }

    pub fn for_query(engine: &Arc<Engine>) -> std::io::Result<Runner> {
        Ok(Runner::new(engine, Arc::default(), engine.spares.for_query()?))
    }

    /// Empties the machine for another query. Returns false if it has worked for so long that a
    /// new one costs nothing to speak of.
    pub fn recycle(&mut self) -> bool {
        /// Too few for a fork or a trial of tracked search.
        const MOST_CALLS: u64 = 10_000;
        let options = &self.engine.options;
        let is_plain = !options.eager && options.simulation.is_none() && !self.has_overflowed;
        if !is_plain || self.forks.clock > MOST_CALLS || self.has_grown() {
            return false;
        }
        self.reset();
        (self.trials, self.loads) = Default::default();
        true
    }
}

impl Machine {
    /// Turns a signal that has unwound or been deferred, or a fault of ours, into a Prolog error.
    pub fn guarded<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> Option<T> {
        let payload = match with_deferred(|| catch_unwind(AssertUnwindSafe(|| work(self)))) {
            (Ok(value), Ok(())) => return Some(value),
            (Err(payload), _) => payload,
            (_, Err(signal)) => Box::new(signal),
        };
        self.effort.may_break_off = false;
        if let Some(&signal) = payload.downcast_ref::<Signal>() {
            self.raise(signal);
        } else if self.speculation.is_some() {
            self.raise(Signal::OutOfMemory);
        } else {
            let message = payload
                .downcast_ref::<&str>()
                .copied()
                .or(payload.downcast_ref::<String>().map(String::as_str));
            self.raise(Signal::Error(
                self.term("system_error", &[self.atom(message.unwrap_or("internal error"))]),
            ));
        }
        None
    }
}

impl Job for Runner {
    fn run(&mut self, context: &Context<Runner>) -> Pause<Runner> {
        self.run_until_pause(context)
    }
}

impl Deref for Runner {
    type Target = Machine;

    fn deref(&self) -> &Machine {
        self.0.as_deref().expect("the machine is taken only on drop")
    }
}

impl DerefMut for Runner {
    fn deref_mut(&mut self) -> &mut Machine {
        self.0.as_deref_mut().expect("the machine is taken only on drop")
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        let Some(mut machine) = self.0.take() else { return };
        machine.abandon_stretch();
        machine.cancel_forks();
        machine.report_memory(0);
        machine.publish_counters();
        machine.announce_end();
        if machine.has_grown() {
            machine.reset();
            machine.release_unused_memory();
        }
        let Machine { memory, engine, .. } = *machine;
        engine.spares.give_back(memory);
    }
}
