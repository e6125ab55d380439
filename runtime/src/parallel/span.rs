//! Measuring the critical path: the calls that would remain with as many cores as forks.
//!
//! A measuring machine forks at a steady beat whether or not a worker is idle. A literal that
//! validates could have started when it was offered, whoever ran it in the end, so the calls made
//! between its offer and its start are taken off the path.

use crate::machine::{Interruption, Machine, Resumer, State};
use crate::term::Cell;

#[derive(Default)]
pub struct Span {
    /// The calls of the machine's clock that are not on the path to where it is.
    overlap: i64,
    /// The longest path that has ended at a join still pending.
    longest: i64,
    /// For a thief, the length of its owner's path at the fork.
    at_fork: i64,
    /// Effects keep their order, so a literal that has one is not counted as parallel.
    pub effects: u64,
}

static LITERAL_ENDED: Resumer = Resumer::new(Machine::end_measured_literal);

impl Machine {
    pub(crate) fn path_length(&self) -> i64 {
        self.calls_so_far() as i64 - self.forks.span.overlap
    }

    pub(crate) fn critical_path(&self) -> u64 {
        self.path_length().max(self.forks.span.longest) as u64
    }

    fn set_path_length(&mut self, length: i64) {
        self.forks.span.overlap = self.calls_so_far() as i64 - length;
    }

    pub(super) fn start_path(&self, thief: &mut Machine) {
        thief.set_path_length(self.path_length());
        (thief.forks.span.at_fork, thief.forks.span.effects) = (self.path_length(), self.forks.span.effects);
    }

    /// Before a thief's state is moved in: where it is to return, the two paths meet.
    pub(super) fn prepare_meeting(&mut self, thief: &Machine) -> bool {
        let is_pending = self.engine.options.measures && matches!(thief.state, State::Running);
        if is_pending {
            let saved = [
                0,
                self.path_length(),
                self.path_length() - thief.forks.span.at_fork,
                self.forks.span.effects as i64,
            ];
            let environment = self.push_environment(saved.len());
            saved
                .into_iter()
                .enumerate()
                .for_each(|(slot, value)| environment.slot(slot).write(Cell::small(value)));
            self.continuation = LITERAL_ENDED.continuation();
        }
        is_pending
    }

    /// Adds an adopted thief's calls to the clock, and goes on along its path.
    pub(super) fn follow_path(&mut self, thief: &Machine, is_pending: bool) {
        self.counters.retries += thief.counters.retries;
        let (left, right) = (self.path_length(), thief.path_length());
        self.forks.clock += thief.forks.clock;
        self.forks.span.longest = self.forks.span.longest.max(left).max(thief.forks.span.longest);
        self.set_path_length(if is_pending { right } else { left.max(right) });
    }

    /// Rehearsed calls are independent of each other, so one of them at most is on the path.
    pub(super) fn note_rehearsed(&mut self, calls: u64, answers: usize) {
        let length = self.path_length() + (calls / answers as u64) as i64;
        self.forks.clock += calls;
        self.set_path_length(length);
    }

    fn end_measured_literal(&mut self) -> Interruption {
        let [left, overlap, effects] = [1, 2, 3].map(|slot| self.environment.slot(slot).read().small_value());
        let is_serial = effects as u64 != self.forks.span.effects;
        let length = if is_serial { self.path_length() + overlap.max(0) } else { left };
        self.set_path_length(length.max(self.path_length()));
        self.pop_environment();
        self.program = self.continuation;
        None
    }
}
