//! A program and the threads that run it.

use crate::answers::next_answer;
use crate::{Answer, Answers, Builder, CancelHandle, Counters, Error, Term};
use andiron_frontend::{WriteOptions, decode};
use andiron_runtime::{Goal, Limits, Query, Runtime, Step, Stop};
use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

/// A Prolog system. Clones share one program and one pool of threads, and any number of threads
/// may query them at once.
#[derive(Clone)]
pub struct Engine {
    pub(crate) runtime: Runtime,
    deadline: Option<Instant>,
    limits: Limits,
}

/// A call of one of the system's predicates, which the program's own definitions cannot hide.
fn system_goal<const N: usize>(name: &str, arguments: [Term; N]) -> Term {
    Term::compound(":", [Term::atom("system"), Term::compound(name, arguments)])
}

impl Engine {
    /// An engine with the default settings.
    pub fn new() -> Engine {
        Engine::builder().build()
    }

    /// The default settings, to be changed.
    pub fn builder() -> Builder {
        Builder::default()
    }

    pub(crate) fn over(runtime: Runtime) -> Engine {
        Engine { runtime, deadline: None, limits: Limits::default() }
    }

    /// A clone whose queries and loads get the ball `time_limit_exceeded` after this time.
    #[must_use]
    pub fn with_deadline(&self, deadline: Instant) -> Engine {
        Engine { deadline: Some(deadline), ..self.clone() }
    }

    /// A clone whose queries and loads end with [`Error::Cancelled`] once the handle is cancelled.
    #[must_use]
    pub fn with_cancel(&self, handle: &CancelHandle) -> Engine {
        let mut engine = self.clone();
        engine.limits.cancel = Some(handle.0.clone());
        engine
    }

    /// A clone whose queries and loads each end with [`Error::TimeLimit`] after running this long.
    /// The time between answers does not count, and no `catch/3` sees the limit.
    #[must_use]
    pub fn with_time_limit(&self, limit: Duration) -> Engine {
        let mut engine = self.clone();
        engine.limits.time = Some(limit);
        engine
    }

    /// A clone whose queries and loads each end with [`Error::InferenceLimit`] after this many
    /// calls. Wasted speculative calls do not count, and no `catch/3` sees the limit.
    #[must_use]
    pub fn with_inference_limit(&self, limit: u64) -> Engine {
        let mut engine = self.clone();
        engine.limits.inferences = Some(limit);
        engine
    }

    /// Loads a file into the module `user`, as `consult/1` does. In a sandbox the host may still
    /// do this, but the file can load no other.
    ///
    /// # Errors
    /// [`Error::Load`] lists the faulty clauses and directives. A file that cannot be read is
    /// [`Error::Uncaught`].
    pub fn consult(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let name = path.as_ref().to_string_lossy();
        // The program could not open it, or could not name it.
        if self.runtime.is_sandboxed() || path.as_ref().to_str().is_none() {
            return self.consult_text(&name, &read_source(path.as_ref())?);
        }
        self.load(&system_goal("consult", [Term::compound(":", [Term::atom("user"), Term::string(name)])]))
    }

    /// Loads program text. Messages call it by `name`, and a later text with that name replaces it.
    ///
    /// # Errors
    /// As for [`consult`](Self::consult).
    pub fn consult_text(&self, name: &str, text: &str) -> Result<(), Error> {
        self.load(&system_goal("$consult_text", [Term::atom(name), Term::string(text)]))
    }

