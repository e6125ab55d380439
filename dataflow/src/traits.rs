//! What running a predicate may do besides binding its arguments.

use crate::Resources;
use std::collections::HashMap;
use std::hash::Hash;
use std::ops::{BitOr, BitOrAssign};

/// The reasons why a goal may not be skipped, or run early, as freely as a pure one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Traits(u32);

impl Traits {
    pub const NONE: Self = Self(0);
    /// It may do something that backtracking does not undo.
    pub const EFFECT: Self = Self(1);
    /// It may fail on a term and succeed on an instance of that term.
    pub const SENSITIVE: Self = Self(2);
    /// It may raise an error.
    pub const RAISES: Self = Self(4);
    /// It may call `throw/1`, which is never skipped.
    pub const THROWS: Self = Self(8);
    /// It may evaluate an expression that it was given as data.
    pub const EVALUATES: Self = Self(16);

    const READS_SHIFT: u32 = 5;
    const WRITES_SHIFT: u32 = Self::READS_SHIFT + Resources::COUNT;
    const ALL: Self = Self((1 << (Self::WRITES_SHIFT + Resources::COUNT)) - 1);

    #[must_use]
    pub const fn reading(self, resources: Resources) -> Self {
        Self(self.0 | (resources.bits() as u32) << Self::READS_SHIFT)
    }

    #[must_use]
    pub const fn writing(self, resources: Resources) -> Self {
        Self(self.0 | (resources.bits() as u32) << Self::WRITES_SHIFT)
    }

    pub const fn reads(self) -> Resources {
        Resources::from_bits((self.0 >> Self::READS_SHIFT) as u16)
    }

    pub const fn writes(self) -> Resources {
        Resources::from_bits((self.0 >> Self::WRITES_SHIFT) as u16)
    }

    #[must_use]
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether every trait of `other` is present.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn bits(self) -> u32 {
        self.0
    }

    /// Ignores bits that name no trait.
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits & Self::ALL.0)
    }
}

impl BitOr for Traits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.union(other)
    }
}

impl BitOrAssign for Traits {
    fn bitor_assign(&mut self, other: Self) {
        *self = self.union(other);
    }
}

/// The transitive traits of `root`, which comes first, and of everything it reaches.
///
/// `describe` gives a predicate's own traits and its callees, and is asked once for each.
pub fn analyse<K: Copy + Eq + Hash>(
    root: K,
    mut describe: impl FnMut(K) -> (Traits, Vec<K>),
) -> Vec<(K, Traits)> {
    let mut reached = vec![(root, Traits::NONE)];
    let mut positions = HashMap::from([(root, 0)]);
    let mut callers = vec![Vec::new()];
    let mut caller = 0;
    while caller < reached.len() {
        let (traits, callees) = describe(reached[caller].0);
        reached[caller].1 = traits;
        for callee in callees {
            let position = *positions.entry(callee).or_insert_with(|| {
                reached.push((callee, Traits::NONE));
                callers.push(Vec::new());
                reached.len() - 1
            });
            callers[position].push(caller);
        }
        caller += 1;
    }

    // A predicate comes back only when it gains a trait, which bounds how often an edge is followed.
    let mut changed: Vec<usize> = (0..reached.len()).collect();
    while let Some(callee) = changed.pop() {
        let traits = reached[callee].1;
        for &caller in &callers[callee] {
            if !reached[caller].1.contains(traits) {
                reached[caller].1 |= traits;
                changed.push(caller);
            }
        }
    }
    reached
}
