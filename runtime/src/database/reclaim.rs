//! Freeing what the database no longer holds, once no machine can be reading it.

use super::Clause;
use super::bucket::{Bucket, Candidates};
use super::index::Table;
use crate::machine::Machine;
use crate::stable::Stable;
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Cells of garbage that are worth stopping the thieves for.
const WORTH_RECLAIMING: usize = 64 << 10;
const CELLS_PER_REMAINS: usize = 8;

pub enum Remains {
    Clause(#[expect(dead_code, reason = "it is held only to be dropped later")] Arc<Clause>),
    Bucket(Box<Bucket>),
    Table(Box<Table>),
}

#[derive(Default)]
pub struct Graveyard {
    remains: Mutex<Vec<Remains>>,
    cells: AtomicUsize,
    /// Nothing buried here was ever shared.
    frees_at_once: bool,
}

impl Graveyard {
    pub fn immediate() -> Graveyard {
        Graveyard { frees_at_once: true, ..Graveyard::default() }
    }

    pub fn bury(&self, remains: Option<Remains>) {
        if let Some(remains) = remains.filter(|_| !self.frees_at_once) {
            let contents = if let Remains::Bucket(bucket) = &remains { bucket.cells() } else { 0 };
            self.remains.lock().push(remains);
            self.note_garbage(CELLS_PER_REMAINS + contents);
        }
    }

    pub fn note_garbage(&self, cells: usize) {
        self.cells.fetch_add(cells, Ordering::Relaxed);
    }
}

impl Remains {
    fn is_among(&self, buckets: &FxHashSet<Stable<Bucket>>) -> bool {
        match self {
            Remains::Clause(_) => false,
            Remains::Bucket(bucket) => buckets.contains(&Stable::new(bucket)),
            Remains::Table(table) => table.shelves().any(
                |shelf| matches!(shelf.candidates(), Candidates::Many(bucket) if buckets.contains(&bucket)),
            ),
        }
    }
}

impl Machine {
    /// At a safepoint of the leftmost machine. Other queries may be reading anything, so this
    /// waits for a moment when there are none.
    pub(crate) fn reclaim_clauses_if_due(&mut self) {
        let stack = self.stack_cells();
        if self.engine.database.graveyard.cells.load(Ordering::Relaxed) < WORTH_RECLAIMING + stack {
            return;
        }
        let engine = self.engine.clone();
        let graveyard = &engine.database.graveyard;
        // A query that starts from now on cannot reach what is already buried.
        let is_urgent = graveyard.cells.load(Ordering::Relaxed) > 4 * (WORTH_RECLAIMING + stack);
        let Some(solitude) = engine.solitude(is_urgent) else { return };
        let mut buried = std::mem::take(&mut *graveyard.remains.lock());
        graveyard.cells.store(0, Ordering::Relaxed);
        drop(solitude);
        self.cancel_forks();
        let in_use: FxHashSet<Stable<Bucket>> = self.open_cursors().map(|cursor| cursor.bucket).collect();
        buried.retain(|remains| !in_use.is_empty() && remains.is_among(&in_use));
        graveyard.remains.lock().append(&mut buried);
    }

    /// The erased clauses that this machine's choice points may still come to.
    pub(crate) fn clauses_under_cursors(&self) -> impl Iterator<Item = &Clause> {
        let buckets: FxHashSet<Stable<Bucket>> = self.open_cursors().map(|cursor| cursor.bucket).collect();
        buckets.into_iter().flat_map(|bucket| bucket.get().every_clause()).filter(|clause| clause.is_erased())
    }
}