    /// Adds facts or rules as `assertz/1` does, and returns how many. The iterator is taken a few
    /// hundred items at a time, and other queries see each clause as soon as it is added.
    ///
    /// # Errors
    /// What `assertz/1` raises for a term. The clauses before it stay, and none after it is added.
    pub fn assert_all(&self, clauses: impl IntoIterator<Item = impl Into<Term>>) -> Result<usize, Error> {
        const CHUNK: usize = 256;
        let [count, chunk, index, clause] = ["Count", "Chunk", "Index", "Clause"].map(Term::variable);
        let steps = [
            system_goal("between", [1.into(), count, index.clone()]),
            Term::compound("arg", [index, chunk, clause.clone()]),
            Term::compound("assertz", [clause]),
        ];
        let goal =
            steps.into_iter().rfold(Term::atom("fail"), |rest, step| Term::compound(",", [step, rest]));
        let limits = Limits { cancel: self.limits.cancel.clone(), ..Limits::default() };
        let assert = Engine { limits, ..self.clone() }.prepare_term(&goal, &["Count", "Chunk"])?;
        let (mut clauses, mut added) = (clauses.into_iter().fuse(), 0);
        loop {
            let chunk = Term::compound("clauses", clauses.by_ref().take(CHUNK));
            match chunk.arguments().len() {
                0 => return Ok(added),
                count => added += assert.run(&[count.into(), chunk]).map(|_| count)?,
            }
        }
    }

    /// The answers of a goal. Its final full stop is optional.
    ///
    /// # Errors
    /// [`Error::Syntax`], if the text is not one term. What the goal raises comes from the iterator.
    pub fn query(&self, goal: &str) -> Result<Answers, Error> {
        self.query_term(&self.parse(goal)?)
    }

    /// The answers of a goal that is given as a term.
    ///
    /// # Errors
    /// [`Error::Memory`]. What the goal raises comes from the iterator.
    pub fn query_term(&self, goal: &Term) -> Result<Answers, Error> {
        self.solve(Goal::Term(goal)).map(Answers::new)
    }

    /// The first answer of a goal, if it has one.
    ///
    /// # Errors
    /// As for [`query`](Self::query), and whatever the goal raises.
    pub fn first(&self, goal: &str) -> Result<Option<Answer>, Error> {
        only_first(self.solve(Goal::Term(&self.parse(goal)?))?, next_answer)
    }

    /// Whether a goal has an answer. Its bindings are not copied.
    ///
    /// # Errors
    /// As for [`query`](Self::query), and whatever the goal raises.
    pub fn run(&self, goal: &str) -> Result<bool, Error> {
        only_first(self.start(Goal::Term(&self.parse(goal)?))?, advance)
    }

    /// Reads a term with the program's operators and flags. Its final full stop is optional.
    ///
    /// # Errors
    /// [`Error::Syntax`].
    pub fn parse(&self, text: &str) -> Result<Term, Error> {
        Ok(self.runtime.parse(text)?)
    }

    /// Writes a term as `writeq/1` does, with the program's operators.
    pub fn format(&self, term: &Term) -> String {
        self.runtime.syntax().write(term, WriteOptions::writeq())
    }

    /// Runs the goal that the program gave to `initialization(Goal, main)`, if it gave one.
    ///
    /// # Errors
    /// Whatever the goal raises.
    pub fn run_main(&self) -> Result<Option<bool>, Error> {
        if !self.run("system:'$main_goal'(_)")? {
            return Ok(None);
        }
        self.run("system:'$main_goal'(Goal), call(Goal)").map(Some)
    }

    /// Runs the goals given to `at_halt/1`, and forgets them.
    ///
    /// # Errors
    /// [`Error::Halted`], if one of them halts.
    pub fn run_halt_hooks(&self) -> Result<(), Error> {
        advance(&mut self.start(Goal::Term(&system_goal("$run_halt_hooks", [])))?).map(drop)
    }

    /// Reads the text of one query from the program's standard input; `None` at its end.
    ///
    /// # Errors
    /// [`Error::Uncaught`] with a syntax error. The next call reads on after the faulty query.
    pub fn read_query(&self) -> Result<Option<String>, Error> {
        let answer = self.query_term(&system_goal("$read_query", [Term::variable("Text")]))?.next();
        answer.map(|answer| answer?.to("Text")).transpose()
    }

