//! A machine that works ahead of Prolog's order, on a guess.

use super::gauge::Gauge;
use super::snapshot::{Ending, Snapshot};
use crate::code::Instruction;
use crate::database::Predicate;
use crate::machine::{Machine, Runner, State};
use crate::stable::Stable;
use crate::term::Cell;
use andiron_scheduler::{Context, Pause};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A thief's goal, and how it is getting on.
pub struct Speculation {
    pub(super) snapshot: Arc<Snapshot>,
    /// It has met something that it cannot know, and has computed nonsense since.
    pub(super) is_spoiled: Arc<AtomicBool>,
    pub(super) gauge: Option<Stable<Gauge>>,
    /// Where the next thief of the same loop takes over.
    pub(super) stops_at: Option<(Stable<Predicate>, usize, Cell)>,
    pub(super) has_stopped_at: Option<Stable<Predicate>>,
    /// Under `--eager`, run by its owner for this many calls.
    pub(super) slice: Option<u64>,
    pub(super) reported_bytes: usize,
}

impl Speculation {
    pub fn is_sliced(&self) -> bool {
        self.slice.is_some()
    }
}

impl Machine {
    /// Gives the speculation up. The machine runs on to its next safepoint, harmlessly.
    pub(crate) fn spoil(&self) {
        debug_assert!(self.speculation.is_some(), "a reference leads out of the heap");
        if let Some(speculation) = &self.speculation {
            speculation.is_spoiled.store(true, Relaxed);
            self.request_safepoint();
        }
    }

    #[inline]
    pub(crate) fn is_spoiled(&self) -> bool {
        self.speculation.as_ref().is_some_and(|speculation| speculation.is_spoiled.load(Relaxed))
    }

    /// Tells the query how much memory this thief holds, and returns what all of them do.
    pub(crate) fn report_memory(&mut self, bytes: usize) -> usize {
        const WORTH_TELLING: usize = 1 << 20;
        match &mut self.speculation {
            Some(speculation) if speculation.reported_bytes.abs_diff(bytes) > WORTH_TELLING || bytes == 0 => {
                let change = bytes.wrapping_sub(std::mem::replace(&mut speculation.reported_bytes, bytes));
                self.query.speculative_bytes.fetch_add(change, Relaxed).wrapping_add(change)
            }
            _ => 0,
        }
    }

    /// Thieves are dropped before the leftmost machine is refused any memory.
    pub(crate) fn make_room_for_leftmost(&mut self) {
        if self.forks.has_offers()
            && self.used_bytes() + self.query.speculative_bytes.load(Relaxed) > self.memory.limit
        {
            self.cancel_forks();
        }
    }

    pub(crate) fn must_stop(&mut self, context: &Context<Runner>) -> bool {
        let slice = self.speculation.as_ref().and_then(|speculation| speculation.slice);
        // Its own thieves point into its heap, so it hands itself over only when it has none.
        let is_called_for = match slice {
            Some(calls) => self.forks.clock >= calls,
            None => context.is_cancelled() || context.is_wanted() && !self.forks.has_offers(),
        };
        if self.forks.fibre.is_some() && !is_called_for && !self.is_spoiled() {
            self.take_checkpoint_if_due();
        }
        is_called_for
            || self.forks.intake.is_final && !self.forks.has_offers()
            || self.is_spoiled()
            || self.query.is_alarm_due()
            || self.query.allowance.exceeded(self.forks.clock).is_some()
            || self.report_memory(self.used_bytes()) > self.engine.options.memory_limit / 2
    }

    fn is_at_effect(&self) -> bool {
        matches!(self.state, State::Running)
            && !self.is_spoiled()
            && matches!(self.program.instruction(), Instruction::Context { .. })
            && matches!(self.program.next().instruction(), Instruction::Native { builtin } if builtin.is_effect())
    }

    /// Leaves the machine ready to be adopted.
    pub(crate) fn end_speculation(
        &mut self,
        pause: Pause<Runner>,
        context: &Context<Runner>,
    ) -> Pause<Runner> {
        self.cancel_forks();
        // An owner that is itself a thief must learn what was read, so the failure has to be held.
        let has_read =
            self.window.depth() > 1 && self.footprint.claim().is_some_and(|claim| claim.has_read());
        let has_ended = !matches!(self.state, State::Running) || self.is_at_effect();
        if let Some(speculation) =
            self.speculation.as_ref().filter(|_| has_ended && self.forks.fibre.is_none())
        {
            speculation
                .snapshot
                .ending
                .get_or_init(|| Ending { calls: self.forks.clock, work: self.budget.work() });
        }
        if self.is_spoiled() || has_read && matches!(pause, Pause::Failed) {
            return Pause::Stopped;
        }
        if matches!(self.state, State::Running | State::Answered) && !context.is_cancelled() {
            let gauge = self.speculation.as_ref().and_then(|speculation| speculation.gauge);
            if gauge.is_none_or(|gauge| gauge.expects_garbage())
                && self.guarded(Machine::collect_if_mostly_garbage) == Some(false)
            {
                gauge.inspect(|gauge| gauge.note_little_garbage());
            }
        }
        pause
    }
}
