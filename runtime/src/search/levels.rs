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
        Levels(std::array::from_fn(|word| match end.saturating_sub(64 * word) {
            64.. => !0,
            bits => (1 << bits) - 1,
        }))
    }

    #[inline]
    pub fn with(mut self, level: usize) -> Levels {
        self.0[level / 64] |= 1 << (level % 64);
        self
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
