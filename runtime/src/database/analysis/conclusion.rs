//! A result of the analysis, kept with the version of the program that it was reached at.

use crate::engine::Engine;
use andiron_dataflow::Resources;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Default)]
pub struct Conclusion(AtomicU64);

/// Read before the program is, so that a change in between makes the result stale.
#[derive(Clone, Copy)]
pub(super) struct Edition(u32);

impl Engine {
    #[inline]
    pub(super) fn edition(&self) -> Edition {
        // Never zero, which is for no result.
        Edition((self.versions.of(Resources::PROGRAM) as u32) << 1 | 1)
    }
}

impl Conclusion {
    #[inline]
    pub(super) fn get(&self, edition: Edition) -> Option<u32> {
        let word = self.0.load(Relaxed);
        (word >> 32 == edition.0.into()).then_some(word as u32)
    }

    pub(super) fn set(&self, edition: Edition, bits: u32) {
        self.0.store(u64::from(edition.0) << 32 | u64::from(bits), Relaxed);
    }

    #[inline]
    pub fn get_or(&self, engine: &Engine, conclude: impl FnOnce() -> u32) -> u32 {
        let edition = engine.edition();
        self.get(edition).unwrap_or_else(|| {
            let bits = conclude();
            self.set(edition, bits);
            bits
        })
    }
}
