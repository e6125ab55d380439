//! Clause references. A clause gets a number only when a program asks for one.

use super::{Clause, Predicate};
use crate::error::Signal;
use crate::machine::Machine;
use crate::stable::Stable;
use crate::term::{Cell, Functor};
use rustc_hash::FxHashMap;
use std::sync::Arc;

const NAME: &str = "$clause";
/// The erased clauses that may be held, beyond as many as there are live ones.
const TOLERATED: usize = 256;

type Referent = (Stable<Predicate>, Arc<Clause>);

#[derive(Default)]
pub struct References {
    clauses: FxHashMap<usize, Referent>,
    /// By the clause's address, which stays its own for as long as it is held above.
    numbers: FxHashMap<usize, usize>,
    issued: usize,
    live_at_last_sweep: usize,
}

impl References {
    fn number(&mut self, predicate: Stable<Predicate>, clause: Arc<Clause>) -> usize {
        if self.clauses.len() > 2 * self.live_at_last_sweep + TOLERATED {
            self.clauses.retain(|_, (_, clause)| !clause.is_erased());
            self.numbers.retain(|_, number| self.clauses.contains_key(number));
            self.live_at_last_sweep = self.clauses.len();
        }
        *self.numbers.entry(Arc::as_ptr(&clause).addr()).or_insert_with(|| {
            self.issued += 1;
            self.clauses.insert(self.issued, (predicate, clause));
            self.issued
        })
    }
}

impl Machine {
    pub(crate) fn reference_to(&self, predicate: Stable<Predicate>, clause: Arc<Clause>) -> Cell {
        let number = self.engine.database.references.lock().number(predicate, clause);
        self.term(NAME, &[Cell::count(number)])
    }

    /// The clause that a resolved term refers to, unless it has been erased.
    pub(crate) fn referred_clause(&self, term: Cell) -> Result<Option<Referent>, Signal> {
        let is_reference = term.has_functor(Functor::new(self.intern(NAME), 1));
        let number = is_reference.then(|| self.argument(term, 0).as_small()).flatten();
        let number = number.ok_or_else(|| self.expected("db_reference", term))? as usize;
        let references = self.engine.database.references.lock();
        Ok(references.clauses.get(&number).filter(|(_, clause)| !clause.is_erased()).cloned())
    }
}
