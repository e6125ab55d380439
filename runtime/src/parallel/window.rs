//! What a thief may read of other machines' heaps.

use crate::term::{Address, Cell};
use std::ops::Range;

/// The pinned parts of its owners' heaps, which a thief may read, the nearest owner's last.
#[derive(Clone, Default)]
pub struct Window {
    ranges: Vec<Range<Address>>,
    pub cells: usize,
}

impl Window {
    #[inline]
    pub fn contains(&self, address: Address) -> bool {
        self.ranges.iter().rev().any(|range| range.contains(&address))
    }

    /// Follows a reference while the owners may be binding. The error is the reference to wait on:
    /// its variable is unbound, or it or its binding is not yet published.
    #[inline]
    pub fn dereference(&self, mut cell: Cell) -> Result<Cell, Cell> {
        while self.contains(cell.address()) {
            let next = cell.address().read();
            if !next.is_variable() {
                return Ok(next);
            }
            if next == cell || !self.contains(next.address()) {
                break;
            }
            cell = next;
        }
        Err(cell)
    }

    pub fn extended(&self, range: Range<Address>) -> Window {
        let cells = self.cells + range.end.cells_above(range.start);
        Window { ranges: self.ranges.iter().cloned().chain([range]).collect(), cells }
    }

    pub fn nearest(&self) -> Range<Address> {
        self.ranges.last().cloned().unwrap_or_default()
    }

    pub fn depth(&self) -> usize {
        self.ranges.len()
    }
}
