//! Sets of choice points, each named by its depth among the tracked ones.

use std::ops::{BitOr, BitOrAssign};

const WORDS: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Levels([u64; WORDS]);

impl Levels {
    pub const CAPACITY: usize = 64 * WORDS;
    pub const NONE: Levels = Levels([0; WORDS]);

    #[inline]
    pub fn below(end: usize) -> Levels {
        static BELOW: [Levels; Levels::CAPACITY + 1] = {
            let (mut table, mut end) = ([Levels::NONE; Levels::CAPACITY + 1], 0);
            while end < Levels::CAPACITY {
                table[end + 1] = table[end];
                table[end + 1].0[end / 64] |= 1 << (end % 64);
                end += 1;
            }
            table
        };
        BELOW[end.min(Levels::CAPACITY)]
    }

    #[inline]
    pub fn with(self, level: usize) -> Levels {
        // Whole sets from a table, since a store of one word would stall the next wide load.
        let (up_to, older) = (Levels::below(level + 1), Levels::below(level));
        Levels(std::array::from_fn(|word| self.0[word] | up_to.0[word] ^ older.0[word]))
    }

    #[inline]
    pub fn older_than(self, end: usize) -> Levels {
        let mask = Levels::below(end);
        Levels(std::array::from_fn(|word| self.0[word] & mask.0[word]))
    }

    #[inline]
    pub fn newest(self) -> Option<usize> {
        (0..WORDS).rev().find_map(|word| Some(64 * word + self.0[word].checked_ilog2()? as usize))
    }
}

impl BitOr for Levels {
    type Output = Levels;

    #[inline]
    fn bitor(self, other: Levels) -> Levels {
        Levels(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitOrAssign for Levels {
    #[inline]
    fn bitor_assign(&mut self, other: Levels) {
        *self = *self | other;
    }
}
