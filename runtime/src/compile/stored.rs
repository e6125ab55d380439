//! Compiling a stored rule by itself. Run from a copy of its record, a rule would build all its terms
//! before its first goal, and once for all backtracking, which `setarg/3` can tell.

use super::lower::arguments;
use crate::database::{Clause, Module, Predicate};
use crate::machine::Machine;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};
use std::sync::atomic::Ordering::Relaxed;

/// Code is never freed, so the rules past this many cells are run from their records.
const MOST_CELLS: usize = 50_000;
const LARGEST_RULE: usize = 2000;
/// In place of a predicate's address.
const NOT_COMPILED: usize = 1;

/// Whether a body's goals take any compound term that is not just evaluated.
fn builds_terms(body: Cell) -> bool {
    let mut pending = vec![body];
    while let Some(goal) = pending.pop() {
        match goal.functor().map(|functor| (functor.name(), functor.arity())) {
            Some(
                (Atom::COMMA | Atom::SEMICOLON | Atom::ARROW | Atom::SOFT_ARROW, 2) | (Atom::NOT_PROVABLE, 1),
            ) => pending.extend(arguments(goal)),
            Some((
                Atom::IS | Atom::LESS | Atom::GREATER | Atom::LESS_OR_EQUAL | Atom::GREATER_OR_EQUAL,
                2,
            ))
            | Some((Atom::SAME_VALUE | Atom::OTHER_VALUE, 2)) => {}
            _ if arguments(goal).any(Cell::is_compound) => return true,
            _ => {}
        }
    }
    false
}

impl Machine {
    /// A predicate that is just this rule, unless the rule is to run from its record.
    #[inline]
    pub(crate) fn compiled_rule(&self, rule: &Clause, module: Stable<Module>) -> Option<Stable<Predicate>> {
        let mut address = rule.compiled.load(std::sync::atomic::Ordering::Acquire);
        if address == 0 {
            address = self.compile_rule(rule, module).map_or(NOT_COMPILED, Stable::address);
            rule.compiled.store(address, std::sync::atomic::Ordering::Release);
        }
        Stable::from_address(address).filter(|_| address != NOT_COMPILED)
    }

    #[cold]
    fn compile_rule(&self, rule: &Clause, module: Stable<Module>) -> Option<Stable<Predicate>> {
        let (size, cells) = (rule.record.size(), &self.engine.shapes.rule_cells);
        let is_small = size <= LARGEST_RULE && cells.load(Relaxed) < MOST_CELLS;
        (is_small && builds_terms(rule.head_and_body(rule.record.root(), Cell::follow).1)).then_some(())?;
        cells.fetch_add(size, Relaxed);
        let (head, body) = rule.head_and_body(self.recall(&rule.record), |cell| self.resolve(cell));
        let head = self.compound(Atom::ANONYMOUS, &self.arguments(head).collect::<Vec<_>>());
        let record = self.record(self.compound(Functor::CLAUSE.name(), &[head, body]));
        let predicate = self.engine.database.hidden(module, Clause::read_from(record, rule.file, rule.line));
        self.engine.link(predicate).ok().map(|_| predicate)
    }
}
