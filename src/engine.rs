//! A program and the threads that run it.

use crate::term::Forest;
use crate::{Answers, Builder, CancelHandle, Counters, Error, Value};
use andiron_frontend::{Node, NodeId, SourceFile, Tree};
use andiron_runtime::{Limits, Query, Runtime, Step, Stop};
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
fn system_goal(mut tree: Tree, name: &str, arguments: &[NodeId]) -> Tree {
    let goal = if arguments.is_empty() { tree.add_atom(name) } else { tree.add_compound(name, arguments) };
    let system = tree.add_atom("system");
    tree.add_compound(":", &[system, goal]);
    tree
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

    /// Loads a file into the module `user`, as `consult/1` does.
    ///
    /// # Errors
    /// [`Error::Load`] lists the faulty clauses and directives. A file that cannot be read is
    /// [`Error::Uncaught`].
    pub fn consult(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let mut tree = Tree::new();
        let parts = [tree.add_atom("user"), tree.add_string(&path.as_ref().to_string_lossy())];
        let file = tree.add_compound(":", &parts);
        self.load(&system_goal(tree, "consult", &[file]))
    }

    /// Loads program text. Messages call it by `name`, and a later text with that name replaces it.
    ///
    /// # Errors
    /// As for [`consult`](Self::consult).
    pub fn consult_text(&self, name: &str, text: &str) -> Result<(), Error> {
        let mut tree = Tree::new();
        let arguments = [tree.add_atom(name), tree.add_string(text)];
        self.load(&system_goal(tree, "$consult_text", &arguments))
    }

    /// The answers of a goal. Its final full stop is optional.
    ///
    /// # Errors
    /// [`Error::Syntax`], if the text is not one term. What the goal raises comes from the iterator.
    pub fn query(&self, goal: &str) -> Result<Answers, Error> {
        self.solve(&self.parse(goal)?)
    }

    /// Whether a goal has an answer. Its bindings are not copied.
    ///
    /// # Errors
    /// As for [`query`](Self::query), and whatever the goal raises.
    pub fn run(&self, goal: &str) -> Result<bool, Error> {
        self.advance(&mut self.start(&self.parse(goal)?)?)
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
        self.advance(&mut self.start(&system_goal(Tree::new(), "$run_halt_hooks", &[]))?).map(drop)
    }

    /// Reads the text of one query from the program's standard input; `None` at its end.
    ///
    /// # Errors
    /// [`Error::Uncaught`] with a syntax error. The next call reads on after the faulty query.
    pub fn read_query(&self) -> Result<Option<String>, Error> {
        self.text_from(Tree::new(), "$read_query", None)
    }

    /// The work done by all queries so far.
    pub fn counters(&self) -> Counters {
        self.runtime.counters()
    }

    /// How many errors all loads so far have gone past, those that the program started included.
    pub fn load_error_count(&self) -> usize {
        self.runtime.load_error_count()
    }

    fn parse(&self, text: &str) -> Result<Tree, Error> {
        self.runtime.parse(text).map_err(|error| {
            let position = SourceFile::new("", text).position(error.span.start);
            Error::Syntax { message: error.to_string(), line: position.line, column: position.column }
        })
    }

    fn limited(&self, query: std::io::Result<Query>) -> Result<Query, Error> {
        let query = query.map_err(Error::Memory)?;
        self.deadline.into_iter().for_each(|deadline| query.set_deadline(deadline));
        Ok(query)
    }

    fn start(&self, goal: &Tree) -> Result<Query, Error> {
        self.limited(self.runtime.run(goal, &self.limits))
    }

    fn solve(&self, goal: &Tree) -> Result<Answers, Error> {
        Ok(Answers::new(self.clone(), self.limited(self.runtime.solve(goal, &self.limits))?))
    }

    fn load(&self, goal: &Tree) -> Result<(), Error> {
        let mut query = self.start(goal)?;
        self.advance(&mut query)?;
        match query.load_errors() {
            [] => Ok(()),
            errors => Err(Error::Load(errors.to_vec())),
        }
    }

    /// The string that a system predicate gives as its last argument.
    fn text_from(&self, mut tree: Tree, name: &str, input: Option<NodeId>) -> Result<Option<String>, Error> {
        let variable = tree.new_variable("Text");
        let arguments: Vec<NodeId> = input.into_iter().chain([tree.add_variable(variable)]).collect();
        let answer = self.solve(&system_goal(tree, name, &arguments))?.next().transpose()?;
        Ok(answer.and_then(|answer| match answer.get("Text")?.value() {
            Value::String(text) => Some(text.to_owned()),
            _ => None,
        }))
    }

    /// Runs to the next answer, and says whether there is one.
    pub(crate) fn advance(&self, query: &mut Query) -> Result<bool, Error> {
        let step = query.advance();
        let flushed = self.runtime.flush().map_err(Error::Output);
        match step {
            Step::Answer => flushed.map(|()| true),
            Step::Raised => Err(self.uncaught(query.ball())),
            Step::Halted(status) => flushed.and(Err(Error::Halted(status))),
            Step::Stopped(Stop::Cancelled) => Err(Error::Cancelled),
            Step::Stopped(Stop::Time(limit)) => Err(Error::TimeLimit(limit)),
            Step::Stopped(Stop::Inferences(limit)) => Err(Error::InferenceLimit(limit)),
            _ => flushed.map(|()| false),
        }
    }

    fn uncaught(&self, ball: Tree) -> Error {
        let message = self.describe(ball.clone());
        let root = ball.root();
        let ball = Forest::new(ball, &self.runtime).term(root);
        Error::Uncaught { message: message.unwrap_or_else(|| format!("uncaught exception: {ball}")), ball }
    }

    /// Runs with no deadline, and gives up on any error of its own.
    fn describe(&self, mut tree: Tree) -> Option<String> {
        let (ball, variable) = (tree.root(), tree.new_variable("Text"));
        let arguments = [ball, tree.add_variable(variable)];
        let mut query =
            self.runtime.solve(&system_goal(tree, "$describe_ball", &arguments), &Limits::default()).ok()?;
        let solution = matches!(query.advance(), Step::Answer).then(|| query.solution())??;
        match solution.tree.node(solution.bindings.iter().find(|(name, _)| name == "Text")?.1) {
            Node::String(text) => Some(text.to_owned()),
            _ => None,
        }
    }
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
