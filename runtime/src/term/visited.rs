//! The compound terms that a walk has met, to find the first that it meets twice.

use super::Address;
use rustc_hash::FxHashMap;

const PAGE_CELLS: usize = 512;
type Page = [u64; PAGE_CELLS / 64];

/// A bit for each cell, in pages. A walk mostly stays in one, which is kept at hand.
#[derive(Default)]
pub(super) struct Visited {
    current: (usize, Page),
    /// The one before, since a list's cells and its items often lie in two places.
    previous: (usize, Page),
    others: FxHashMap<usize, Page>,
}

impl Visited {
    /// Returns false if it was there already.
    #[inline]
    pub fn insert(&mut self, term: Address) -> bool {
        let cell = term.0 / size_of::<u64>();
        if cell / PAGE_CELLS != self.current.0 {
            self.turn_to(cell / PAGE_CELLS);
        }
        let (word, bit) = (&mut self.current.1[cell % PAGE_CELLS / 64], 1 << (cell % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    fn turn_to(&mut self, page: usize) {
        std::mem::swap(&mut self.current, &mut self.previous);
        if self.current.0 != page {
            // Nothing lies in page zero, which stands for none.
            if self.current.0 != 0 {
                self.others.insert(self.current.0, self.current.1);
            }
            self.current = (page, self.others.get(&page).copied().unwrap_or_default());
        }
    }
}
