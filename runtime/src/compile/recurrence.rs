//! Recognises loops whose arguments, many turns ahead, can be guessed without running the turns.

use super::rule::{Action, Goal, Step, StepIndex, Term, Variable};
use crate::database::Predicate;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};

/// Longer clauses are not examined.
const MOST_STEPS: usize = 200;

/// How an argument of the recursive call follows from the same argument of the head.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Same,
    Constant(Cell),
    /// The list's tail, which this variable holds.
    Tail(Variable),
    /// The integer plus a constant, which this variable holds once it is computed.
    Count(Variable, i64),
    /// Guessed to be unbound, as the rest of an output is.
    Unknown,
    /// Computed from the last value, so that it takes every turn to know.
    Accumulator,
}

pub struct Recurrence {
    pub predicate: Stable<Predicate>,
    pub arguments: Vec<Progress>,
    /// The argument whose value tells which turn the loop is in.
    pub driver: usize,
    /// Where the clause starts.
    pub line: u32,
}

impl Recurrence {
    /// The clause must call itself at most once on any path, and something else as well: a turn
    /// without a call is cheaper to run than to skip.
    pub fn find(
        predicate: Stable<Predicate>,
        steps: &[Step],
        entry: StepIndex,
        line: u32,
    ) -> Option<Recurrence> {
        if steps.len() > MOST_STEPS {
            return None;
        }
        let (mut depths, mut calls_other, mut found) = (Vec::new(), false, None);
        for step in steps {
            let mut depth = step.action.successors().map(|next| depths[next]).max().unwrap_or(0);
            match &step.action {
                Action::Goal(Goal::Call(callee, terms), _) if *callee == predicate => {
                    depth += 1;
                    let arguments =
                        terms.iter().enumerate().map(|(position, term)| progress(position, term, steps));
                    let arguments: Vec<_> =
                        arguments.map(|found| found.unwrap_or(Progress::Accumulator)).collect();
                    if *found.get_or_insert_with(|| arguments.clone()) != arguments {
                        return None;
                    }
                }
                Action::Goal(Goal::Call(..), _) => calls_other = true,
                _ => {}
            }
            depths.push(depth);
        }
        let arguments = found.filter(|_| calls_other && depths[entry] == 1)?;
        let driver = arguments
            .iter()
            .position(|argument| matches!(argument, Progress::Tail(_) | Progress::Count(..)))?;
        Some(Recurrence { predicate, arguments, driver, line })
    }
}

fn progress(position: usize, argument: &Term, steps: &[Step]) -> Option<Progress> {
    let variable = match *argument {
        Term::Variable(variable) if variable == position => return Some(Progress::Same),
        Term::Variable(variable) => variable,
        Term::Constant(value) => return Some(Progress::Constant(value)),
        _ => return None,
    };
    let is = |term: &Term, wanted| matches!(*term, Term::Variable(other) if other == wanted);
    let (mut progress, mut definitions) = (Progress::Unknown, 0);
    for step in steps {
        match &step.action {
            Action::Goal(Goal::Unify(whole, Term::Compound(Functor::LIST, parts)), _)
                if is(whole, position) && is(&parts[1], variable) =>
            {
                progress = Progress::Tail(variable);
            }
            Action::Goal(Goal::Evaluate(result, expression), _) if is(result, variable) => {
                definitions += 1;
                let Term::Compound(functor, operands) = expression else { return None };
                let step = match (functor.name(), &operands[..]) {
                    (Atom::PLUS, [counter, Term::Constant(step)] | [Term::Constant(step), counter])
                        if is(counter, position) =>
                    {
                        step.as_small()?
                    }
                    (Atom::MINUS, [counter, Term::Constant(step)]) if is(counter, position) => {
                        -step.as_small()?
                    }
                    _ => return None,
                };
                progress =
                    Progress::Count(variable, Some(step).filter(|&step| step != 0 && definitions == 1)?);
            }
            _ => {}
        }
    }
    Some(progress)
}
