//! A predicate's clauses, in order, with indexes built as calls need them.

use super::Clause;
use super::bucket::{Candidates, Selection, Shelf};
use super::index::Index;
use super::reclaim::Graveyard;
use crate::sync::{AtomicU64, AtomicUsize, Mutex, Ordering};
use crate::term::Cell;
use std::sync::Arc;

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
            writer: Mutex::default(),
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

    /// The clauses as they were at one moment.
    pub fn snapshot(&self) -> Vec<Arc<Clause>> {
        let Some((generation, selection)) = self.try_view(&[]) else {
            let _writing = self.writer.lock();
            return self.all.candidates().live();
        };
        selection.matching(|clause| clause.is_visible_in(generation))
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

    /// The logical update view of a call with these arguments' keys: the clauses that may match, of
    /// which it sees those that are visible in the generation.
    #[inline]
    pub(super) fn view(&self, keys: &[(usize, Cell)], graveyard: &Graveyard) -> (u64, Selection) {
        self.try_view(keys).unwrap_or_else(|| self.view_under_lock(keys, graveyard))
    }

    /// `None` if an index is missing, or if a change ended meanwhile. The clauses could then be
    /// newer than the generation, and a call would see an erased clause beside its replacement.
    #[inline]
    fn try_view(&self, keys: &[(usize, Cell)]) -> Option<(u64, Selection)> {
        let generation = self.generation();
        let (candidates, missing_index) = self.narrowest(keys);
        let selection = candidates.select();
        (missing_index.is_none() && self.generation() == generation).then_some((generation, selection))
    }

    /// Trying again without the lock could go on for as long as a writer does.
    #[cold]
    fn view_under_lock(&self, keys: &[(usize, Cell)], graveyard: &Graveyard) -> (u64, Selection) {
        let _writing = self.writer.lock();
        loop {
            let (candidates, missing_index) = self.narrowest(keys);
            let Some(position) = missing_index else { return (self.generation(), candidates.select()) };
            self.indexes[position].build(position, self.all.candidates().live(), graveyard);
        }
    }

    /// The shortest sequence that holds every clause that may match. If that is long, also the
    /// first argument that has a key and no index.
    #[inline]
    fn narrowest(&self, keys: &[(usize, Cell)]) -> (Candidates, Option<usize>) {
        let (mut best, mut missing_index) = (self.all.candidates(), None);
        for &(position, key) in keys {
            if best.count() <= FEW {
                return (best, None);
            }
            let index = &self.indexes[position];
            match index.candidates(key) {
                Some(found) if found.count() < best.count() => best = found,
                None if !index.is_built() => missing_index = missing_index.or(Some(position)),
                _ => {}
            }
        }
        (best, missing_index.filter(|_| best.count() > FEW))
    }
}