    /// The work done by all queries so far. [`Answers::counters`] gives that of one.
    pub fn counters(&self) -> Counters {
        self.runtime.counters()
    }

    /// How many errors all loads so far have gone past, those that the program started included.
    pub fn load_error_count(&self) -> usize {
        self.runtime.load_error_count()
    }

    /// Why this engine only interprets, if the system refuses it executable memory. Its answers are the
    /// same, but come several times more slowly. `None` also if native code is turned off or not built in.
    pub fn jit_refusal(&self) -> Option<std::io::Error> {
        self.runtime.jit_refusal()
    }

    fn limited(&self, query: std::io::Result<Query>) -> Result<Query, Error> {
        let query = query.map_err(Error::Memory)?;
        if let Some(deadline) = self.deadline {
            query.set_deadline(deadline);
        }
        Ok(query)
    }

    /// A query whose bindings are not wanted.
    pub(crate) fn start(&self, goal: Goal<'_>) -> Result<Query, Error> {
        self.limited(self.runtime.run(goal, &self.limits))
    }

    pub(crate) fn solve(&self, goal: Goal<'_>) -> Result<Query, Error> {
        self.limited(self.runtime.solve(goal, &self.limits))
    }

    fn load(&self, goal: &Term) -> Result<(), Error> {
        let mut query = self.start(Goal::Term(goal))?;
        advance(&mut query)?;
        match query.load_errors() {
            [] => Ok(()),
            errors => Err(Error::Load(errors.to_vec())),
        }
    }
}

/// Runs to the next answer, and says whether there is one.
pub(crate) fn advance(query: &mut Query) -> Result<bool, Error> {
    let step = query.advance();
    // Lost output comes before any other ending, since nothing would report it later.
    query.flush().map_err(Error::Output)?;
    match step {
        Step::Answer => Ok(true),
        Step::Raised => {
            let (ball, position) = (query.ball(), query.origin());
            let message =
                query.describe_ball(&ball).unwrap_or_else(|| format!("uncaught exception: {ball:.300}"));
            Err(Error::Uncaught { message, ball, position })
        }
        Step::Halted(status) => Err(Error::Halted(status)),
        Step::Stopped(Stop::Cancelled) => Err(Error::Cancelled),
        Step::Stopped(Stop::Time(limit)) => Err(Error::TimeLimit(limit)),
        Step::Stopped(Stop::Inferences(limit)) => Err(Error::InferenceLimit(limit)),
        _ => Ok(false),
    }
}

/// Takes one step and cuts the query, without losing what its cleanup handlers raise.
pub(crate) fn only_first<T>(
    mut query: Query,
    step: impl FnOnce(&mut Query) -> Result<T, Error>,
) -> Result<T, Error> {
    let first = step(&mut query)?;
    if query.cut() {
        advance(&mut query)?;
    }
    Ok(first)
}

/// Reads a file on the program's behalf, with the errors that `consult/1` would give.
fn read_source(path: &Path) -> Result<String, Error> {
    let fault = |name, arguments: &[&str], cause: &dyn fmt::Display| Error::Uncaught {
        ball: Term::compound("error", [Term::compound(name, arguments), Term::variable("_")]),
        message: format!("cannot load {}: {cause}", path.display()),
        position: None,
    };
    let name = path.to_string_lossy();
    let bytes = std::fs::read(path.with_added_extension("pl")).or_else(|_| std::fs::read(path));
    let bytes = bytes.map_err(|error| match error.kind() {
        std::io::ErrorKind::NotFound => fault("existence_error", &["source_sink", &name], &error),
        _ => fault("permission_error", &["open", "source_sink", &name], &error),
    })?;
    Ok(decode(&bytes, None)
        .map_err(|error| fault("syntax_error", &["illegal_encoding"], &error))?
        .into_owned())
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Engine").field("deadline", &self.deadline).finish_non_exhaustive()
    }
}
