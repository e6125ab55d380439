//! What each host thread keeps to itself, so that a short query writes to no memory that another
//! thread uses: a machine that is ready to run, a reference count, and its share of the counts.

use super::Gate;
use crate::engine::{Engine, Runtime};
use crate::machine::{Counters, Runner};
use andiron_scheduler::{Context, Pool};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// More threads than this share lanes, which costs only speed.
const LANES: usize = 128;

/// The numbers of the threads that have ended, and how many have ever been given out.
static FREE_NUMBERS: Mutex<Vec<usize>> = Mutex::new(Vec::new());
static NUMBERS_GIVEN: AtomicUsize = AtomicUsize::new(0);

/// Numbers are used again, so that short-lived threads do not each leave a machine behind.
struct ThreadNumber(usize);

impl Drop for ThreadNumber {
    fn drop(&mut self) {
        FREE_NUMBERS.lock().push(self.0);
    }
}

thread_local! {
    static NUMBER: ThreadNumber = ThreadNumber(
        FREE_NUMBERS.lock().pop().unwrap_or_else(|| NUMBERS_GIVEN.fetch_add(1, Ordering::Relaxed)),
    );
}

#[inline]
fn own_lane() -> usize {
    NUMBER.try_with(|number| number.0 % LANES).unwrap_or(0)
}

#[derive(Default)]
#[repr(align(128))]
struct Tally {
    counters: Mutex<Counters>,
}

/// An engine's counts, by lane.
pub struct Tallies([OnceLock<Box<Tally>>; LANES]);

impl Default for Tallies {
    fn default() -> Tallies {
        Tallies([const { OnceLock::new() }; LANES])
    }
}

impl Tallies {
    fn of(&self, lane: usize) -> &Tally {
        self.0[lane].get_or_init(Box::default)
    }

    fn used(&self) -> impl Iterator<Item = &Tally> {
        self.0
            .iter()
            .take(NUMBERS_GIVEN.load(Ordering::Relaxed).max(1))
            .filter_map(|tally| Some(&**tally.get()?))
    }

    pub fn add(&self, counters: &Counters) {
        self.of(own_lane()).counters.lock().add(counters);
    }

    pub fn counters(&self) -> Counters {
        let mut sum = Counters::default();
        self.used().for_each(|tally| sum.add(&tally.counters.lock()));
        sum
    }
}

impl Default for Gate {
    fn default() -> Gate {
        Gate::new(LANES)
    }
}

/// Counts as an open query, so no atom and no erased clause is freed while it lives.
pub struct Hold<'a> {
    gate: &'a Gate,
    lane: usize,
}

impl Engine {
    /// For looking at the program from outside any query.
    pub(crate) fn hold_atoms(&self) -> Hold<'_> {
        let lane = own_lane();
        self.gate.enter(lane);
        Hold { gate: &self.gate, lane }
    }
}

impl Drop for Hold<'_> {
    fn drop(&mut self) {
        self.gate.leave(self.lane);
    }
}

/// A machine, and the view of the pool that it runs with until it first has to wait.
pub struct Seated {
    pub runner: Runner,
    pub context: Context<Runner>,
}

#[repr(align(128))]
pub struct Lane {
    number: usize,
    idle: Mutex<Option<Seated>>,
    pub engine: Arc<Engine>,
    pub pool: Arc<Pool<Runner>>,
}

pub struct Lanes([OnceLock<Arc<Lane>>; LANES]);

impl Default for Lanes {
    fn default() -> Lanes {
        Lanes([const { OnceLock::new() }; LANES])
    }
}

impl Runtime {
    pub(crate) fn lane(&self) -> &Arc<Lane> {
        let number = own_lane();
        self.lanes.0[number].get_or_init(|| {
            let (engine, pool) = (self.engine.clone(), self.pool.clone());
            Arc::new(Lane { number, idle: Mutex::default(), engine, pool })
        })
    }
}

impl Lane {
    /// Counts a query as open, and gives it an empty machine.
    pub fn open(&self) -> std::io::Result<Seated> {
        let idle = self.idle.lock().take();
        let seated = match idle {
            Some(seated) => seated,
            None => Seated { runner: Runner::for_query(&self.engine)?, context: self.pool.visitor() },
        };
        self.engine.gate.enter(self.number);
        Ok(seated)
    }

    pub fn close(&self, seated: Option<Seated>) {
        let kept = seated.and_then(|mut seated| seated.runner.recycle().then_some(seated));
        self.engine.gate.leave(self.number);
        if let Some(seated) = kept {
            let displaced = self.idle.lock().replace(seated);
            drop(displaced);
        }
    }
}
