//! What may happen between two answers of a goal.
//!
//! A goal's later answers are found in the world as it is when they are asked for. Remembered ones
//! cannot be taken back once the first has been given, so that world must be known to stay the same.

use super::validity::ALWAYS_READ;
use crate::code::Site;
use crate::compile::{Action, Goal, Rule, StepIndex};
use crate::engine::Engine;
use crate::machine::Machine;
use crate::parallel::Activation;
use andiron_dataflow::{Resources, Traits};
use rustc_hash::FxHashSet;

const CALLERS_SEEN: usize = 32;

/// What the rest of a clause may do before it backtracks into a call, or cuts that call's choices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sequel {
    writes: Resources,
    may_return: bool,
    /// Whether it may overwrite a term at all, also after a cut.
    may_overwrite: bool,
}

impl Sequel {
    pub const UNKNOWN: Sequel = Sequel { writes: Resources::ALL, may_return: true, may_overwrite: true };

    /// `traits` gives those of the call at a step.
    pub fn of(
        rule: &Rule,
        (start, end): (StepIndex, Option<StepIndex>),
        traits: impl Fn(StepIndex) -> Traits,
    ) -> Sequel {
        let mut sequel = Sequel { writes: Resources::NONE, may_return: false, may_overwrite: false };
        let (mut pending, mut seen, mut barriers) = (vec![start], FxHashSet::default(), Vec::new());
        let mut after_cuts = Vec::new();
        while let Some(step) = pending.pop().filter(|_| sequel != Sequel::UNKNOWN) {
            let action = &rule.steps[step].action;
            match *action {
                _ if !seen.insert(step) => continue,
                _ if Some(step) == end || matches!(action, Action::Exit) => {
                    sequel.may_return = true;
                    continue;
                }
                Action::Goal(Goal::MarkChoice(barrier), _) => barriers.push(barrier),
                Action::Goal(Goal::Cut(barrier), _) if !barriers.contains(&barrier) => {
                    after_cuts.extend(action.successors());
                    continue;
                }
                Action::Goal(Goal::Call(..), _) => sequel.writes = sequel.writes | traits(step).writes(),
                _ => {}
            }
            pending.extend(action.successors());
            sequel.may_overwrite = sequel.writes.contains(Resources::TERMS);
        }
        while let Some(step) = after_cuts.pop().filter(|_| !sequel.may_overwrite) {
            let action = &rule.steps[step].action;
            if Some(step) != end && seen.insert(step) {
                sequel.may_overwrite = matches!(action, Action::Goal(Goal::Call(..), _))
                    && traits(step).writes().contains(Resources::TERMS);
                after_cuts.extend(action.successors());
            }
        }
        sequel
    }

    pub fn bits(self) -> u32 {
        u32::from(self.writes.bits()) << 2 | u32::from(self.may_overwrite) << 1 | u32::from(self.may_return)
    }

    pub fn from_bits(bits: u32) -> Sequel {
        Sequel {
            writes: Resources::from_bits((bits >> 2) as u16),
            may_overwrite: bits & 2 != 0,
            may_return: bits & 1 != 0,
        }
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
    /// Whether `setarg/3` may be called once an activation's call has returned. A thief cannot see
    /// what follows its goal.
    pub(crate) fn may_overwrite_after(&self, activation: Activation) -> bool {
        for Activation { continuation, .. } in activation.chain().take(CALLERS_SEEN) {
            if continuation == Machine::bottom_continuation() {
                return self.speculation.is_some();
            }
            if self.engine.sequel_of(continuation.site()).may_overwrite {
                return true;
            }
        }
        true
    }

    /// What may be written between two answers of the goal that is about to be called.
    pub(crate) fn written_between_answers(&self) -> Resources {
        /// The host's other queries cannot reach this one's terms, and are not ordered against it.
        const BY_HOST: Resources = Resources::ALL.without(Resources::TERMS).without(ALWAYS_READ);
        let mut writes = Resources::NONE;
        for Activation { continuation, .. } in self.activation().chain().take(CALLERS_SEEN) {
            if continuation == Machine::bottom_continuation() && self.speculation.is_none() {
                return writes | BY_HOST;
            }
            let sequel = self.engine.sequel_of(continuation.site());
            writes = writes | sequel.writes;
            if !sequel.may_return || writes == Resources::ALL {
                return writes;
            }
        }
        Resources::ALL
    }
}

/// Whether a goal that reads some resources gives the same later answers after others are written.
pub fn has_lasting_answers(reads: Resources, written: Resources) -> bool {
    // A new fact changes only what a dynamic predicate means. Any other change to the program counts as
    // writing everything.
    !written.intersects((reads | ALWAYS_READ).without(Resources::PROGRAM))
}
