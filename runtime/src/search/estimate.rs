//! What jumps have saved. A skipped choice is taken to have had answers left that would each have
//! cost what its last one did. Now and then one is tried after all, to see whether that is so.

use super::levels::Levels;
use crate::code::Code;
use crate::machine::Choice;
use rustc_hash::{FxHashMap, FxHashSet};

/// Calls that a choice point takes just to find that it has no answer left.
const BARREN_CALLS: f64 = 8.0;
/// The smallest search that tells anything when it is repeated.
const SHORTEST_PROBE: f64 = 24.0;
/// The calls that probes may take: at first, and for each other call.
const FIRST_CREDIT: f64 = 600.0;
const CREDIT_RATE: f64 = 1.0 / 32.0;

/// A choice point's alternative and continuation.
type Place = (Code, Code);

fn place_of(choice: Choice) -> Place {
    (choice.alternative(), choice.continuation())
}

/// The calls made, and those that plain backtracking would have made, to get somewhere.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    made: f64,
    pub plain: f64,
}

/// How choice points at one place have turned out when probed.
#[derive(Default)]
struct Yield {
    skips: u64,
    probes: f64,
    /// For each probe, the share of the earlier search that it repeated.
    shares: f64,
}

/// A jump put off while a choice that it would skip is tried.
pub struct Probe {
    pub level: usize,
    pub conflict: Levels,
    place: Place,
    began: Effort,
    /// What the choice's last answer cost.
    calls: f64,
    /// What skipping it saves, if it is like its last answer.
    saving: f64,
}

#[derive(Default)]
pub struct Estimate {
    pub effort: Effort,
    /// What jumps have saved since the last look.
    pub saved: f64,
    pub probe: Option<Probe>,
    probed_calls: f64,
    /// Alternatives that have been seen to lead to an answer.
    pub fruitful: FxHashSet<Code>,
    yields: FxHashMap<Place, Yield>,
}

impl Estimate {
    #[inline]
    pub fn count(&mut self, calls: f64) {
        self.effort.made += calls;
        self.effort.plain += calls;
    }

    fn save(&mut self, place: Place, saving: f64) {
        let weight = match self.yields.get(&place).filter(|seen| seen.probes > 0.0) {
            Some(seen) => seen.shares / seen.probes,
            None => f64::from(u8::from(self.fruitful.contains(&place.0))),
        };
        self.effort.plain += weight * saving;
        self.saved += weight * saving;
    }

    /// Counts the skipping of a level whose last answer was sought from `since`, or returns false
    /// if it is to be probed instead.
    pub fn skip(&mut self, level: usize, choice: Choice, since: Effort, left: f64, conflict: Levels) -> bool {
        let (place, calls) = (place_of(choice), self.effort.made - since.made);
        let saving = left * (self.effort.plain - since.plain);
        let credit = FIRST_CREDIT + CREDIT_RATE * self.effort.made - self.probed_calls;
        if self.probe.is_none() && (SHORTEST_PROBE..credit).contains(&calls) {
            let seen = self.yields.entry(place).or_default();
            seen.skips += 1;
            if seen.skips.is_power_of_two() {
                self.probe = Some(Probe { level, conflict, place, began: self.effort, calls, saving });
                return false;
            }
        }
        self.save(place, saving);
        true
    }

    /// At a failure that blames so many levels: the probe, if it has now shown all that it can.
    pub fn end_probe(&mut self, depth: usize) -> Option<Probe> {
        let spent = self.effort.made - self.probe.as_ref()?.began.made;
        let probe =
            self.probe.take_if(|probe| depth <= probe.level || spent >= BARREN_CALLS + probe.calls)?;
        let seen = self.yields.entry(probe.place).or_default();
        seen.probes += 1.0;
        seen.shares += ((spent - BARREN_CALLS) / (probe.calls - BARREN_CALLS)).clamp(0.0, 1.0);
        self.probed_calls += spent;
        self.saved -= self.effort.plain - probe.began.plain - spent;
        self.effort.plain = probe.began.plain;
        self.save(probe.place, probe.saving);
        Some(probe)
    }
}
