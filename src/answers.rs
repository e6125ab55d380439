//! The answers of a query.

use crate::term::Forest;
use crate::{Engine, Error, Term, Value};
use andiron_runtime::Query;
use std::fmt;

/// The answers of a query, in Prolog's order, each found when it is asked for. An error is the
/// last item. Dropping the iterator cuts the query.
#[must_use = "a query runs only when its answers are asked for"]
pub struct Answers {
    engine: Engine,
    /// Absent once it has ended.
    query: Option<Query>,
}

impl Answers {
    pub(crate) fn new(engine: Engine, query: Query) -> Answers {
        Answers { engine, query: Some(query) }
    }

    /// After an answer, false if it is known to be the last.
    pub fn may_have_more(&self) -> bool {
        self.query.as_ref().is_some_and(Query::may_have_more)
    }
}

impl Iterator for Answers {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut query = self.query.take()?;
        match self.engine.advance(&mut query) {
            Ok(true) => {}
            Ok(false) => return None,
            Err(error) => return Some(Err(error)),
        }
        let Some(solution) = query.solution() else { return Some(Err(Error::AnswerTooLarge)) };
        self.query = Some(query);
        let forest = Forest::new(solution.tree, &self.engine.runtime);
        Some(Ok(Answer {
            bindings: solution.bindings.into_iter().map(|(name, node)| (name, forest.term(node))).collect(),
            residual_goals: solution.residual_goals.into_iter().map(|node| forest.term(node)).collect(),
        }))
    }
}

impl std::iter::FusedIterator for Answers {}

impl fmt::Debug for Answers {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Answers").finish_non_exhaustive()
    }
}

/// One answer. `Display` writes it on one line as a toplevel does: `X = 1, dif(Y,a)`, or `true`.
///
/// A cyclic term has a variable where its cycle closes, and that variable is among the bindings:
/// `X = f(X)`.
#[derive(Clone, Debug)]
pub struct Answer {
    bindings: Vec<(String, Term)>,
    residual_goals: Vec<Term>,
}

impl Answer {
    /// The value of the query's variable with this name.
    pub fn get(&self, variable: &str) -> Option<&Term> {
        self.bindings.iter().find(|(name, _)| name == variable).map(|(_, value)| value)
    }

    /// The query's variables and their values, in order, but for names that start with `_`.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.bindings
            .iter()
            .filter(|(name, _)| !name.starts_with('_'))
            .map(|(name, value)| (name.as_str(), value))
    }

    /// The constraints still waiting on its variables, such as those of `dif/2`.
    pub fn residual_goals(&self) -> &[Term] {
        &self.residual_goals
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = self
            .bindings()
            .filter(|(name, value)| !matches!(value.value(), Value::Variable(own) if own == *name));
        let equations = bound.map(|(name, value)| format!("{name} = {}", value.text(699)));
        let parts: Vec<String> =
            equations.chain(self.residual_goals.iter().map(|goal| goal.text(999))).collect();
        if parts.is_empty() { formatter.pad("true") } else { formatter.pad(&parts.join(", ")) }
    }
}
