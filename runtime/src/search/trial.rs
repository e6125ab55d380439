//! When to track. Now and then a search gets a short trial, which goes on only while the work that
//! it is estimated to save pays for its slowness. Everything is counted in calls, not timed.

use super::Tracker;
use crate::machine::Machine;
use crate::speculation::{CALL, Venture};
use crate::term::{Address, Cell};

const FIRST_TRIAL: u64 = 20_000;
/// The wait between fruitless trials grows fourfold up to this, which keeps them under a hundredth
/// of a run.
const LONGEST_WAIT: u64 = 32_000_000;
/// The same for trials that end at the first look, and cost much less.
const LONGEST_SHORT_WAIT: u64 = 4_000_000;
/// About how many plain calls one tracked call costs.
const SLOWDOWN: f64 = 32.0;
/// Gains grow with the depth that is tracked, so a trial that does not yet pay may go on, to so many
/// calls, if it has saved so many times what it has made. Only the first two steps need no funds.
const PROMISING: [(f64, f64); 6] =
    [(500.0, 0.0), (2000.0, 0.001), (4000.0, 0.3), (8000.0, 1.0), (16_000.0, 3.0), (32_000.0, 8.0)];
/// Savings come in bursts, but after this many calls without any the search is taken to be over.
const LONGEST_DROUGHT: f64 = 20_000.0;
const MOST_SAVED: f64 = 1e9;

#[derive(Default)]
pub struct Trials {
    next: u64,
    wait: u64,
    current: Trial,
    /// Kept for its buffers.
    spare: Option<Box<Tracker>>,
}

#[derive(Default)]
struct Trial {
    began: u64,
    calls: f64,
    saved: f64,
    /// The calls that it had made when it last saved more than it made.
    last_gain: f64,
    skipped_before: u64,
    /// The failures at the last look.
    failures: u64,
}

impl Trial {
    fn has_paid(&self) -> bool {
        self.saved > SLOWDOWN * self.calls
    }
}

impl Machine {
    /// At a safepoint. Returns whether the machine is tracking.
    pub(crate) fn review_search(&mut self) -> bool {
        if self.tracker.is_some() {
            if !self.is_tracking_paying() {
                self.stop_tracking();
            }
        } else if self.forks.clock >= self.trials.next && self.may_jump() {
            self.consider_trial();
        }
        self.tracker.is_some()
    }

    fn consider_trial(&mut self) {
        let is_eager = self.engine.options.eager;
        let (clock, trials) = (self.forks.clock, &mut self.trials);
        if !is_eager && trials.wait > 0 && self.choice.chain().nth(2).is_none() {
            // Looking costs nothing, so a search that comes late is not kept waiting.
            return trials.next = clock + FIRST_TRIAL;
        }
        let is_first = trials.wait == 0;
        trials.wait = match is_eager {
            true => trials.wait + trials.wait / 8 + 1 + self.forks.pulse.random(8),
            false => (4 * trials.wait).clamp(FIRST_TRIAL, LONGEST_WAIT),
        };
        // A thief's short life would be mostly trials.
        let patience = if self.speculation.is_some() && !is_eager { 50 } else { 1 };
        trials.wait = trials.wait.max(u64::from(patience > 1) * patience * FIRST_TRIAL);
        trials.next = clock + trials.wait;
        // Ending a trial passes over the whole stack.
        let is_shallow = (self.stack_cells() as u64) < 1024 + self.trials.wait / 8;

        if is_first || !is_shallow || !self.cleanups.is_empty() && !is_eager {
            return;
        }
        self.invite_frames();
        if (is_eager || !self.are_frames_paying()) && self.give_way_to_search() {
            self.start_tracking();
        }
    }

    fn start_tracking(&mut self) {
        self.close_frames();
        let mut tracker = self.trials.spare.take().unwrap_or_else(|| Box::new(Tracker::new()));
        tracker.begin(self.choice, self.heap_top.get(), self.trail_top);
        tracker.watch = Default::default();
        (tracker.watch.licence, tracker.watch.may_reenter_catch) = (self.licence(), self.may_reenter_catch());
        tracker.is_pure = false;
        if self.program != self.continuation {
            tracker.is_pure = self.is_inside_pure_goal(&tracker, self.activation(), false);
        }
        self.trials.current = Trial {
            began: self.forks.clock,
            skipped_before: self.counters.skipped_choices,
            ..Trial::default()
        };
        self.tracker = Some(tracker);
        self.update_watch();
    }

    /// Charges the calls tracked since the last time, and credits what they saved.
    fn account_for_tracking(&mut self) {
        let (Some(tracker), trial) = (&mut self.tracker, &mut self.trials.current) else { return };
        let calls = (self.forks.clock - trial.began) as f64 - trial.calls;
        let saved = std::mem::take(&mut tracker.estimate.saved);
        trial.calls += calls;
        trial.saved = (trial.saved + saved).min(MOST_SAVED + SLOWDOWN * trial.calls);
        if saved > calls {
            trial.last_gain = trial.calls;
        }
        self.charge(Venture::Tracking, (SLOWDOWN * calls) as u64 * CALL);
        self.earn(Venture::Tracking, (saved as u64).saturating_mul(CALL));
    }

    fn is_tracking_paying(&mut self) -> bool {
        self.account_for_tracking();
        let (Some(tracker), trial) = (&mut self.tracker, &mut self.trials.current) else { return false };
        let has_failed =
            std::mem::replace(&mut trial.failures, tracker.watch.failures) < tracker.watch.failures;
        // The estimate grows exponentially, and must keep its precision.
        if tracker.estimate.effort.plain > MOST_SAVED * MOST_SAVED.sqrt() {
            tracker.restart_estimate();
        }
        let is_full = tracker.is_nearly_full();
        let is_funded = self.affords(Venture::Tracking, 0);
        let trial = &self.trials.current;
        if is_full || trial.calls - trial.last_gain > LONGEST_DROUGHT {
            return false;
        }
        if self.engine.options.eager {
            return trial.calls < self.trials.wait as f64 || trial.saved > trial.calls;
        }
        let steps = if is_funded { &PROMISING[..] } else { &PROMISING[..2] };
        let evidence = trial.saved + (self.counters.skipped_choices - trial.skipped_before) as f64;
        trial.has_paid()
            || has_failed
                && steps.iter().any(|&(calls, gain)| trial.calls < calls && evidence >= gain * trial.calls)
    }

    /// Puts each tracked binding's value where the binding is, or was copied to.
    pub(crate) fn stop_tracking(&mut self) {
        self.account_for_tracking();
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
        (0..self.stack_cells()).for_each(|index| restore(self.stack_top().add(index)));
        self.registers
            .iter_mut()
            .for_each(|register: &mut Cell| *register = tracker.stamps.unstamped(*register));

        let trials = &mut self.trials;
        tracing::debug!(
            at = trials.current.began,
            calls = trials.current.calls,
            saved = trials.current.saved,
            "trial"
        );
        // One that nearly paid over a long run is worth repeating soon.
        if trials.current.saved > SLOWDOWN / 2.0 * trials.current.calls.max(PROMISING[1].0) {
            trials.wait = trials.wait.min(FIRST_TRIAL / 4);
        } else if trials.current.calls < 2.0 * PROMISING[0].0 {
            trials.wait = trials.wait.min(LONGEST_SHORT_WAIT);
        }
        trials.next = self.forks.clock + trials.wait;
        trials.spare = Some(tracker);
        self.update_watch();
    }
}
