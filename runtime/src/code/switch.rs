//! The table behind a `Switch` instruction.

use super::Offset;
use crate::term::Cell;

/// From keys to jumps, by open addressing in a table that is at most half full.
pub struct SwitchTable {
    entries: Box<[(Cell, Offset)]>,
    shift: u32,
    pub otherwise: Offset,
}

/// A null reference, which is nobody's key.
const EMPTY: Cell = Cell(0);

impl SwitchTable {
    pub fn new(cases: &[(Cell, Offset)], otherwise: Offset) -> SwitchTable {
        let size = (4 * cases.len()).next_power_of_two().max(2);
        let mut table = SwitchTable {
            entries: vec![(EMPTY, otherwise); size].into(),
            shift: 64 - size.ilog2(),
            otherwise,
        };
        for &case in cases {
            table.entries[table.position(case.0)] = case;
        }
        table
    }

    #[inline(always)]
    fn position(&self, key: Cell) -> usize {
        let mut position = (key.0.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> self.shift) as usize;
        while self.entries[position].0 != key && self.entries[position].0 != EMPTY {
            position = (position + 1) & (self.entries.len() - 1);
        }
        position
    }

    #[inline(always)]
    pub fn find(&self, key: Cell) -> Offset {
        self.entries[self.position(key)].1
    }

    pub fn has_case(&self, key: Cell) -> bool {
        self.entries[self.position(key)].0 == key
    }

    pub fn cases(&self) -> impl Iterator<Item = (Cell, Offset)> {
        self.entries.iter().copied().filter(|case| case.0 != EMPTY)
    }
}
