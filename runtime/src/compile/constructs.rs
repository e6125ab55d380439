//! Lowering the control constructs that have several paths.

use super::lower::{FAIL, Lowered, Lowering, Scope, cuts_through, two};
use super::rule::{Action, Goal, StepIndex, Term, Test};
use super::variables::Variables;
use crate::builtins;
use crate::engine::Backtracking;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};

/// A continuation no heavier than this is generated once for each path, rather than joined.
const REPEATABLE_WEIGHT: usize = 8;

impl Lowering<'_> {
    /// Lowers a construct with several paths to `next`, which join first unless `next` is light.
    pub fn with_paths_to(
        &mut self,
        next: StepIndex,
        lower: impl FnOnce(&mut Self, StepIndex) -> Lowered,
    ) -> Lowered {
        if self.steps[next].weight <= REPEATABLE_WEIGHT {
            return lower(self, next);
        }
        let join = self.push(Action::Join { variables: Vec::new(), next });
        let start = lower(self, join)?;
        self.steps[join].action = Action::Join { variables: self.variables_since(join), next };
        Ok(start)
    }

    /// A light construct is generated once for each path through the one before it, and then its
    /// join is where those paths meet too. So a join makes whatever any way to it may have made.
    pub fn complete_joins(&mut self) {
        if !self.steps.iter().any(|step| matches!(step.action, Action::Join { .. })) {
            return;
        }
        let mut made_before = vec![Variables::default(); self.steps.len()];
        for (index, step) in self.steps.iter_mut().enumerate().rev() {
            let mut made = std::mem::take(&mut made_before[index]);
            made.intersect_with(&step.live);
            step.action.for_each_variable(&mut |variable| made.insert(variable));
            if let Action::Join { variables, .. } = &mut step.action {
                let known: Variables = variables.iter().copied().collect();
                variables.extend(made.iter().filter(|&variable| !known.contains(variable)));
                // It makes even those that only a path which ends in `fail` mentions.
                made.union_with(&known);
            }
            step.action.successors().for_each(|next| made_before[next].union_with(&made));
        }
    }

    pub fn alternatives(&mut self, goal: Cell, next: StepIndex, scope: Scope) -> Lowered {
        let (mut branches, mut rest) = (Vec::new(), goal);
        while rest.has_functor(Functor::DISJUNCTION) || rest.has_functor(Functor::new(Atom::BAR, 2)) {
            branches.push(two(rest).0);
            rest = two(rest).1;
        }
        branches.push(rest);
        let may_cut = self.engine.options.backtracking == Backtracking::Intelligent && cuts_through(goal);
        let branch_body = |lowering: &mut Self, body| {
            let start = lowering.body(body, next, scope)?;
            let cuts_first = matches!(lowering.steps[start].action, Action::Goal(Goal::Cut(to), _) if to == scope.barrier && start > next);
            Ok(if may_cut && !cuts_first { lowering.goal(Goal::NoSkipping, start) } else { start })
        };
        let mut otherwise = FAIL;
        for branch in branches.into_iter().rev() {
            otherwise = if branch.has_functor(Functor::IF_THEN) {
                let then = branch_body(self, two(branch).1)?;
                self.conditional(two(branch).0, then, otherwise, scope)?
            } else if branch.has_functor(Functor::SOFT_IF_THEN) {
                let then = branch_body(self, two(branch).1)?;
                self.commit(then, otherwise, true, scope, |lowering, next, scope| {
                    lowering.body(two(branch).0, next, scope)
                })?
            } else {
                let first = branch_body(self, branch)?;
                if otherwise == FAIL { first } else { self.push(Action::Either { first, second: otherwise }) }
            };
        }
        Ok(otherwise)
    }

    pub fn conditional(
        &mut self,
        condition: Cell,
        then: StepIndex,
        otherwise: StepIndex,
        scope: Scope,
    ) -> Lowered {
        let in_general = |lowering: &mut Self| {
            lowering.commit(then, otherwise, false, scope, |lowering, next, scope| {
                lowering.body(condition, next, scope)
            })
        };
        let Some(tests) = self.tests(condition, scope) else { return in_general(self) };
        let may_bind = matches!(tests.last(), Some(Test::Unify(Term::Variable(_), _)));
        let general = may_bind.then(|| in_general(self)).transpose()?;
        let branch = self.push(Action::Branch { tests, then, otherwise });
        self.steps[branch].general = general;
        Ok(branch)
    }

    /// If the condition succeeds, cuts `otherwise` away, and the condition's own choices too
    /// unless the cut is soft. A cut inside the condition is local to it.
    pub fn commit(
        &mut self,
        then: StepIndex,
        otherwise: StepIndex,
        is_soft: bool,
        scope: Scope,
        condition: impl FnOnce(&mut Self, StepIndex, Scope) -> Lowered,
    ) -> Lowered {
        // The newest choice points before and after the one for `otherwise` is made.
        let (outer, inner) = (self.new_variable(), self.new_variable());
        let cut = match (is_soft, otherwise) {
            (true, FAIL) => then,
            (true, _) => self.goal(Goal::SoftCut(inner), then),
            (false, _) => self.goal(Goal::Cut(outer), then),
        };
        let cut = self.after_waking(cut);
        let mut start = condition(self, cut, Scope { barrier: inner, ..scope })?;
        if self.steps[start].live.contains(inner) {
            start = self.goal(Goal::MarkChoice(inner), start);
        }
        if otherwise != FAIL {
            start = self.push(Action::Either { first: start, second: otherwise });
        }
        start = self.goal(Goal::MarkChoice(outer), start);
        // Even if nothing mentions it: a gap for each construct would make a long clause's sets large.
        self.steps[start].live.insert(inner);
        Ok(start)
    }

    pub fn not_unifiable(&mut self, goal: Cell, next: StepIndex, scope: Scope) -> Lowered {
        let (left, right) = (self.term(two(goal).0), self.term(two(goal).1));
        let terms = vec![left.clone(), right.clone()];
        let general = self.commit(FAIL, next, false, scope, |lowering, next, _| {
            Ok(lowering.goal(Goal::Unify(left, right), next))
        })?;
        let has_variable = terms.iter().any(|term| matches!(term, Term::Variable(_)));
        let Some(builtin) = builtins::find("\\=", 2).filter(|_| has_variable) else { return Ok(general) };
        let test = self.goal(Goal::Inline(Stable::new(builtin), terms), next);
        self.steps[test].general = Some(general);
        Ok(test)
    }
}
