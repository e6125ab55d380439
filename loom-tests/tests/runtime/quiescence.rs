//! Races between a query that starts or ends and one that closes the gate.

use std::sync::Arc;

use loom::thread::{self, JoinHandle};

use crate::host::Gate;
use crate::script::check;
use crate::sync::UnsafeCell;

struct Engine {
    gate: Gate,
    /// What queries read and a reclaimer frees. Loom fails the model if the two are not ordered.
    atoms: UnsafeCell<()>,
}

// SAFETY: the cell holds nothing.
unsafe impl Sync for Engine {}

impl Engine {
    /// With a query open in lane 0.
    fn new() -> Arc<Engine> {
        let engine = Engine { gate: Gate::new(2), atoms: UnsafeCell::default() };
        engine.gate.enter(0);
        Arc::new(engine)
    }

    fn reclaim(&self, is_urgent: bool) -> bool {
        self.gate.quiesce(is_urgent).map(|_quiescence| self.atoms.with_mut(|_| ())).is_some()
    }

    fn spawn_query(self: &Arc<Self>, lane: usize, work: fn(&Engine)) -> JoinHandle<()> {
        let engine = Arc::clone(self);
        thread::spawn(move || {
            engine.gate.enter(lane);
            engine.atoms.with(|_| ());
            work(&engine);
            engine.gate.leave(lane);
        })
    }
}

fn a_query_races_closing(lane: usize, is_urgent: bool) {
    check(4, move || {
        let engine = Engine::new();
        let query = engine.spawn_query(lane, |_| ());
        engine.reclaim(is_urgent);
        query.join().expect("the query does not panic");
        assert!(engine.reclaim(false), "a query that has ended is still counted");
    });
}

#[test]
fn a_query_in_a_new_lane_races_closing() {
    a_query_races_closing(1, false);
}

#[test]
fn a_query_in_the_reclaimers_lane_races_closing() {
    a_query_races_closing(0, false);
}

#[test]
fn a_query_races_a_reclaimer_that_waits() {
    a_query_races_closing(1, true);
}

/// Each would wait for the other to end.
#[test]
fn two_queries_reclaim_at_once() {
    check(3, || {
        let engine = Engine::new();
        let other = engine.spawn_query(1, |engine| _ = engine.reclaim(true));
        engine.atoms.with(|_| ());
        engine.reclaim(true);
        engine.gate.leave(0);
        other.join().expect("the other query does not panic");
    });
}

/// The query at the gate may be one that the open query needs, as when a host predicate asks one.
#[test]
fn a_reclaimer_gives_up_on_a_query_that_does_not_end() {
    check(3, || {
        let engine = Engine::new();
        engine.gate.enter(1);
        let nested = engine.spawn_query(1, |_| ());
        assert!(!engine.reclaim(true));
        nested.join().expect("the nested query does not panic");
    });
}
