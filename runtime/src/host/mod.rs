//! What a host program needs: queries from trees, and their answers as trees.

mod activity;
mod console;
mod solution;

pub use activity::{Activity, Sampler};
pub use solution::Solution;

use crate::builtins::{Builtin, SENSITIVE};
use crate::engine::{Engine, Runtime};
use crate::error::Outcome;
use crate::load::LoadError;
use crate::machine::{Limits, Machine};
use crate::query::Query;
use crate::term::{Atom, Cell, Functor, Record};
use andiron_frontend::{Node, Operators, SyntaxError, Tree, parse_term};
use std::io;
use std::sync::Arc;
use std::time::Instant;

pub const BUILTINS: &[Builtin] =
    &[Builtin::new("$residual_goals", 3, SENSITIVE, "", residual_goals).control()];

/// As `copy_term/3`, but with no copy if no variable has attributes.
fn residual_goals(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if machine.has_attributes {
        return machine.call_goal(machine.term("copy_term", terms), machine.engine.database.system());
    }
    Ok(machine.unify(terms[0], terms[1]) && machine.unify(terms[2], Cell::NIL))
}

impl Runtime {
    /// Reads one term with the operators and flags now in force.
    pub fn parse(&self, text: &str) -> Result<Tree, SyntaxError> {
        let options = self.engine.read_options.read().clone();
        parse_term(text, &self.operators(), &options)
    }

    pub fn operators(&self) -> Arc<Operators> {
        self.engine.operators.read().clone()
    }

    pub fn is_iso(&self) -> bool {
        self.engine.flags.is_iso()
    }

    /// How many errors all loads so far have reported.
    pub fn load_error_count(&self) -> usize {
        self.engine.files.lock().error_count
    }

    /// Writes out what the program's streams have buffered.
    pub fn flush(&self) -> io::Result<()> {
        self.engine.flush_streams()
    }

    /// Starts a goal whose bindings are not wanted, and so need not be kept.
    pub fn run(&self, goal: &Tree, limits: &Limits) -> io::Result<Query> {
        self.start(limits, |machine| {
            self.prepare_for(goal);
            (machine.term_from_tree(goal).0, Cell::NIL)
        })
    }

    /// Starts a goal whose answers `Query::solution` gives.
    pub fn solve(&self, goal: &Tree, limits: &Limits) -> io::Result<Query> {
        self.start(limits, |machine| {
            self.prepare_for(goal);
            let (term, variables) = machine.term_from_tree(goal);
            let named = goal.variables().map(|named| {
                machine.compound(Atom::EQUALS, &[machine.atom(named.name), variables[named.index as usize]])
            });
            let parts = [machine.partial_list(named, Cell::NIL), machine.variable(), machine.variable()];
            let describe = machine
                .compound(Atom::COLON, &[Atom::SYSTEM.cell(), machine.term("$residual_goals", &parts)]);
            let goal = machine.compound(Atom::COMMA, &[machine.compound(Atom::CALL, &[term]), describe]);
            (goal, machine.compound(Atom::MINUS, &parts[1..]))
        })
    }

    fn prepare_for(&self, goal: &Tree) {
        let word = |node| match node {
            Node::Atom(name) => self.engine.atoms.intern(name).cell(),
            Node::Compound(name, arguments) => {
                Functor::new(self.engine.atoms.intern(name), arguments.len()).header()
            }
            _ => Cell::NIL,
        };
        if goal.nodes().map(word).any(Engine::names_coroutine) {
            self.engine.enable_coroutines();
        }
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
