//! How a recursive clause is shared among workers, as `parallel/{loops,prefetch,unwind}.rs` decide.

use super::compiled::Compiled;
use super::usage::{CLAUSES_SEEN, goals_in};
use crate::compile::{Action, Goal, Progress, Recurrence, StepIndex, Term, Variable};
use crate::database::Predicate;
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::Cell;

/// Positions are those of the head's arguments.
#[derive(Clone, Copy)]
pub enum Loop {
    Split {
        driver: usize,
        is_list: bool,
    },
    /// Each turn needs this argument from the one before.
    Carried(usize),
    /// It works on the way back.
    Unwinds,
    /// So does this, but each turn needs the result of the one before.
    CarriedBack,
    TooLight,
    Unpredictable,
}

impl Compiled<'_> {
    /// `None` unless the clause calls itself, and at most once on any path.
    pub(super) fn shape_of_loop(&self) -> Option<Loop> {
        let (rule, recursive) = (&self.rule, self.recursive_calls());
        let &step = recursive.first()?;
        if recursive.iter().any(|&one| recursive.iter().any(|&other| self.leads(one, other))) {
            return None;
        }
        let on_return =
            self.plan_at(step).filter(|plan| plan.literals[1..].iter().any(|literal| literal.is_heavy));
        let unwinds = on_return.map(|plan| {
            let is_independent =
                (1..plan.literals.len()).all(|index| !plan.graph.generators(index).contains(0));
            if is_independent { Loop::Unwinds } else { Loop::CarriedBack }
        });
        let others: Vec<StepIndex> = (0..rule.steps.len())
            .filter(|other| self.callee(*other).is_some() && !recursive.contains(other))
            .collect();
        if !others.iter().any(|&other| recursive.iter().any(|&step| self.leads(other, step))) {
            return unwinds.or(others.is_empty().then_some(Loop::TooLight));
        }
        let Some(Recurrence { arguments, driver, .. }) =
            Recurrence::find(self.predicate, &rule.steps, rule.entry, rule.clause.line)
        else {
            return unwinds.or(Some(Loop::Unpredictable));
        };
        let Action::Goal(Goal::Call(_, terms), _) = &rule.steps[step].action else { return None };
        let carried = arguments.iter().zip(terms).enumerate().position(|(position, pair)| match pair {
            (Progress::Unknown, &Term::Variable(variable)) => self.is_made_by_turn(variable, position),
            (progress, _) => *progress == Progress::Accumulator,
        });
        let is_list = matches!(arguments[driver], Progress::Tail(_));
        Some(carried.map_or(Loop::Split { driver, is_list }, Loop::Carried))
    }

    /// Whether some path goes from one step on to another.
    fn leads(&self, from: StepIndex, to: StepIndex) -> bool {
        let mut is_reached = vec![false; from + 1];
        for step in (to..=from).rev() {
            if step == from || is_reached[step] {
                self.rule.steps[step].action.successors().for_each(|next| is_reached[next] = true);
            }
        }
        to < from && is_reached[to]
    }

    /// Whether a turn binds what it passes on, which defeats the guess that it is unbound.
    fn is_made_by_turn(&self, variable: Variable, position: usize) -> bool {
        let is = |term: &Term, wanted| matches!(*term, Term::Variable(other) if other == wanted);
        self.rule.steps.iter().any(|step| match (&step.action, &step.literal) {
            (Action::Goal(Goal::Call(callee, terms), _), Some(literal)) if *callee != self.predicate => {
                let place =
                    terms.iter().position(|term| is(term, variable)).filter(|_| literal.source.is_compound());
                let passed = place.map(|place| literal.source.raw_argument(place).follow());
                passed.is_some_and(|passed: Cell| {
                    !self.engine.leaves_open(literal.source, passed, literal.module)
                })
            }
            (Action::Goal(Goal::Inline(_, terms), _), _) => terms.iter().any(|term| is(term, variable)),
            (Action::Goal(Goal::Unify(left, right), _), _) => {
                is(left, variable) && !is(right, position) || is(right, variable) && !is(left, position)
            }
            _ => false,
        })
    }
}

impl Engine {
    /// The loops among a predicate's clauses, or those that a library's one clause passes on to.
    pub(super) fn loops_of(&self, predicate: Stable<Predicate>) -> Vec<Loop> {
        let mut predicates = vec![predicate];
        if !predicate.module.is_user()
            && let [wrapper] = &predicate.clauses.snapshot()[..]
        {
            let goals = goals_in(wrapper.head_and_body(wrapper.record.root(), Cell::follow).1);
            predicates.extend(goals.filter_map(|goal| self.definition(predicate.module, goal.functor()?)));
        }
        let mut loops = Vec::new();
        for predicate in predicates.into_iter().filter(|predicate| predicate.clauses.has_rules()) {
            let rules = predicate.clauses.snapshot().into_iter().filter(|clause| clause.is_rule());
            let shape = |clause| Compiled::new(self, predicate, &clause).ok()?.shape_of_loop();
            loops.extend(rules.take(CLAUSES_SEEN).filter_map(shape));
        }
        loops
    }
}
