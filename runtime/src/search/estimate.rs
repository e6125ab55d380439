//! What jumps have saved. A skipped choice is taken to have had answers left that would each have
//! cost what its last one did. Now and then one is tried after all, to count its answers.

use super::levels::Levels;
use super::tracker::Level;
use crate::builtins::COUNT_UP;
use crate::code::{Code, Instruction, Offset};
use crate::machine::{Choice, Machine};
use rustc_hash::{FxHashMap, FxHashSet};

/// A probe may take this many calls, or twice what the last answer took.
const SHORT_PROBE: f64 = 200.0;
/// The most answers that a choice point is expected to have left.
const MOST_ANSWERS: usize = 1000;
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
    /// The answers that they turned out to have left, and those that they were expected to.
    found: f64,
    expected: f64,
}

/// A jump put off while a choice that it would skip is tried.
pub struct Probe {
    pub level: usize,
    pub conflict: Levels,
    place: Place,
    began: Effort,
    /// What the choice's last answer cost.
    calls: f64,
    plain_calls: f64,
    expected: f64,
    /// Whom it returns to, and how often it has.
    pub caller: Option<usize>,
    pub answers: f64,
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
        let weight = match self.yields.get(&place).filter(|seen| seen.expected > 0.0) {
            Some(seen) => seen.found / seen.expected,
            None => f64::from(u8::from(self.fruitful.contains(&place.0))),
        };
        self.effort.plain += weight * saving;
        self.saved += weight * saving;
    }

    /// Counts the skipping of a level, or returns false if it is to be probed instead.
    pub fn skip(&mut self, index: usize, level: &Level, expected: f64, conflict: Levels) -> bool {
        let (place, began) = (place_of(level.choice), self.effort);
        let (calls, plain_calls) =
            ((began.made - level.effort.made).max(1.0), (began.plain - level.effort.plain).max(1.0));
        let credit = FIRST_CREDIT + CREDIT_RATE * began.made - self.probed_calls;
        if self.probe.is_none() && 2.0 * calls < credit {
            let seen = self.yields.entry(place).or_default();
            seen.skips += 1;
            if seen.skips.is_power_of_two() && seen.skips.ilog2().is_multiple_of(2) {
                let (level, caller) = (index, level.caller);
                self.probe = Some(Probe {
                    level,
                    conflict,
                    place,
                    began,
                    calls,
                    plain_calls,
                    expected,
                    caller,
                    answers: 0.0,
                });
                return false;
            }
        }
        self.save(place, expected * plain_calls);
        true
    }

    /// At a failure with so many levels left: the probe, if it has now shown all that it can.
    pub fn end_probe(&mut self, levels: usize) -> Option<Probe> {
        let spent = self.effort.made - self.probe.as_ref()?.began.made;
        let probe = self
            .probe
            .take_if(|probe| levels <= probe.level || spent >= SHORT_PROBE.max(2.0 * probe.calls))?;
        let answers = probe.answers.min(spent / probe.calls);
        let seen = self.yields.entry(probe.place).or_default();
        seen.found +=
            if levels > probe.level && answers >= 1.0 { answers.max(probe.expected) } else { answers };
        seen.expected += probe.expected;
        self.probed_calls += spent;
        self.saved -= self.effort.plain - probe.began.plain - spent;
        self.effort.plain = probe.began.plain;
        self.save(probe.place, probe.expected * probe.plain_calls);
        Some(probe)
    }
}

impl Machine {
    /// How many answers a choice point is likely to have left, if it has any.
    pub(crate) fn answers_left(&self, choice: Choice) -> f64 {
        const CLAUSES_SEEN: Offset = 16;
        let alternative = choice.alternative();
        let count = match alternative.instruction() {
            Instruction::Retry { .. } => {
                let is_retry = |&offset: &Offset| {
                    matches!(alternative.jump(offset).instruction(), Instruction::Retry { .. })
                };
                1 + (0..CLAUSES_SEEN).take_while(is_retry).count()
            }
            _ if alternative == Code::of(&COUNT_UP) => {
                match [0, 1].map(|index| choice.argument(index).read().as_small()) {
                    [Some(next), Some(last)] => (last - next + 1) as usize,
                    _ => MOST_ANSWERS,
                }
            }
            Instruction::Redo { .. } => crate::database::clauses_left(choice).unwrap_or(3),
            // A generator's last clause is usually the one that recurs.
            Instruction::Trust { .. } => 2,
            _ => 1,
        };
        count.clamp(1, MOST_ANSWERS) as f64
    }
}
