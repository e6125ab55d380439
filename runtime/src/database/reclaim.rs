//! Freeing what the database no longer holds, once no machine can be reading it.

use super::Clause;
use super::bucket::{Bucket, Candidates};
use super::index::Table;
use crate::host::Gate;
use crate::stable::Stable;
use crate::sync::{AtomicUsize, Mutex, Ordering};
use rustc_hash::FxHashSet;
use std::sync::Arc;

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

    /// Roughly how much has become garbage since the last reclaiming.
    #[inline]
    pub fn cells(&self) -> usize {
        self.cells.load(Ordering::Relaxed)
    }

    /// For an open query. Others may be reading anything, so this does nothing unless there is a
    /// moment without them. `stop_thieves` returns the buckets that the query itself still reads.
    pub fn reclaim(
        &self,
        gate: &Gate,
        is_urgent: bool,
        stop_thieves: impl FnOnce() -> FxHashSet<Stable<Bucket>>,
    ) {
        let Some(quiescence) = gate.quiesce(is_urgent) else { return };
        let mut retired = std::mem::take(&mut *self.remains.lock());
        self.cells.store(0, Ordering::Relaxed);
        // A query that starts from now on cannot reach what has been taken.
        drop(quiescence);
        let in_use = stop_thieves();
        retired.retain(|remains| !in_use.is_empty() && remains.is_among(&in_use));
        self.remains.lock().append(&mut retired);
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
