//! Bindings stamped with the choices that led to them.
//!
//! A tracked binding goes through a cell outside the heap. Following a reference out of the heap
//! is already the slow path of `resolve`, so every instruction and built-in reports exactly the
//! bindings that it reads, and passing a variable along reads nothing.

use super::levels::Levels;
use crate::term::{Address, Cell};

const CAPACITY: usize = 1 << 18;

struct Stamp {
    causes: Levels,
    /// Where the binding is on the trail.
    trail: Address,
}

pub struct Stamps {
    /// Never grown, since the heap points into it.
    values: Vec<u64>,
    start: Address,
    stamps: Vec<Stamp>,
    /// Those below were made under choices that are no longer tracked.
    first_valid: usize,
}

impl Stamps {
    pub fn new() -> Stamps {
        let mut values = vec![0; CAPACITY];
        let start = Address(values.as_mut_ptr().expose_provenance());
        Stamps { values, start, stamps: Vec::new(), first_valid: 0 }
    }

    pub fn count(&self) -> usize {
        self.stamps.len()
    }

    pub fn is_nearly_full(&self) -> bool {
        self.stamps.len() > CAPACITY / 2
    }

    /// The cell to bind through.
    #[inline]
    pub fn add(&mut self, causes: Levels, trail: Address) -> Option<Address> {
        (self.stamps.len() < self.values.len()).then(|| {
            self.stamps.push(Stamp { causes, trail });
            self.start.add(self.stamps.len() - 1)
        })
    }

    #[inline]
    pub fn holds(&self, reference: Cell) -> bool {
        reference.is_variable()
            && reference.address().0.wrapping_sub(self.start.0) < CAPACITY * size_of::<Cell>()
    }

    #[inline]
    pub fn causes(&self, place: Address) -> Levels {
        let index = place.cells_above(self.start);
        self.stamps
            .get(index)
            .filter(|_| index >= self.first_valid)
            .map_or(Levels::NONE, |stamp| stamp.causes)
    }

    /// Drops the bindings that backtracking has undone.
    #[inline]
    pub fn undo_to(&mut self, trail: Address) {
        while self.stamps.pop_if(|stamp| stamp.trail >= trail).is_some() {}
        self.first_valid = self.first_valid.min(self.stamps.len());
    }

    /// After a cut to `depth` levels, the bindings made since owe themselves to its causes.
    pub fn merge_since(&mut self, first: usize, depth: usize, causes: Levels) {
        for stamp in self.stamps.iter_mut().skip(first) {
            stamp.causes = stamp.causes.older_than(depth) | causes;
        }
    }

    pub fn forget(&mut self) {
        self.first_valid = self.stamps.len();
    }

    pub fn clear(&mut self) {
        self.stamps.clear();
        self.first_valid = 0;
    }

    /// What a word would hold had its binding not been tracked.
    #[inline]
    pub fn unstamped(&self, word: Cell) -> Cell {
        if self.holds(word) { word.address().read() } else { word }
    }
}
