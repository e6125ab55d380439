//! What a host program needs: queries from its terms, answers as its terms, and its own predicates.

mod activity;
mod console;
mod crew;
mod gate;
mod lanes;
mod origin;
mod predicates;
mod solution;
mod terms;

pub use activity::{Activity, Sampler};
pub use crew::Crew;
pub use gate::Gate;
pub use lanes::{Lane, Lanes, Seated, Tallies};
pub use origin::Position;
pub use predicates::{BUILTINS, Defined, HostPredicate, Replies, Reply, is_inside_pure_call};
pub use solution::Solution;
pub use terms::SUBTERM_BYTES;

use crate::engine::{Engine, Runtime};
use crate::error::Signal;
use crate::load::LoadError;
use crate::machine::{Limits, Machine, take_deferred};
use crate::query::Query;
use crate::term::{Atom, Cell, Record};
use andiron_dataflow::Resources;
use andiron_frontend::{ParseError, Syntax, Term, read_term};
use std::io;
use std::sync::Arc;
use std::time::Instant;
use terms::{Importer, Variables};

/// What a machine keeps for its host. The caches last from one query to the next.
#[derive(Default)]
pub struct HostState {
    atoms: terms::AtomCache,
    /// A copy with a reference count of its own, and the version of the syntax when it was made.
    syntax: Option<(Arc<Syntax>, u64)>,
    /// The version that the machine's cache of calls holds for.
    version: u64,
    /// Left at the last pause. A run of short queries meets safepoints as one long one does.
    pub spare_fuel: i64,
    pub generators: predicates::Generators,
    /// Of the ball that was last thrown, and of the one that is about to be.
    pub origin: Option<origin::Origin>,
    pub next_origin: Option<origin::Origin>,
}

/// A goal that is ready to be started many times.
pub struct Template {
    /// `'$goal'(Goal, Parameters, Bindings)`.
    record: Arc<Record>,
}

/// What a query runs.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Term(&'a Term),
    /// With a value for each parameter.
    Prepared(&'a Template, &'a [Term]),
}

impl Machine {
    /// Before a query on a machine that may have run others.
    pub(crate) fn refresh_caches(&mut self) {
        let version = self.engine.versions.of(Resources::PROGRAM);
        if std::mem::replace(&mut self.host.version, version) == version {
            self.host.atoms.enable();
        } else {
            self.calls.clear();
        }
    }

    fn syntax(&mut self) -> Arc<Syntax> {
        let (engine, version) =
            (&self.engine, self.engine.versions.of(Resources::OPERATORS | Resources::FLAGS));
        self.host.syntax.take_if(|(_, seen)| *seen != version);
        self.host.syntax.get_or_insert_with(|| (Arc::new(engine.syntax()), version)).0.clone()
    }

    /// A goal, and its variables by name.
    fn import_goal<'a>(&self, goal: &'a Term) -> Result<(Cell, Variables<'a>), Signal> {
        let mut importer = Importer::default();
        let term = importer.import(self, goal)?;
        Ok((term, importer.variables))
    }

    fn binding(&self, (name, variable): (&str, Cell)) -> Cell {
        self.compound(Atom::EQUALS, &[self.atom(name), variable])
    }

    /// The goal, and a list of `Name = Variable`.
    fn build_goal(&mut self, goal: Goal<'_>) -> Result<(Cell, Cell), Signal> {
        let (template, values) = match goal {
            Goal::Prepared(template, values) => (self.recall(&template.record), values),
            Goal::Term(term) => {
                let (goal, variables) = self.import_goal(term)?;
                let bindings = variables.into_iter().map(|named| self.binding(named));
                return Ok((goal, self.partial_list(bindings, Cell::NIL)));
            }
        };
        let (mut importer, mut parameters) = (Importer::default(), self.argument(template, 1));
        for value in values {
            let value = importer.import(self, value)?;
            self.unify(parameters.raw_argument(0), value);
            parameters = self.argument(parameters, 1);
        }
        let mut bindings = self.argument(template, 2);
        if !importer.variables.is_empty() {
            let mut pairs = self.expect_list(bindings)?;
            let taken: Vec<Cell> = pairs.iter().map(|&pair| self.argument(pair, 0)).collect();
            let added = importer.variables.into_iter().filter(|named| !taken.contains(&self.atom(named.0)));
            pairs.extend(added.map(|named| self.binding(named)));
            bindings = self.list(&pairs);
        }
        Ok((template.raw_argument(0), bindings))
    }
}

