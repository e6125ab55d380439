//! A stored clause.

use crate::sync::{AtomicU64, Ordering};
use crate::term::{Cell, Functor, Record};

pub struct Clause {
    /// `Head :- Body`, or the head alone for a fact. It is acyclic, and the head has no module.
    pub record: Record,
    /// The generation of its predicate in which it was erased.
    died: AtomicU64,
    /// Where it was read: the number that the loader gave its file, and its line; or zeros.
    pub file: u32,
    pub line: u32,
    /// For a rule: zero until it is first run, and then what `compiled_rule` made of it.
    pub compiled: std::sync::atomic::AtomicUsize,
}

impl Clause {
    pub fn new(record: Record) -> Clause {
        Clause::read_from(record, 0, 0)
    }

    pub fn read_from(record: Record, file: u32, line: u32) -> Clause {
        Clause { record, died: AtomicU64::new(u64::MAX), file, line, compiled: Default::default() }
    }

    /// Roughly its memory, with its places on the shelves.
    pub fn bytes(&self) -> usize {
        const OVERHEAD_BYTES: usize = 128;
        OVERHEAD_BYTES + self.record.size() * size_of::<Cell>()
    }

    #[inline]
    pub fn is_rule(&self) -> bool {
        self.record.root().has_functor(Functor::CLAUSE)
    }

    /// Whether it is the clause of a predicate that no name leads to.
    pub fn is_hidden(&self) -> bool {
        self.head().functor().is_some_and(|functor| functor.name() == crate::term::Atom::ANONYMOUS)
    }

    /// The head inside the record.
    #[inline]
    pub fn head(&self) -> Cell {
        if self.is_rule() { self.record.root().raw_argument(0).follow() } else { self.record.root() }
    }

    /// Splits the record's root, or a copy of it.
    #[inline]
    pub fn head_and_body(&self, root: Cell, resolve: impl Fn(Cell) -> Cell) -> (Cell, Cell) {
        if self.is_rule() {
            (resolve(root.raw_argument(0)), resolve(root.raw_argument(1)))
        } else {
            (root, crate::term::Atom::TRUE.cell())
        }
    }

    #[inline]
    pub fn key(&self, position: usize) -> Option<Cell> {
        self.head().raw_argument(position).follow().key()
    }

    /// The logical update view: a call sees the clauses that were alive when it began.
    #[inline]
    pub fn is_visible_in(&self, generation: u64) -> bool {
        self.died.load(Ordering::Relaxed) > generation
    }

    pub fn is_erased(&self) -> bool {
        !self.is_visible_in(u64::MAX - 1)
    }

    pub(super) fn erase_in(&self, generation: u64) {
        self.died.store(generation, Ordering::Relaxed);
    }
}
