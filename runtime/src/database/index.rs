//! A hash index on one argument of a predicate, read without a lock.

use super::Clause;
use super::bucket::{Candidates, Shelf};
use super::reclaim::{Graveyard, Remains};
use crate::stable::Stable;
use crate::sync::{AtomicU64, AtomicUsize, Ordering::*};
use crate::term::Cell;
use std::sync::Arc;

/// Open addressing; a key, once written, stays until the table is replaced.
pub struct Table {
    entries: Box<[(AtomicU64, Shelf)]>,
    used: AtomicUsize,
    /// The clauses whose argument is a variable, which every key's shelf holds too.
    unkeyed: Shelf,
    /// There were too many of those to repeat, so the table is empty and tells nothing.
    is_useless: bool,
    /// A larger table has taken over the shelves.
    is_superseded: bool,
}

const NO_KEY: u64 = 0;

impl Table {
    fn new(keys: usize) -> Box<Table> {
        let entries = (0..(2 * keys).next_power_of_two().max(8)).map(|_| Default::default()).collect();
        Box::new(Table {
            entries,
            used: AtomicUsize::new(0),
            unkeyed: Shelf::default(),
            is_useless: false,
            is_superseded: false,
        })
    }

    /// The key's entry, or the empty one where it would go.
    #[inline]
    fn entry(&self, key: Cell) -> (bool, &(AtomicU64, Shelf)) {
        let mut position =
            (key.0.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - self.entries.len().ilog2())) as usize;
        loop {
            let entry = &self.entries[position];
            let found = entry.0.load(Acquire);
            if found == key.0 || found == NO_KEY {
                return (found == key.0, entry);
            }
            position = (position + 1) & (self.entries.len() - 1);
        }
    }

    fn claim(&self, key: Cell, fill: impl FnOnce(&Shelf)) {
        let (_, (slot, shelf)) = self.entry(key);
        fill(shelf);
        slot.store(key.0, Release);
        self.used.store(self.used.load(Relaxed) + 1, Relaxed);
    }

    fn add(&self, key: Cell, clause: Arc<Clause>, at_front: bool, graveyard: &Graveyard) {
        if let (false, _) = self.entry(key) {
            self.claim(key, |shelf| shelf.fill(self.unkeyed.candidates().live(), at_front, graveyard));
        }
        self.entry(key).1.1.add(clause, at_front, graveyard);
    }

    fn occupied(&self) -> impl Iterator<Item = (Cell, &Shelf)> {
        let entries = self.entries.iter().map(|(key, shelf)| (Cell(key.load(Relaxed)), shelf));
        entries.filter(|(_, shelf)| shelf.candidates().count() > 0)
    }

    /// The shelves, whose buckets a choice point may still be reading.
    pub fn shelves(&self) -> impl Iterator<Item = &Shelf> {
        self.entries.iter().map(|entry| &entry.1).chain([&self.unkeyed]).filter(|_| !self.is_superseded)
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        if self.is_superseded {
            self.entries.iter_mut().for_each(|entry| entry.1.disown());
            self.unkeyed.disown();
        }
    }
}

/// Owns the current table, if one has been built. Only the predicate's writer changes it.
#[derive(Default)]
pub struct Index(AtomicUsize);

impl Index {
    #[inline]
    fn table(&self) -> Option<Stable<Table>> {
        Stable::from_address(self.0.load(Acquire))
    }

    fn replace(&self, table: Option<Box<Table>>) -> Option<Box<Table>> {
        let old = self.0.swap(table.map_or(0, |table| Box::into_raw(table).expose_provenance()), AcqRel);
        // SAFETY: the word came from `into_raw` above, and this index was its one owner.
        (old != 0).then(|| unsafe { Box::from_raw(std::ptr::with_exposed_provenance_mut(old)) })
    }

    #[inline]
    pub fn is_built(&self) -> bool {
        self.table().is_some()
    }

    /// The clauses that may match a key, unless the index cannot tell.
    #[inline]
    pub fn candidates(&self, key: Cell) -> Option<Candidates> {
        let table = self.table().filter(|table| !table.is_useless)?;
        let (is_found, entry) = table.entry(key);
        Some(if is_found { entry.1.candidates() } else { table.unkeyed.candidates() })
    }

    pub fn build(&self, position: usize, clauses: Vec<Arc<Clause>>, graveyard: &Graveyard) {
        const MOST_REPEATS: usize = 32;
        let unkeyed = clauses.iter().filter(|clause| clause.key(position).is_none()).count();
        // Built aside, so that no reader sees part of it and nothing that it replaces is shared.
        let (draft, scrap) = (Index::default(), Graveyard::immediate());
        let mut table = Table::new(0);
        table.is_useless = unkeyed > MOST_REPEATS;
        draft.replace(Some(table));
        for clause in clauses.into_iter().filter(|_| unkeyed <= MOST_REPEATS) {
            if clause.key(position).is_some() {
                draft.add(position, &clause, false, &scrap);
            } else if let Some(table) = draft.table() {
                table.occupied().for_each(|(_, shelf)| shelf.add(clause.clone(), false, &scrap));
                table.unkeyed.add(clause, false, &scrap);
            }
        }
        graveyard.bury(self.replace(draft.replace(None)).map(Remains::Table));
    }

    /// A clause with a variable here belongs on every shelf, so the index is dropped instead, to
    /// be built again when it is next needed.
    fn table_for(
        &self,
        position: usize,
        clause: &Clause,
        graveyard: &Graveyard,
    ) -> Option<(Stable<Table>, Cell)> {
        let table = self.table()?;
        let key = clause.key(position);
        if key.is_none() {
            graveyard.bury(self.replace(None).map(Remains::Table));
        }
        Some((table, key?)).filter(|_| !table.is_useless)
    }

    pub fn add(&self, position: usize, clause: &Arc<Clause>, at_front: bool, graveyard: &Graveyard) {
        let Some((table, key)) = self.table_for(position, clause, graveyard) else { return };
        table.add(key, clause.clone(), at_front, graveyard);
        if 4 * table.used.load(Relaxed) > 3 * table.entries.len() {
            let larger = Table::new(table.occupied().count());
            table.occupied().for_each(|(key, shelf)| larger.claim(key, |alias| alias.alias(shelf)));
            larger.unkeyed.alias(&table.unkeyed);
            graveyard.bury(self.replace(Some(larger)).map(|mut old| {
                old.is_superseded = true;
                Remains::Table(old)
            }));
        }
    }

    pub fn note_erasure(&self, position: usize, clause: &Clause, graveyard: &Graveyard) {
        if let Some((table, key)) = self.table_for(position, clause, graveyard) {
            table.entry(key).1.1.note_erasure(graveyard);
        }
    }
}

impl Drop for Index {
    fn drop(&mut self) {
        self.replace(None);
    }
}
