//! A predicate's clauses, in order, with indexes built as calls need them.

use super::Clause;
use super::bucket::{Candidates, Shelf};
use super::index::Index;
use super::reclaim::Graveyard;
use crate::term::Cell;
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

/// Arguments past this are not indexed.
pub const INDEXED_ARGUMENTS: usize = 16;
/// Up to this many clauses are sooner scanned than indexed.
const FEW: usize = 8;

pub struct ClauseStore {
    all: Shelf,
    indexes: Box<[Index]>,
    /// Advanced after each change, so that a reader who saw none of it can tell.
    generation: AtomicU64,
    rules: AtomicUsize,
    writer: Mutex<()>,
}

impl ClauseStore {
    pub fn new(arity: usize) -> ClauseStore {
        ClauseStore {
            all: Shelf::default(),
            indexes: (0..arity.min(INDEXED_ARGUMENTS)).map(|_| Index::default()).collect(),
            generation: AtomicU64::new(0),
            rules: AtomicUsize::new(0),
            writer: Mutex::new(()),
        }
    }

    #[inline]
    pub fn generation(&self) -> u64 {
        self.generation.load(Ordering::Acquire)
    }

    pub fn count(&self) -> usize {
        self.all.candidates().count()
    }

    pub fn has_rules(&self) -> bool {
        self.rules.load(Ordering::Relaxed) > 0
    }

    pub fn rule_count(&self) -> usize {
        self.rules.load(Ordering::Relaxed)
    }

    /// The file and the line of the first clause.
    pub fn first_place(&self) -> Option<(u32, u32)> {
        let place = |clause: &Clause| (clause.file, clause.line);
        match self.all.candidates() {
            Candidates::None => None,
            Candidates::One(clause) => Some(place(&clause)),
            Candidates::Many(bucket) => {
                bucket.cursor().find(|clause| !clause.is_erased()).map(|clause| place(clause))
            }
        }
    }

    /// The clauses that are not erased.
    pub fn snapshot(&self) -> Vec<Arc<Clause>> {
        self.all.candidates().live()
    }

    pub(super) fn add(&self, clause: Arc<Clause>, at_front: bool, graveyard: &Graveyard) {
        let _writing = self.writer.lock();
        for (position, index) in self.indexes.iter().enumerate() {
            index.add(position, &clause, at_front, graveyard);
        }
        if clause.is_rule() {
            self.rules.fetch_add(1, Ordering::Relaxed);
        }
        self.all.add(clause, at_front, graveyard);
        self.generation.store(self.generation() + 1, Ordering::Release);
    }

    /// Returns false if the clause was already erased.
    pub(super) fn erase(&self, clause: &Clause, graveyard: &Graveyard) -> bool {
        let _writing = self.writer.lock();
        if clause.is_erased() {
            return false;
        }
        let generation = self.generation() + 1;
        clause.erase_in(generation);
        if clause.is_rule() {
            self.rules.fetch_sub(1, Ordering::Relaxed);
        }
        graveyard.note_garbage(clause.record.size());
        for (position, index) in self.indexes.iter().enumerate() {
            index.note_erasure(position, clause, graveyard);
        }
        self.all.note_erasure(graveyard);
        self.generation.store(generation, Ordering::Release);
        true
    }

    /// The shortest sequence that holds every clause that may match these arguments' keys.
    #[inline]
    pub(super) fn candidates(&self, keys: &[(usize, Cell)], graveyard: &Graveyard) -> Candidates {
        let mut best = self.all.candidates();
        for build in [false, true] {
            for &(position, key) in keys {
                if best.count() <= FEW {
                    return best;
                }
                let index = &self.indexes[position];
                if build && !index.is_built() {
                    let _writing = self.writer.lock();
                    index.build(position, self.snapshot(), graveyard);
                }
                best = index.candidates(key).filter(|found| found.count() < best.count()).unwrap_or(best);
            }
        }
        best
    }
}
