//! When to track. Now and then a search gets a short trial, which goes on only while the work that
//! it is estimated to save pays for its slowness. Everything is counted in calls, not timed.

use super::Tracker;
use crate::engine::Backtracking;
use crate::machine::Machine;
use crate::term::{Address, Cell};

const FIRST_TRIAL: u64 = 20_000;
/// The wait between fruitless trials triples up to this, which keeps them under a hundredth of a run.
const LONGEST_WAIT: u64 = 16_000_000;
const TRIAL_CALLS: f64 = 3000.0;
/// About how many plain calls one tracked call costs.
const SLOWDOWN: f64 = 40.0;
/// Savings count for no more than this many tracked calls ahead, so that tracking ends soon after they do.
const MOST_CREDIT: f64 = 30_000.0;

#[derive(Default)]
pub struct Trials {
    next: u64,
    wait: u64,
    /// Tracked calls that may still be made.
    credit: f64,
    /// The clock, the estimate of work and the failures at the last look.
    seen: (u64, f64, u64),
    began: u64,
    /// Kept for its buffers.
    spare: Option<Box<Tracker>>,
}

impl Machine {
    /// At a safepoint. Returns whether the machine is tracking.
    pub(crate) fn review_search(&mut self) -> bool {
        if self.tracker.is_some() {
            if !self.is_tracking_paying() {
                self.stop_tracking();
            }
        } else if self.forks.clock >= self.trials.next
            && self.engine.options.backtracking == Backtracking::Intelligent
        {
            self.consider_trial();
        }
        self.tracker.is_some()
    }

    fn consider_trial(&mut self) {
        let is_eager = self.engine.options.eager;
        let (clock, trials) = (self.forks.clock, &mut self.trials);
        let is_first = trials.wait == 0;
        trials.wait = match is_eager {
            true => trials.wait + trials.wait / 8 + 1 + self.forks.pulse.random(8),
            false => (3 * trials.wait).clamp(FIRST_TRIAL, LONGEST_WAIT),
        };
        // A thief's short life would be mostly trials.
        let patience = if self.speculation.is_some() && !is_eager { 50 } else { 1 };
        trials.wait = trials.wait.max(u64::from(patience > 1) * patience * FIRST_TRIAL);
        trials.next = clock + trials.wait;
        // Ending a trial passes over the whole stack.
        let is_shallow =
            (self.memory.stack.origin.cells_above(self.stack_top()) as u64) < 1024 + self.trials.wait / 8;
        let has_choices = is_eager || self.choice.chain().nth(2).is_some();
        if is_first
            || !is_shallow
            || !has_choices
            || self.has_attributes
            || self.engine.has_coroutines()
            || !self.cleanups.is_empty() && !is_eager
        {
            return;
        }
        self.invite_frames();
        if self.pinned == Address::NULL && !self.are_frames_paying() {
            self.start_tracking(if is_eager { self.trials.wait as f64 } else { TRIAL_CALLS });
        }
    }

    fn start_tracking(&mut self, credit: f64) {
        self.close_frames();
        let mut tracker = self.trials.spare.take().unwrap_or_else(|| Box::new(Tracker::new()));
        tracker.begin(self.choice, self.heap_top.get(), self.trail_top);
        tracker.watch = Default::default();
        (tracker.watch.may_catch, tracker.watch.impure_steps) =
            (self.may_catch(), self.forks.impure_steps.get());
        tracker.is_pure = false;
        if self.program != self.continuation {
            tracker.is_pure = self.is_inside_pure_goal(&tracker, self.activation(), false);
        }
        (self.trials.credit, self.trials.seen, self.trials.began) =
            (credit, (self.forks.clock, 0.0, 0), self.forks.clock);
        self.tracker = Some(tracker);
        self.update_watch();
    }

    fn is_tracking_paying(&mut self) -> bool {
        let (Some(tracker), trials) = (&mut self.tracker, &mut self.trials) else { return false };
        let (clock, work, failures) =
            std::mem::replace(&mut trials.seen, (self.forks.clock, tracker.work, tracker.watch.failures));
        let calls = (self.forks.clock - clock) as f64;
        let saved = (tracker.work - work - calls).max(0.0);
        trials.credit = (trials.credit - calls + saved / SLOWDOWN).min(MOST_CREDIT.max(trials.credit));
        let is_searching = tracker.watch.failures > failures || self.engine.options.eager;
        // The estimate grows exponentially, and must keep its precision.
        const LARGEST_ESTIMATE: f64 = 1e13;
        if tracker.work > LARGEST_ESTIMATE {
            tracker.restart_estimate();
            trials.seen.1 = 0.0;
        }
        trials.credit > 0.0 && is_searching && !tracker.is_nearly_full()
    }

    /// Puts each tracked binding's value where the binding is, or was copied to.
    pub(crate) fn stop_tracking(&mut self) {
        let Some(tracker) = self.tracker.take() else { return };
        let restore = |place: Address| {
            let word = place.read();
            if tracker.stamps.holds(word) {
                place.write(tracker.stamps.unstamped(word));
            }
        };
        let (mut place, trail) = tracker.lowest;
        while place < self.heap_top.get() {
            let cell = place.read();
            restore(place);
            place = place.add(if cell.is_box_header() { cell.box_cells() } else { 1 });
        }
        crate::heap::for_each_entry(trail, self.trail_top, |variable, _| restore(variable));
        (0..self.memory.stack.origin.cells_above(self.stack_top()))
            .for_each(|index| restore(self.stack_top().add(index)));
        self.registers
            .iter_mut()
            .for_each(|register: &mut Cell| *register = tracker.stamps.unstamped(*register));

        let trials = &mut self.trials;
        // A trial that earned its keep for a while is worth repeating soon.
        if (self.forks.clock - trials.began) as f64 > 2.0 * TRIAL_CALLS || trials.credit > TRIAL_CALLS {
            trials.wait = trials.wait.min(FIRST_TRIAL / 4);
        }
        trials.next = self.forks.clock + trials.wait;
        trials.spare = Some(tracker);
        self.update_watch();
    }
}
