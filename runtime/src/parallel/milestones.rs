//! The turns of loops at which a thief takes over, in a table that each turn can look into.

use crate::term::Cell;

const MILESTONES: usize = 64;

/// Values of the loops' driving arguments.
#[repr(C)]
pub struct Milestones {
    keys: [Cell; MILESTONES],
    /// A bit for each place that is taken, so that native code can tell quickly that none is.
    pub taken: u64,
}

/// A null reference, which no argument is.
const VACANT: Cell = Cell(0);

impl Default for Milestones {
    fn default() -> Milestones {
        Milestones { keys: [VACANT; MILESTONES], taken: 0 }
    }
}

impl Milestones {
    /// The hash, which native code computes too. It sees only an address's place in its huge page,
    /// so that a simulated run does not depend on where the heap was mapped.
    pub const MULTIPLIER: u64 = 0x13_C6EF << 43;
    pub const SHIFT: u32 = 64 - MILESTONES.ilog2();

    #[inline(always)]
    fn place(key: Cell) -> usize {
        (key.0.wrapping_mul(Self::MULTIPLIER) >> Self::SHIFT) as usize
    }

    #[inline(always)]
    pub fn contains(&self, key: Cell) -> bool {
        self.keys[Self::place(key)] == key
    }

    /// Those of counted loops.
    pub fn counters(&self) -> impl Iterator<Item = (i64, Cell)> {
        self.keys.iter().filter_map(|&key| Some((key.as_small()?, key)))
    }

    pub fn has_room_for(&self, key: Cell) -> bool {
        self.keys[Self::place(key)] == VACANT
    }

    pub fn insert(&mut self, key: Cell) {
        self.keys[Self::place(key)] = key;
        self.taken |= 1 << Self::place(key);
    }

    pub fn remove(&mut self, key: Cell) {
        self.keys[Self::place(key)] = VACANT;
        self.taken &= !(1 << Self::place(key));
    }
}
