//! The answers of a query.

use crate::engine::advance;
use crate::{Counters, Error, FromTerm, Term, Value};
use andiron_frontend::WriteOptions;
use andiron_runtime::{Query, Solution};
use std::fmt;

/// The answers of a query, in Prolog's order, each found when it is asked for. An error is the
/// last item. Dropping the iterator cuts the query, and discards what its cleanup handlers raise.
#[must_use = "a query runs only when its answers are asked for"]
pub struct Answers {
    /// Absent once it has ended.
    query: Option<Query>,
    final_counters: Counters,
}

impl Answers {
    pub(crate) fn new(query: Query) -> Answers {
        Answers { query: Some(query), final_counters: Counters::default() }
    }

    /// After an answer, false if it is known to be the last.
    pub fn may_have_more(&self) -> bool {
        self.query.as_ref().is_some_and(Query::may_have_more)
    }

    /// The work that this query has done so far, on all threads.
    pub fn counters(&self) -> Counters {
        self.query.as_ref().map_or(self.final_counters, Query::counters)
    }
}

/// Runs to the next answer, and copies it.
pub(crate) fn next_answer(query: &mut Query) -> Result<Option<Answer>, Error> {
    if !advance(query)? {
        return Ok(None);
    }
    query.solution().map(|solution| Some(Answer(solution))).ok_or(Error::AnswerTooLarge)
}

impl Iterator for Answers {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = next_answer(self.query.as_mut()?).transpose();
        if !matches!(next, Some(Ok(_))) {
            self.final_counters = self.counters();
            self.query = None;
        }
        next
    }
}

impl std::iter::FusedIterator for Answers {}

impl fmt::Debug for Answers {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Answers").finish_non_exhaustive()
    }
}

/// One answer. `Display` writes it on one line as a toplevel does, with the program's operators:
/// `X = 1, dif(Y,a)`, or `true`.
///
/// A cyclic term has a variable where its cycle closes, and that variable is among the bindings:
/// `X = f(X)`.
#[derive(Clone)]
pub struct Answer(Solution);

impl Answer {
    /// The value of the query's variable with this name.
    pub fn get(&self, variable: &str) -> Option<&Term> {
        self.all_bindings().find(|(name, _)| *name == variable).map(|(_, value)| value)
    }

    /// The value of a variable as a Rust type, as in `answer.to::<u32>("Age")`.
    ///
    /// # Errors
    /// [`Error::UnknownVariable`] or [`Error::Conversion`].
    pub fn to<T: FromTerm>(&self, variable: &str) -> Result<T, Error> {
        Ok(self.get(variable).ok_or_else(|| Error::UnknownVariable(variable.into()))?.to()?)
    }

    /// The query's variables and their values, in order, but for names that start with `_`.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.all_bindings().filter(|(name, _)| !name.starts_with('_'))
    }

    /// The constraints still waiting on its variables, such as those of `dif/2`.
    pub fn residual_goals(&self) -> &[Term] {
        &self.0.residual_goals
    }

    fn all_bindings(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.0.bindings.iter().map(|(name, value)| (name.name().unwrap_or_default(), value))
    }

    /// The equations, then the residual goals; `true` if there are none.
    pub(crate) fn text(&self, separator: &str, space_arguments: bool) -> String {
        const RIGHT_OF_EQUALS: u16 = 699;
        const BETWEEN_COMMAS: u16 = 999;
        let text = |term, priority| {
            self.0.syntax.write(term, WriteOptions { priority, space_arguments, ..WriteOptions::writeq() })
        };
        let bound = self.bindings().filter(|&(name, value)| value.value() != Value::Variable(name));
        let equations = bound.map(|(name, value)| format!("{name} = {}", text(value, RIGHT_OF_EQUALS)));
        let parts: Vec<String> =
            equations.chain(self.residual_goals().iter().map(|goal| text(goal, BETWEEN_COMMAS))).collect();
        if parts.is_empty() { "true".into() } else { parts.join(separator) }
    }
}

/// The value of a variable, as in `answer["X"]`.
///
/// # Panics
/// If the query has no such variable. [`Answer::get`] does not.
impl std::ops::Index<&str> for Answer {
    type Output = Term;

    fn index(&self, variable: &str) -> &Term {
        self.get(variable).unwrap_or_else(|| panic!("{}", Error::UnknownVariable(variable.into())))
    }
}

impl PartialEq for Answer {
    fn eq(&self, other: &Answer) -> bool {
        self.0.bindings == other.0.bindings && self.0.residual_goals == other.0.residual_goals
    }
}

impl Eq for Answer {}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.text(", ", false))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
