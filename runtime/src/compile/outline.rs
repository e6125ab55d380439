//! Lowering a very long body as calls of its parts. Each step knows its live variables and each
//! call its live slots, so the cost of one piece grows as the square of its length.

use super::lower::{EXIT, Lowered, Lowering, Scope, cuts_through};
use super::rule::{Fragment, Goal, StepIndex, Term};
use crate::database::MAX_ARITY;
use crate::term::{Atom, Cell};
use std::sync::Arc;

/// Goals in a conjunction that is lowered in one piece.
pub(super) const LONGEST_BODY: usize = 512;
const PART_LENGTH: usize = 128;

impl Lowering<'_> {
    pub fn in_parts(&mut self, goals: &[(Cell, Scope)], mut next: StepIndex) -> Lowered {
        // A `fail` that drives a loop is known by the goal before it.
        let stays =
            |goal: Cell| cuts_through(goal) || matches!(goal.as_atom(), Some(Atom::FAIL | Atom::FALSE));
        let mut end = goals.len();
        while end > 0 {
            // The last goal stays too, since it may be a last call.
            let movable = goals[..end]
                .iter()
                .rev()
                .take(PART_LENGTH)
                .take_while(|goal| end < goals.len() && !stays(goal.0));
            let length = movable.count();
            let part = &goals[end.saturating_sub(if length == 0 { 2 } else { length })..end];
            next = if length > PART_LENGTH / 8 { self.part(part, next)? } else { self.goals(part, next)? };
            end -= part.len();
        }
        Ok(next)
    }

    /// Makes goals that cut nothing outside themselves a predicate of their own.
    fn part(&mut self, goals: &[(Cell, Scope)], next: StepIndex) -> Lowered {
        let shared = self.whole.shared_by(goals.iter().map(|goal| goal.0));
        let arity = shared.len();
        if arity > MAX_ARITY / 2 {
            return self.goals(goals, next);
        }
        let mut part = Lowering::new(self.engine, self.whole, arity);
        part.numbers.extend(shared.iter().copied().zip(0..));
        let goals: Vec<_> =
            goals.iter().map(|&(goal, scope)| (goal, Scope { barrier: arity, ..scope })).collect();
        let start = part.goals(&goals, EXIT)?;
        let fragment = Fragment::new(&Arc::new(part.finish(start)), start, None, (0..arity).collect());
        let predicate = self.engine.database.fragment(fragment);
        let terms = shared.into_iter().map(|variable| Term::Variable(self.number(variable))).collect();
        self.widest_call = self.widest_call.max(arity);
        Ok(self.goal(Goal::Call(predicate, terms), next))
    }
}
