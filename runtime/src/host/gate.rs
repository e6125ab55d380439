//! Quiescence: moments when one query has the engine to itself, in which atoms and erased clauses
//! are freed.
//!
//! A query counts itself and then looks at the gate. A reclaimer closes the gate and then looks at
//! the counts. All four steps are `SeqCst`, so at least one of the two sees the other.

use crate::sync::{AtomicBool, AtomicUsize, Instant, Mutex, MutexGuard, Ordering::SeqCst, sleep};
use std::time::Duration;

/// How long new queries may be held back for the open ones to end, and how soon again if in vain.
const PATIENCE: Duration = Duration::from_millis(10);
const REST: Duration = Duration::from_millis(500);
const NAP: Duration = Duration::from_micros(50);

/// On cache lines of its own, so that threads in different lanes write to nothing in common.
#[derive(Default)]
#[repr(align(128))]
struct OpenQueries(AtomicUsize);

pub struct Gate {
    lanes: Box<[OpenQueries]>,
    /// No query has entered by this lane or a higher one.
    lanes_used: AtomicUsize,
    is_closed: AtomicBool,
    /// Held while it is closed. The time is when waiting last came to nothing.
    keeper: Mutex<Option<Instant>>,
}

/// No query starts while this lives.
pub struct Quiescence<'a> {
    gate: &'a Gate,
    keeper: MutexGuard<'a, Option<Instant>>,
}

impl Drop for Quiescence<'_> {
    fn drop(&mut self) {
        self.gate.is_closed.store(false, SeqCst);
    }
}

impl Gate {
    pub fn new(lanes: usize) -> Gate {
        Gate {
            lanes: (0..lanes).map(|_| OpenQueries::default()).collect(),
            lanes_used: AtomicUsize::new(0),
            is_closed: AtomicBool::new(false),
            keeper: Mutex::default(),
        }
    }

    /// Counts a query as open, once the gate is.
    #[inline]
    pub fn enter(&self, lane: usize) {
        if lane >= self.lanes_used.load(SeqCst) {
            self.lanes_used.fetch_max(lane + 1, SeqCst);
        }
        loop {
            self.lanes[lane].0.fetch_add(1, SeqCst);
            if !self.is_closed.load(SeqCst) {
                return;
            }
            self.leave(lane);
            drop(self.keeper.lock());
        }
    }

    #[inline]
    pub fn leave(&self, lane: usize) {
        self.lanes[lane].0.fetch_sub(1, SeqCst);
    }

    fn has_one_query(&self) -> bool {
        let used = &self.lanes[..self.lanes_used.load(SeqCst)];
        used.iter().map(|queries| queries.0.load(SeqCst)).sum::<usize>() == 1
    }

    /// For an open query: `None` if there is another. Busy threads may never all be between
    /// queries at once, so an urgent caller makes such a moment.
    pub fn quiesce(&self, is_urgent: bool) -> Option<Quiescence<'_>> {
        let keeper = (is_urgent || self.has_one_query()).then(|| self.keeper.try_lock())??;
        let may_wait = is_urgent && keeper.is_none_or(|given_up| given_up.elapsed() > REST);
        (may_wait || self.has_one_query()).then(|| self.is_closed.store(true, SeqCst))?;
        let (mut quiescence, closed) = (Quiescence { gate: self, keeper }, Instant::now());
        while !self.has_one_query() {
            may_wait.then_some(())?;
            if closed.elapsed() > PATIENCE {
                *quiescence.keeper = Some(Instant::now());
                return None;
            }
            sleep(NAP);
        }
        Some(quiescence)
    }
}
