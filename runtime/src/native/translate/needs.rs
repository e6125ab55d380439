//! What must be written out, of all that is put off, before an instruction can run.

use super::Translator;
use super::builtins::shortcut;
use super::calls::Linkage;
use super::instructions::as_binary;
use super::numbers::{Method, has_expressions};
use crate::arithmetic::Unary;
use crate::code::{Code, Instruction as I};
use crate::native::observe::{Results, Seen, head_of_pair};

/// After this many repetitions of the code that follows a unification, choice points are written.
const MOST_SPLITS: usize = 1;

/// Each binding that is put off costs a test wherever a variable is found.
const MOST_BINDINGS_DUE: usize = 4;

/// What an instruction cannot run without.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    Nothing,
    /// Floats in their boxes.
    Terms,
    /// That, and the bindings that have been put off.
    Bindings,
    /// That, and the choice points too.
    Everything,
}

impl Translator<'_> {
    pub fn needs(&self, code: Code, seen: Seen, linkage: Linkage) -> Needs {
        let instruction = *code.instruction();
        let for_arithmetic = |method| match method {
            // So that no checkpoint lies before a random number.
            Method::General if self.profile.is_some() && has_expressions(seen) => Needs::Everything,
            Method::General => Needs::Bindings,
            Method::Small | Method::Float => Needs::Nothing,
        };
        if let Some((function, ..)) = as_binary(instruction) {
            return for_arithmetic(Method::of_binary(function, seen));
        }
        let unifying = |seen: Seen| {
            let ways = [
                Results::MATCH,
                Results::BINDS_LEFT,
                Results::BINDS_RIGHT,
                Results::ALIASES,
                Results::GENERAL,
            ];
            let ways = ways.into_iter().filter(|&way| seen.has(way)).count();
            let is_costly =
                ways > 1 && self.path.splits >= MOST_SPLITS || self.path.bindings.len() >= MOST_BINDINGS_DUE;
            if is_costly { Needs::Everything } else { Needs::Terms }
        };
        let unifying_any = |seen: Seen| {
            if seen.has(Results::GENERAL) && seen.clash.is_none() {
                Needs::Everything
            } else {
                unifying(seen)
            }
        };
        match instruction {
            I::Wake { .. } | I::IfAttributed { .. } if self.wakes => Needs::Everything,
            I::Wake { .. }
            | I::IfAttributed { .. }
            | I::WithAttributes { .. }
            | I::AfterCut { .. }
            | I::Move { .. }
            | I::Move2 { .. }
            | I::Shorten { .. }
            | I::Load { .. }
            | I::Load2 { .. }
            | I::Load3 { .. }
            | I::PutConstant { .. }
            | I::PutFloat { .. }
            | I::Jump { .. }
            | I::Fail => Needs::Nothing,
            I::Evaluate { .. } => for_arithmetic(Method::of_unary(None, seen)),
            I::Unary { function: Unary::Random, .. } => Needs::Everything,
            I::Unary { function, .. } => for_arithmetic(Method::of_unary(Some(function), seen)),
            I::Compare { .. } | I::CompareConstant { .. } => for_arithmetic(Method::of_pair(seen)),
            I::TestOrder { .. } | I::TestIdentical { .. } if seen.has(Results::GENERAL) => Needs::Bindings,
            I::GetValue { .. } | I::UnifyValue { .. } => unifying_any(seen),
            I::GetPairValueVariable { .. } => {
                unifying(seen).max(unifying_any(self.seen(head_of_pair(code)).unwrap_or_default()))
            }
            I::GetConstant { .. }
            | I::UnifyConstant { .. }
            | I::TestUnify { .. }
            | I::GetList { .. }
            | I::GetStructure { .. }
            | I::GetPairVariables { .. } => unifying(seen),
            I::Inline { builtin, .. } if shortcut(&builtin, seen).is_some() => unifying(seen),
            I::Try { .. } | I::TryElse { .. } | I::Qualify { .. } => Needs::Bindings,
            // A binding may wake a goal, which runs at the next call.
            I::Call { .. } | I::Execute { .. } | I::DeallocateExecute { .. } | I::Forward { .. }
                if matches!(linkage, Linkage::Inline(_)) =>
            {
                Needs::Bindings
            }
            I::GetBarrier { .. } if self.path.barrier_level.is_none_or(|level| level == 0) => Needs::Terms,
            I::Allocate { .. }
            | I::Inline { .. }
            | I::Call { .. }
            | I::Execute { .. }
            | I::DeallocateExecute { .. }
            | I::Forward { .. }
            | I::GetBarrier { .. }
            | I::GetChoice { .. }
            | I::SoftCut { .. }
            | I::MetaCall { .. }
            | I::Context { .. }
            | I::Native { .. }
            | I::Redo { .. }
            | I::Clauses { .. } => Needs::Everything,
            _ => Needs::Terms,
        }
    }
}
