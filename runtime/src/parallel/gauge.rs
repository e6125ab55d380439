//! The back-off of one place where forks are made. After each loss in a row it rests twice as long.

use crate::machine::Machine;
use crate::speculation::Venture;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

const SHORTEST_REST_MICROSECONDS: u64 = 10;
/// While the budget is short it pays for few forks, and other places must get their turn.
const REST_WHEN_SHORT_MICROSECONDS: u64 = 5000;
/// The longest rest is about a second.
const MOST_LOSSES: u32 = 17;

#[derive(Default)]
pub struct Gauge {
    losses: AtomicU32,
    wins: AtomicU32,
    rests_until: AtomicU64,
    /// How many more thieves are to hand over their heaps without first trying to collect them.
    uncollected: AtomicU32,
}

/// Microseconds since the first time that anybody asked.
pub fn now() -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    super::simulation::now().unwrap_or_else(|| START.elapsed().as_micros() as u64)
}

impl Gauge {
    pub fn is_resting(&self, now: u64) -> bool {
        self.rests_until.load(Relaxed) > now
    }

    /// How many turns of a recursion the owner may keep. It doubles with each win, so that looking
    /// ahead is never long for the work that has been seen to pay.
    pub fn reach(&self) -> usize {
        const FIRST_REACH: usize = 256;
        const MOST_DOUBLINGS: u32 = 7;
        FIRST_REACH << self.wins.load(Relaxed).min(MOST_DOUBLINGS)
    }

    pub fn expects_garbage(&self) -> bool {
        self.uncollected.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err()
    }

    pub fn note_little_garbage(&self) {
        const BEFORE_NEXT_TRY: u32 = 8;
        self.uncollected.store(BEFORE_NEXT_TRY, Relaxed);
    }

    pub fn has_won(&self) -> bool {
        self.wins.load(Relaxed) > 0
    }

    pub fn keeps_losing(&self) -> bool {
        const IN_A_ROW: u32 = 4;
        self.losses.load(Relaxed) >= IN_A_ROW
    }

    pub fn win(&self) {
        self.losses.store(0, Relaxed);
        self.wins.store(self.wins.load(Relaxed).saturating_add(1), Relaxed);
    }

    fn rest(&self, penalty: u32, is_short: bool) {
        let losses = (self.losses.load(Relaxed) + penalty).min(MOST_LOSSES);
        self.losses.store(losses, Relaxed);
        let for_others = if is_short { REST_WHEN_SHORT_MICROSECONDS * u64::from(losses) } else { 0 };
        self.rests_until.store(now() + (SHORTEST_REST_MICROSECONDS << losses) + for_others, Relaxed);
    }
}

impl Machine {
    /// The guess was right, but there was too little work in it.
    pub(super) fn draw(&self, gauge: &Gauge) {
        gauge.rest(1, self.is_short(Venture::Forks));
    }

    pub(super) fn lose(&self, gauge: &Gauge) {
        gauge.wins.store(0, Relaxed);
        gauge.rest(2, self.is_short(Venture::Forks));
    }
}
