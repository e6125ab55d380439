//! Keeping limits from striking inside the setup or the handler of `setup_call_cleanup/3`, which
//! would leave a stream open or the output redirected. A limit is only put off for a short while.

use super::{Choice, Machine};
use crate::term::{Atom, Cell};
use std::time::{Duration, Instant};

/// A limit waits until both of these have passed, so that a busy host cuts no handler short.
const PATIENCE_CALLS: u64 = 100;
const PATIENCE_TIME: Duration = Duration::from_millis(20);

#[derive(Default)]
pub struct Shield {
    /// While it is up, the newest choice point from before. An exception that gets there lowers it.
    floor: Option<Choice>,
    /// The inference limit from outside. One that is set inside must be exact, and never waits.
    ceiling: Option<u64>,
    /// The clock and the time at which a limit was first put off.
    waiting_since: Option<(u64, Instant)>,
}

impl Shield {
    pub(super) fn unwind_to(&mut self, target: Choice) {
        self.floor.take_if(|floor| !target.is_newer_than(*floor));
    }
}

impl Machine {
    /// Returns the term to give to `lower_shield`.
    pub(crate) fn raise_shield(&mut self, floor: Choice) -> Cell {
        if self.shield.floor.is_some() {
            return Atom::TRUE.cell();
        }
        (self.shield.floor, self.shield.ceiling) = (Some(floor), self.brake.ceiling);
        self.postpone_look();
        Atom::FALSE.cell()
    }
    pub(crate) fn lower_shield(&mut self, was_up: Cell) {
        if was_up == Atom::FALSE.cell() {
            self.shield.floor = None;
            if self.shield.waiting_since.is_some() {
                self.request_safepoint();
            }
        }
    }

    /// At a safepoint of the leftmost machine: whether a limit that is due now is to wait.
    #[inline]
    pub(super) fn puts_off_limits(&mut self) -> bool {
        let has_own_ceiling = self.shield.floor.is_some() && self.brake.ceiling != self.shield.ceiling;
        let is_shielded = self.is_shielded() && !has_own_ceiling;
        if !is_shielded || !self.is_limit_due() {
            self.shield.waiting_since = None;
            return is_shielded;
        }
        let clock = self.forks.clock;
        let (began, time) = *self.shield.waiting_since.get_or_insert_with(|| (clock, Instant::now()));
        (clock < began + PATIENCE_CALLS || time.elapsed() < PATIENCE_TIME)
            && self.used_bytes() < self.memory.limit
    }

    pub(crate) fn is_shielded(&self) -> bool {
        // In the second case backtracking has taken a handler's choice point, and is about to run it.
        self.shield.floor.is_some() || self.cleanup_choice.is_newer_than(self.choice)
    }

    fn is_limit_due(&self) -> bool {
        let is_over_ceiling = self.brake.ceiling.is_some_and(|ceiling| self.forks.clock > ceiling);
        is_over_ceiling || self.is_stopped_by_host() || self.query.is_alarm_due() || self.is_nearly_full()
    }
}