impl Engine {
    fn syntax(&self) -> Syntax {
        Syntax { operators: self.operators.read().clone(), is_iso: self.flags.is_iso() }
    }
}

impl Runtime {
    /// Reads one term with the operators and flags now in force.
    pub fn parse(&self, text: &str) -> Result<Term, ParseError> {
        let options = self.engine.read_options.read().clone();
        read_term(text, &self.syntax().operators, &options)
    }

    pub fn syntax(&self) -> Syntax {
        self.engine.syntax()
    }

    pub fn is_sandboxed(&self) -> bool {
        self.engine.options.sandbox
    }

    /// How many errors all loads so far have reported.
    pub fn load_error_count(&self) -> usize {
        self.engine.files.lock().error_count
    }

    /// Runs rayon work on this engine's share of the cores; `None` if its threads cannot be had now.
    pub fn in_parallel<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Option<T> {
        self.engine.crew.try_run(work)
    }

    /// Why hot code cannot be compiled, if it should be and the system does not allow it.
    pub fn jit_refusal(&self) -> Option<io::Error> {
        self.engine.options.jit.then(crate::native::refusal)?
    }

    /// The query returned, once advanced, raises whatever kept the template from being made.
    pub fn prepare(&self, goal: &Term, parameters: &[&str]) -> io::Result<Result<Template, Query>> {
        let mut template = None;
        let query = self.start(&Limits::default(), |machine| {
            let (goal, variables) = machine.import_goal(goal)?;
            let find = |name: &&str| variables.iter().find(|named| named.0 == *name).map(|named| named.1);
            let places = parameters.iter().map(|name| find(name).unwrap_or_else(|| machine.variable()));
            let others = variables.iter().filter(|named| !parameters.contains(&named.0));
            let parts = [
                goal,
                machine.partial_list(places, Cell::NIL),
                machine.partial_list(others.map(|&named| machine.binding(named)), Cell::NIL),
            ];
            let record = Arc::new(machine.record(machine.compound(Atom::ANONYMOUS, &parts)));
            take_deferred()?;
            machine.engine.keep_atoms_of(&record);
            template = Some(Template { record });
            Ok((Atom::TRUE.cell(), Cell::NIL))
        })?;
        Ok(template.ok_or(query))
    }

    /// Starts a goal whose bindings are not wanted, and so need not be kept.
    pub fn run(&self, goal: Goal<'_>, limits: &Limits) -> io::Result<Query> {
        self.start(limits, |machine| Ok((machine.build_goal(goal)?.0, Cell::NIL)))
    }

    /// Starts a goal whose answers `Query::solution` gives.
    pub fn solve(&self, goal: Goal<'_>, limits: &Limits) -> io::Result<Query> {
        self.start(limits, |machine| {
            let (term, bindings) = machine.build_goal(goal)?;
            Ok((term, machine.compound(Atom::ANONYMOUS, &[bindings, machine.variable(), machine.variable()])))
        })
    }
}

impl Query {
    /// Raises `time_limit_exceeded` in the query once this time has passed.
    pub fn set_deadline(&self, deadline: Instant) {
        /// Apart from those of `call_with_time_limit/2`.
        const ALARM: u64 = u64::MAX;
        if let Some((machine, _)) = self.answer() {
            let ball = Record::from_offsets(&[machine.atom("time_limit_exceeded")]);
            machine.query.set_alarm(deadline, ALARM, ball);
        }
    }

    /// The errors that this query's loads have reported.
    pub fn load_errors(&self) -> &[LoadError] {
        self.answer().map_or(&[], |(machine, _)| &machine.loads.errors)
    }
}
