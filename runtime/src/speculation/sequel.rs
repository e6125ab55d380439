//! What may happen between two answers of a goal.
//!
//! A goal's later answers are found in the world as it is when they are asked for. Remembered ones
//! cannot be taken back once the first has been given, so that world must be known to stay the same.

use crate::code::Site;
use crate::compile::{Action, Goal, Rule, StepIndex};
use crate::engine::Engine;
use crate::machine::Machine;
use crate::parallel::Activation;
use andiron_dataflow::{Resources, Traits};
use rustc_hash::FxHashSet;

/// What the rest of a clause may do before it backtracks into a call, or cuts that call's choices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sequel {
    writes: Resources,
    may_return: bool,
}

impl Sequel {
    pub const UNKNOWN: Sequel = Sequel { writes: Resources::ALL, may_return: true };

    /// `traits` gives those of the call at a step.
    pub fn of(
        rule: &Rule,
        (start, end): (StepIndex, Option<StepIndex>),
        traits: impl Fn(StepIndex) -> Traits,
    ) -> Sequel {
        let mut sequel = Sequel { writes: Resources::NONE, may_return: false };
        let (mut pending, mut seen, mut barriers) = (vec![start], FxHashSet::default(), Vec::new());
        while let Some(step) = pending.pop().filter(|_| sequel != Sequel::UNKNOWN) {
            let action = &rule.steps[step].action;
            match *action {
                _ if !seen.insert(step) => continue,
                _ if Some(step) == end || matches!(action, Action::Exit) => {
                    sequel.may_return = true;
                    continue;
                }
                Action::Goal(Goal::MarkChoice(barrier), _) => barriers.push(barrier),
                Action::Goal(Goal::Cut(barrier), _) if !barriers.contains(&barrier) => continue,
                Action::Goal(Goal::Call(..), _) => sequel.writes = sequel.writes | traits(step).writes(),
                _ => {}
            }
            pending.extend(action.successors());
        }
        sequel
    }

    pub fn bits(self) -> u32 {
        u32::from(self.writes.bits()) << 1 | u32::from(self.may_return)
    }

    pub fn from_bits(bits: u32) -> Sequel {
        Sequel { writes: Resources::from_bits((bits >> 1) as u16), may_return: bits & 1 != 0 }
    }
}

impl Engine {
    fn sequel_of(&self, site: &Site) -> Sequel {
        let (rule, steps, kept) = match (&site.resumption, site.literal) {
            (Some(resumption), _) => {
                let Action::Goal(_, next) = resumption.rule.steps[resumption.call].action else {
                    return Sequel::UNKNOWN;
                };
                (&resumption.rule, (next, resumption.end), &resumption.state.sequel)
            }
            (_, Some(_)) if let Some((plan, index)) = site.plan(self) => {
                (&plan.rule, plan.steps_after(index), &plan.literals[index].sequel)
            }
            _ => return site.sequel,
        };
        let find = || Sequel::of(rule, steps, |step| self.traits_of_call(rule, step)).bits();
        Sequel::from_bits(kept.get_or(self, find))
    }
}

impl Machine {
    /// Whether the goal about to be called, which reads these, would give the same later answers
    /// whenever they are asked for.
    pub(crate) fn has_lasting_answers(&self, reads: Resources) -> bool {
        const CALLERS_SEEN: usize = 32;
        // Whatever changes static code is declared to write the flags too.
        let reads = reads.without(Resources::PROGRAM) | Resources::FLAGS | Resources::SEED;
        for Activation { continuation, .. } in self.activation().chain().take(CALLERS_SEEN) {
            if continuation == Machine::bottom_continuation() && self.speculation.is_none() {
                // The host's other queries cannot reach this one's terms.
                return (Resources::FLAGS | Resources::SEED | Resources::TERMS).contains(reads);
            }
            let sequel = self.engine.sequel_of(continuation.site());
            if sequel.writes.intersects(reads) || !sequel.may_return {
                return !sequel.writes.intersects(reads);
            }
        }
        false
    }
}
