//! The versions of the resources that work out of order may read.

use andiron_dataflow::Resources;
use std::sync::atomic::{AtomicU64, Ordering};

/// These are the lowest bits of a set. Only the leftmost machine touches any other resource.
pub const VERSIONED: Resources = Resources::from_bits((1 << COUNT) - 1);
const COUNT: usize = 6;

/// Apart from its neighbours, since every change to a clause writes one and every thief reads all.
#[derive(Default)]
#[repr(align(64))]
struct Counter(AtomicU64);

/// Whoever changes a resource advances its version afterwards.
#[derive(Default)]
pub struct Versions([Counter; COUNT]);

/// The versions at one moment.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Moment([u64; COUNT]);

fn places(resources: Resources) -> impl Iterator<Item = usize> {
    (0..COUNT).filter(move |place| resources.bits() >> place & 1 != 0)
}

impl Versions {
    #[inline]
    pub fn advance(&self, resources: Resources) {
        debug_assert!(VERSIONED.contains(resources));
        places(resources).for_each(|place| _ = self.0[place].0.fetch_add(1, Ordering::AcqRel));
    }

    /// A number that changes whenever one of these does.
    #[inline]
    pub fn of(&self, resources: Resources) -> u64 {
        places(resources).map(|place| self.0[place].0.load(Ordering::Acquire)).sum()
    }

    pub fn now(&self) -> Moment {
        Moment(std::array::from_fn(|place| self.0[place].0.load(Ordering::Acquire)))
    }

    /// Whether none of these that has a version has changed since.
    #[inline]
    pub fn stand(&self, resources: Resources, since: &Moment) -> bool {
        places(resources).all(|place| self.0[place].0.load(Ordering::Acquire) == since.0[place])
    }
}
