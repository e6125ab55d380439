//! Work that one instruction or built-in does in proportion to its data.
//!
//! Safepoints come every so many calls, whatever those cost. So a pass over a term spends fuel as
//! well, and anything long looks up now and then to see if it should stop.

use super::{Machine, Runner, can_unwind, escape_with, take_deferred};
use crate::error::Signal;
use crate::stable::Stable;
use andiron_scheduler::Context;
use parking_lot::Mutex;
use std::cell::Cell as Mutable;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::Duration;

/// A step is about the work of visiting one cell. Fewer than these spend nothing.
const STEPS_PER_FUEL: usize = 64;
const STEPS_BETWEEN_LOOKS: usize = 1 << 15;
/// A pass over a term that is shorter than this is never broken off.
pub const LONG_PASS: usize = 1 << 17;
/// Steps, some milliseconds' worth, that are worth a thread if they cannot be broken off.
const WORTH_A_THREAD: usize = 1 << 24;
const NAP: Duration = Duration::from_millis(5);

#[derive(Default)]
pub struct Effort {
    since_look: Mutable<usize>,
    /// The steps that the inner parts of unifications have taken.
    pub unifying: usize,
    /// An instruction is running, rather than the machine's own work between two.
    pub(super) may_break_off: bool,
    /// Present while the pool is running the machine.
    pub(super) context: Option<Stable<Context<Runner>>>,
}

/// Has an owner for each thread that is still computing what an interrupted query no longer wants.
#[derive(Default)]
pub struct Stragglers(Arc<()>);

impl Machine {
    /// Brings the next safepoint closer. The count of calls stays as it is.
    #[inline]
    pub(crate) fn spend(&self, steps: usize) {
        if steps >= STEPS_PER_FUEL {
            let fuel = self.fuel.get().clamp(0, (steps / STEPS_PER_FUEL) as i64);
            self.fuel.set(self.fuel.get() - fuel);
            self.fuel_granted.set(self.fuel_granted.get() - fuel);
            self.effort.since_look.update(|before| before.saturating_add(steps));
        }
    }

    /// For each turn of a loop that may be very long.
    #[inline]
    pub(crate) fn toil(&self) -> Result<(), Signal> {
        let steps = self.effort.since_look.get().saturating_add(1);
        self.effort.since_look.set(steps);
        if steps.is_multiple_of(STEPS_PER_FUEL) || steps > STEPS_BETWEEN_LOOKS {
            self.look_up()
        } else {
            Ok(())
        }
    }

    /// Only long work from here on is broken off.
    pub(super) fn postpone_look(&self) {
        self.effort.since_look.set(0);
    }

    /// For each step of one pass over a term, counted from one. Without unwinding the pass runs to its end.
    #[inline(always)]
    pub(crate) fn pace(&self, step: usize) {
        if step.is_multiple_of(LONG_PASS) {
            self.break_off_if_unwanted();
        }
    }

    #[cold]
    fn break_off_if_unwanted(&self) {
        if self.effort.may_break_off && can_unwind() {
            self.check_interruption().unwrap_or_else(escape_with);
        }
    }

    #[inline(never)]
    fn look_up(&self) -> Result<(), Signal> {
        // It stays deferred, in case the caller makes light of the error.
        take_deferred().inspect_err(|&signal| escape_with(signal))?;
        self.spend(STEPS_PER_FUEL);
        if self.effort.since_look.get() <= STEPS_BETWEEN_LOOKS {
            return Ok(());
        }
        self.effort.since_look.set(0);
        self.check_interruption()
    }

    pub(crate) fn check_interruption(&self) -> Result<(), Signal> {
        let is_cancelled = || self.effort.context.is_some_and(|context| context.is_cancelled());
        let is_unwanted = self.speculation.as_ref().is_some_and(|speculation| {
            // A thief that its owner runs in slices would hold the owner up for good.
            speculation.is_sliced() || self.is_spoiled() || is_cancelled()
        });
        if is_unwanted || self.is_stopped_by_host() || self.query.is_alarm_due() {
            return Err(Signal::Interrupted);
        }
        Ok(())
    }

    /// Does work that cannot be broken off, such as a library's. If it is long it gets a thread of
    /// its own, which an interrupted machine leaves to finish alone.
    #[inline]
    pub(crate) fn interruptibly<T: Send + 'static>(
        &self,
        steps: usize,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Signal> {
        self.spend(steps);
        if steps < WORTH_A_THREAD {
            return Ok(work());
        }
        self.on_own_thread(work)
    }

    #[cold]
    fn on_own_thread<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Signal> {
        let stragglers = &self.engine.stragglers.0;
        while Arc::strong_count(stragglers) > self.engine.options.running_threads() + 1 {
            self.check_interruption()?;
            std::thread::sleep(NAP);
        }
        let (work, token) = (Arc::new(Mutex::new(Some(work))), Arc::new(Mutex::new(None)));
        let run = move || work.lock().take().map(|work| work());
        let (sender, receiver) = sync_channel(1);
        let (on_thread, held_by_thread) = (run.clone(), token.clone());
        let started = std::thread::Builder::new().name("andiron-long".into()).spawn(move || {
            let _ = sender.send(on_thread());
            drop(held_by_thread);
        });
        let Ok(thread) = started else { return run().ok_or(Signal::OutOfMemory) };
        loop {
            match receiver.recv_timeout(NAP) {
                Ok(result) => return result.ok_or(Signal::OutOfMemory),
                Err(RecvTimeoutError::Timeout) => {
                    self.check_interruption().inspect_err(|_| *token.lock() = Some(stragglers.clone()))?;
                }
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(thread.join().err().unwrap_or_else(|| Box::new(())))
                }
            }
        }
    }
}
