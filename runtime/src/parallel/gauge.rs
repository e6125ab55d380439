//! How forks at one place have fared. After each loss in a row it rests twice as long.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

const SHORTEST_REST_MICROSECONDS: u64 = 10;
/// The longest rest is about a second.
const MOST_LOSSES: u32 = 17;

#[derive(Default)]
pub struct Gauge {
    losses: AtomicU32,
    wins: AtomicU32,
    rests_until: AtomicU64,
}

/// Microseconds since the first time that anybody asked.
pub fn now() -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_micros() as u64
}

impl Gauge {
    pub fn is_resting(&self, now: u64) -> bool {
        self.rests_until.load(Relaxed) > now
    }

    /// Wins since the last wrong guess.
    pub fn wins(&self) -> u32 {
        self.wins.load(Relaxed)
    }

    pub fn win(&self) {
        self.losses.store(0, Relaxed);
        self.wins.store(self.wins().saturating_add(1), Relaxed);
    }

    /// The guess was right, but there was too little work in it.
    pub fn draw(&self) {
        self.rest(1);
    }

    pub fn lose(&self) {
        self.wins.store(0, Relaxed);
        self.rest(2);
    }

    fn rest(&self, penalty: u32) {
        let losses = (self.losses.load(Relaxed) + penalty).min(MOST_LOSSES);
        self.losses.store(losses, Relaxed);
        self.rests_until.store(now() + (SHORTEST_REST_MICROSECONDS << losses), Relaxed);
    }
}
