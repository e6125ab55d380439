//! An engine's random numbers, by SplitMix64: its state is one counter, so it needs no lock.

use super::number::bit_length;
use dashu_int::{IBig, UBig};
use std::hash::{BuildHasher, RandomState};

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub struct Random {
    state: AtomicU64,
    is_seeded: AtomicBool,
}

impl Default for Random {
    fn default() -> Random {
        Random { state: AtomicU64::new(fresh_seed()), is_seeded: AtomicBool::new(false) }
    }
}

fn fresh_seed() -> u64 {
    RandomState::new().hash_one(())
}

impl Random {
    /// Restarts the sequence; from an unpredictable place if there is no seed.
    pub fn seed(&self, seed: Option<u64>) {
        self.state.store(seed.unwrap_or_else(fresh_seed), Ordering::Relaxed);
        self.is_seeded.store(seed.is_some(), Ordering::Relaxed);
    }

    /// Whether a program could tell that a number had not been drawn.
    pub fn is_seeded(&self) -> bool {
        self.is_seeded.load(Ordering::Relaxed)
    }

    #[cfg(test)]
    pub fn state(&self) -> u64 {
        self.state.load(Ordering::Relaxed)
    }

    fn word(&self) -> u64 {
        const STEP: u64 = 0x9E37_79B9_7F4A_7C15;
        let word = self.state.fetch_add(STEP, Ordering::Relaxed).wrapping_add(STEP);
        let word = (word ^ (word >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let word = (word ^ (word >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        word ^ (word >> 31)
    }

    /// Strictly between 0 and 1.
    pub(super) fn float(&self) -> f64 {
        ((self.word() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// Uniform from 0 up to a positive limit.
    pub(super) fn below(&self, limit: &IBig) -> IBig {
        let bits = bit_length(limit);
        loop {
            let words: smallvec::SmallVec<[u64; 2]> = (0..bits.div_ceil(64)).map(|_| self.word()).collect();
            let candidate = IBig::from(UBig::from_words(&words) >> (words.len() * 64 - bits));
            if candidate < *limit {
                return candidate;
            }
        }
    }
}
