//! Moments when one query has the engine to itself, in which atoms and erased clauses are freed.

use super::lanes::Tally;
use crate::engine::Engine;
use parking_lot::{Mutex, MutexGuard};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

/// How long new queries may be held back for the open ones to end, and how soon again if in vain.
const PATIENCE: Duration = Duration::from_millis(10);
const REST: Duration = Duration::from_millis(500);
const NAP: Duration = Duration::from_micros(50);

#[derive(Default)]
pub struct Gate {
    is_closed: AtomicBool,
    /// Held while it is closed. The time is when waiting last came to nothing.
    keeper: Mutex<Option<Instant>>,
}

/// No query starts while this lives.
pub struct Solitude<'a> {
    gate: &'a Gate,
    keeper: MutexGuard<'a, Option<Instant>>,
}

impl Drop for Solitude<'_> {
    fn drop(&mut self) {
        self.gate.is_closed.store(false, SeqCst);
    }
}

impl Gate {
    /// Counts a query as open. Either it sees the gate closed, or the closer sees it.
    #[inline]
    pub(super) fn enter(&self, tally: &Tally) {
        tally.open_queries.fetch_add(1, SeqCst);
        while self.is_closed.load(SeqCst) {
            tally.open_queries.fetch_sub(1, SeqCst);
            drop(self.keeper.lock());
            tally.open_queries.fetch_add(1, SeqCst);
        }
    }
}

impl Engine {
    /// For an open query: `None` if there is another. Busy threads may never all be between
    /// queries at once, so an urgent caller makes such a moment.
    pub(crate) fn solitude(&self, is_urgent: bool) -> Option<Solitude<'_>> {
        let is_alone = || self.tallies.open_queries() == 1;
        let keeper = (is_urgent || is_alone()).then(|| self.gate.keeper.try_lock())??;
        let may_wait = is_urgent && keeper.is_none_or(|given_up| given_up.elapsed() > REST);
        (may_wait || is_alone()).then(|| self.gate.is_closed.store(true, SeqCst))?;
        let (mut solitude, closed) = (Solitude { gate: &self.gate, keeper }, Instant::now());
        while !is_alone() {
            may_wait.then_some(())?;
            if closed.elapsed() > PATIENCE {
                *solitude.keeper = Some(Instant::now());
                return None;
            }
            std::thread::sleep(NAP);
        }
        Some(solitude)
    }
}
