//! An answer or a ball, copied off the heap.

use super::terms::{Exporter, Importer};
use crate::machine::{Limits, Machine};
use crate::query::{Query, Step};
use crate::term::{Atom, Cell, Functor};
use andiron_frontend::{Syntax, Term};
use smallvec::SmallVec;
use std::sync::Arc;
use std::time::Duration;

/// The terms of one answer, in which every variable has a name.
#[derive(Clone)]
pub struct Solution {
    /// The query's variables in order, then a name for each cycle that none of them closes. The
    /// names are atoms.
    pub bindings: Vec<(Term, Term)>,
    pub residual_goals: Vec<Term>,
    /// What was in force when it was found.
    pub syntax: Arc<Syntax>,
}

/// The answer term of a query that keeps its bindings: a list of `Name = Variable`, then what
/// `copy_term/3` makes of it. The last two stay unbound if no variable has attributes.
const ANSWER: Functor = Functor::new(Atom::ANONYMOUS, 3);

impl Machine {
    /// At an answer. Returns true if the machine has first to find its residual goals.
    pub(crate) fn seek_residual_goals(&mut self) -> bool {
        let answer = self.resolve(self.bottom_environment().slot(0).read());
        let is_due = answer.has_functor(ANSWER) && self.argument(answer, 2).is_variable();
        if is_due {
            (0..3).for_each(|index| self.registers[index] = answer.raw_argument(index));
            (self.cut_barrier, self.continuation) = (self.choice, Machine::bottom_continuation());
            self.program = self.system_predicate("copy_term", 3).entry();
        }
        is_due
    }
}

impl Query {
    /// The latest answer of a query that keeps its bindings; `None` if, written out in full, it
    /// would exceed the memory limit.
    pub fn solution(&mut self) -> Option<Solution> {
        let syntax = self.machine_mut()?.syntax();
        let (machine, answer) = self.answer().filter(|(_, answer)| answer.has_functor(ANSWER))?;
        let (pairs, goals) = match machine.argument(answer, 2) {
            goals if goals.is_variable() => (machine.argument(answer, 0), Cell::NIL),
            goals => (machine.argument(answer, 1), goals),
        };
        let mut values = SmallVec::<[(&str, Cell); 8]>::new();
        machine.walk_list(pairs, |pair| {
            let pair = machine.resolve(pair);
            let name = (pair.arity() == 2).then(|| machine.argument(pair, 0).as_atom()).flatten();
            values.extend(name.map(|name| (machine.name(name), machine.argument(pair, 1))));
        });
        let is_flat = goals == Cell::NIL && values.iter().all(|(_, value)| !value.is_compound());
        let mut cycles = if is_flat { Vec::new() } else { machine.cycle_heads(pairs) };
        if goals != Cell::NIL {
            let more = machine
                .cycle_heads(goals)
                .into_iter()
                .filter(|head| !cycles.contains(head))
                .collect::<Vec<_>>();
            cycles.extend(more);
        }
        let mut exporter = Exporter::new(machine);
        for is_hidden in [false, true] {
            for (name, value) in values.iter().rev().filter(|(name, _)| name.starts_with('_') == is_hidden) {
                if value.is_variable() || !is_hidden && cycles.contains(value) {
                    exporter.name(*value, name);
                }
            }
        }
        let unnamed = cycles.into_iter().filter(|&cycle| !exporter.is_named(cycle));
        let unnamed: Vec<_> =
            (1..).zip(unnamed).map(|(number, cycle)| (format!("Cycle{number}_"), cycle)).collect();
        unnamed.iter().for_each(|(name, cycle)| exporter.name(*cycle, name));
        let named = values.iter().copied().chain(unnamed.iter().map(|(name, cycle)| (name.as_str(), *cycle)));
        let bindings =
            named.map(|(name, value)| (Term::atom(name), exporter.export(machine, value))).collect();
        let mut residual_goals = Vec::new();
        machine.walk_list(goals, |goal| residual_goals.push(exporter.export(machine, goal)));
        (!exporter.is_exhausted()).then_some(Solution { bindings, residual_goals, syntax })
    }

    /// The uncaught ball.
    pub fn ball(&self) -> Term {
        self.answer().map_or(Term::NIL, |(machine, ball)| machine.export(ball))
    }

    /// What `print_message/2` would say of a ball. The query must have ended.
    pub fn describe_ball(&mut self, ball: &Term) -> Option<String> {
        // The program's own hooks run, and it may be one that the host does not trust.
        let limits = Limits { time: Some(Duration::from_secs(5)), inferences: Some(1_000_000), cancel: None };
        self.restart(&limits, |machine| {
            machine.reset();
            let (ball, text) = (Importer::default().import(machine, ball)?, machine.variable());
            let describe = machine.internal_goal("$describe_ball", &[ball, text]);
            Ok((machine.compound(Atom::COLON, &[Atom::SYSTEM.cell(), describe]), text))
        });
        let (machine, text) = matches!(self.advance(), Step::Answer).then(|| self.answer())??;
        machine.as_string(text).map(String::from)
    }
}
