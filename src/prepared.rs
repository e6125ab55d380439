//! Queries that are read once and run many times.

use crate::answers::next_answer;
use crate::engine::{advance, only_first};
use crate::{Answer, Answers, CancelHandle, Engine, Error, Term, Value};
use andiron_runtime::{Goal, Template};
use rayon::prelude::*;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

/// A query with parameters, from [`Engine::prepare`]. Any number of threads may run it at once,
/// and short runs on different threads do not wait for each other.
///
/// Each run gives the parameters their values, as terms, so no text is pasted or quoted. It sees
/// the program as it is then, and has the limits of the engine that prepared it.
///
/// ```
/// let engine = andiron::Engine::new();
/// engine.consult_text("ages", "age(ann, 41). age('Bob O''Hara', 7).")?;
/// let age = engine.prepare("age(Name, Age)", &["Name"])?;
///
/// let answer = age.first(&["Bob O'Hara".into()])?.unwrap();
/// assert_eq!(answer.to::<u32>("Age")?, 7);
/// assert!(!age.run(&["cid".into()])?);
/// # Ok::<(), andiron::Error>(())
/// ```
#[derive(Clone)]
pub struct Prepared {
    engine: Engine,
    template: Arc<Template>,
    parameter_count: usize,
}

impl Engine {
    /// Reads a query, and makes the variables with these names its parameters, in this order.
    /// Answers leave the parameters out.
    ///
    /// # Errors
    /// [`Error::Syntax`], [`Error::RepeatedParameter`], or [`Error::UnknownVariable`] for a parameter
    /// that is not in the query.
    pub fn prepare(&self, goal: &str, parameters: &[&str]) -> Result<Prepared, Error> {
        self.prepare_term(&self.parse(goal)?, parameters)
    }

    pub(crate) fn prepare_term(&self, goal: &Term, parameters: &[&str]) -> Result<Prepared, Error> {
        for (index, &name) in parameters.iter().enumerate() {
            if !has_variable(goal, name) {
                return Err(Error::UnknownVariable(name.into()));
            }
            if parameters[..index].contains(&name) {
                return Err(Error::RepeatedParameter(name.into()));
            }
        }
        match self.runtime.prepare(goal, parameters).map_err(Error::Memory)? {
            Ok(template) => Ok(Prepared {
                engine: self.clone(),
                template: Arc::new(template),
                parameter_count: parameters.len(),
            }),
            // The query raises whatever went wrong.
            Err(mut failed) => advance(&mut failed).and(Err(Error::AnswerTooLarge)),
        }
    }
}

fn has_variable(term: &Term, name: &str) -> bool {
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        if name != "_" && term.value() == Value::Variable(name) {
            return true;
        }
        pending.extend(term.arguments());
    }
    false
}

impl Prepared {
    /// The answers for these values of the parameters. Variables in the values are new ones, and
    /// answers give them too unless the query has used their names.
    ///
    /// # Errors
    /// [`Error::Parameters`]. What the goal raises comes from the iterator.
    pub fn query(&self, values: &[Term]) -> Result<Answers, Error> {
        self.engine.solve(self.goal(values)?).map(Answers::new)
    }

    /// The first answer, if there is one. The query is then cut.
    ///
    /// # Errors
    /// [`Error::Parameters`], and whatever the goal raises.
    pub fn first(&self, values: &[Term]) -> Result<Option<Answer>, Error> {
        only_first(self.engine.solve(self.goal(values)?)?, next_answer)
    }

    /// Whether there is an answer. Its bindings are not copied.
    ///
    /// # Errors
    /// As for [`first`](Self::first).
    pub fn run(&self, values: &[Term]) -> Result<bool, Error> {
        only_first(self.engine.start(self.goal(values)?)?, advance)
    }

    /// All the answers for each row of values, in the order of the rows. The queries run side by
    /// side on as many rayon threads as the engine has, so their effects come in no fixed order.
    /// While another batch or a load has those threads, the rows run on the caller's.
    pub fn batch<Row: AsRef<[Term]> + Sync>(&self, rows: &[Row]) -> Vec<Result<Vec<Answer>, Error>> {
        self.batch_with(rows, Iterator::collect)
    }

    /// As [`batch`](Self::batch), but a function takes what it wants of each row's answers.
    pub fn batch_with<Row: AsRef<[Term]> + Sync, T: Send>(
        &self,
        rows: &[Row],
        take: impl Fn(Answers) -> Result<T, Error> + Sync,
    ) -> Vec<Result<T, Error>> {
        let run = |row: &Row| take(self.query(row.as_ref())?);
        let mut results = Vec::with_capacity(rows.len());
        // While a load or another batch has the threads, the caller runs the rows itself.
        while let rest @ [next, ..] = &rows[results.len()..] {
            if self.engine.runtime.in_parallel(|| results.par_extend(rest.par_iter().map(run))).is_none() {
                results.push(run(next));
            }
        }
        results
    }

    /// A clone with a cancel handle, as from [`Engine::with_cancel`].
    #[must_use]
    pub fn with_cancel(&self, handle: &CancelHandle) -> Prepared {
        self.on(self.engine.with_cancel(handle))
    }

    /// A clone with a time limit for each run, as from [`Engine::with_time_limit`].
    #[must_use]
    pub fn with_time_limit(&self, limit: Duration) -> Prepared {
        self.on(self.engine.with_time_limit(limit))
    }

    /// A clone with an inference limit for each run, as from [`Engine::with_inference_limit`].
    #[must_use]
    pub fn with_inference_limit(&self, limit: u64) -> Prepared {
        self.on(self.engine.with_inference_limit(limit))
    }

    fn on(&self, engine: Engine) -> Prepared {
        Prepared { engine, template: self.template.clone(), parameter_count: self.parameter_count }
    }

    fn goal<'a>(&'a self, values: &'a [Term]) -> Result<Goal<'a>, Error> {
        if values.len() != self.parameter_count {
            return Err(Error::Parameters { expected: self.parameter_count, given: values.len() });
        }
        Ok(Goal::Prepared(&self.template, values))
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Prepared").field("parameters", &self.parameter_count).finish_non_exhaustive()
    }
}
