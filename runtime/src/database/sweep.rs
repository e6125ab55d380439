//! A machine's part in freeing erased clauses: its thieves and choice points may still read them.

use super::Clause;
use super::bucket::Bucket;
use crate::machine::Machine;
use crate::stable::Stable;
use rustc_hash::FxHashSet;

/// Cells of garbage that are worth stopping the thieves for.
const WORTH_RECLAIMING: usize = 64 << 10;

impl Machine {
    /// At a safepoint of the leftmost machine.
    pub(crate) fn reclaim_clauses_if_due(&mut self) {
        let (garbage, enough) =
            (self.engine.database.graveyard.cells(), WORTH_RECLAIMING + self.stack_cells());
        if garbage < enough {
            return;
        }
        let engine = self.engine.clone();
        engine.database.graveyard.reclaim(&engine.gate, garbage > 4 * enough, || {
            self.cancel_forks();
            self.buckets_in_use()
        });
    }

    fn buckets_in_use(&self) -> FxHashSet<Stable<Bucket>> {
        self.open_cursors().map(|cursor| cursor.bucket).collect()
    }

    /// The erased clauses that this machine's choice points may still come to.
    pub(crate) fn clauses_under_cursors(&self) -> impl Iterator<Item = &Clause> {
        let clauses = self.buckets_in_use().into_iter().flat_map(|bucket| bucket.get().every_clause());
        clauses.filter(|clause| clause.is_erased())
    }
}
