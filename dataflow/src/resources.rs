//! Everything that a goal can read or write besides its arguments.

use std::ops::BitOr;

/// A set of resources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Resources(u16);

impl Resources {
    pub const NONE: Self = Self(0);
    /// What each name means: rules, compiled facts, imports and declarations.
    pub const PROGRAM: Self = Self(1);
    /// The stored clauses of any predicate.
    pub const CLAUSES: Self = Self(1 << 1);
    /// Which modules there are.
    pub const MODULES: Self = Self(1 << 2);
    pub const OPERATORS: Self = Self(1 << 3);
    /// Prolog flags, and the table of character conversions.
    pub const FLAGS: Self = Self(1 << 4);
    /// The seed of the random generator.
    pub const SEED: Self = Self(1 << 5);
    /// How far the random generator has come.
    pub const RANDOM: Self = Self(1 << 6);
    /// Global variables and counters.
    pub const GLOBALS: Self = Self(1 << 7);
    pub const STREAMS: Self = Self(1 << 8);
    /// The file system, the environment and other processes.
    pub const FILES: Self = Self(1 << 9);
    pub const CLOCK: Self = Self(1 << 10);
    /// The insides of terms, which `setarg/3` and attributes change.
    pub const TERMS: Self = Self(1 << 11);
    /// Where terms lie in memory, which names of variables and `same_term/2` give away.
    pub const ADDRESSES: Self = Self(1 << 12);

    pub const COUNT: u32 = 13;
    pub const ALL: Self = Self((1 << Self::COUNT) - 1);

    #[must_use]
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[must_use]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn contains(self, other: Self) -> bool {
        other.without(self).is_empty()
    }

    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn bits(self) -> u16 {
        self.0
    }

    /// Ignores bits that name no resource.
    pub const fn from_bits(bits: u16) -> Self {
        Self(bits & Self::ALL.0)
    }
}

impl BitOr for Resources {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.union(other)
    }
}
