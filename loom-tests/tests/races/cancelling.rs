//! Races over who has a job, and when it is gone.

use std::sync::Arc;

use loom::cell::UnsafeCell;
use modelled_scheduler::{Arrival, Ending, Order, Pause};

use crate::script::{Script, Tally, check, pool, run, set, solve};

#[test]
fn the_owner_takes_back_a_task_as_a_thief_steals_it() {
    check(4, || {
        let (runs, stolen) = (Tally::default(), Tally::default());
        let thief = Script::new({
            let runs = runs.clone();
            move |_, _| {
                runs.add();
                Pause::Answered
            }
        });
        let root = Script::arriving(0, set([]), {
            let stolen = stolen.clone();
            move |_, arrival| match arrival {
                Arrival::TakenBack(_) => {}
                Arrival::Ended(_, Ending::Answered) => stolen.add(),
                _ => panic!("the job was lost"),
            }
        });
        run(2, root.after(|frame, context| frame.offer(context, 0, set([]), false, thief)));
        assert_eq!(runs.get(), stolen.get());
    });
}

/// The outer thief is cancelled while it is queued, running, parked on the inner one, or ended.
#[test]
fn cancellation_of_a_nested_frame() {
    check(2, || {
        let root = Script::new(|frame, context| {
            let (outer_drops, inner_drops) = (Tally::default(), Tally::default());
            let inner = Script::new({
                let outer_drops = outer_drops.clone();
                move |_, context| {
                    // Gives the other threads their turn in the middle of this job.
                    let cancelled = context.is_cancelled();
                    assert_eq!(outer_drops.get(), 0, "a thief outlived its owner");
                    if cancelled { Pause::Stopped } else { Pause::Answered }
                }
            });
            let inner = inner.counting_drop(&inner_drops);
            let offered = Arc::new(loom::sync::Notify::new());
            let outer = Script::arriving(0, set([]), |_, _| {}).after({
                let offered = Arc::clone(&offered);
                move |frame, context| {
                    frame.offer(context, 0, set([]), false, inner);
                    offered.notify();
                }
            });
            frame.offer(context, 1, set([]), false, outer.counting_drop(&outer_drops));
            offered.wait();
            frame.withdraw(1);
            assert_eq!((outer_drops.get(), inner_drops.get()), (1, 1));
            Pause::Answered
        });
        run(3, root);
    });
}

#[test]
fn shutdown_with_work_in_flight() {
    check(3, || {
        let drops = Tally::default();
        let jobs = [Script::answering(), Script::endless()].map(|job| job.counting_drop(&drops));
        let root = Script::answering().after(|frame, context| {
            for (literal, job) in jobs.into_iter().enumerate() {
                frame.offer(context, literal, set([]), false, job);
            }
        });
        let pool = pool(2);
        let (mut root, _) = pool.run(root);
        drop(pool);
        let arrival = root.frame.arrive(0, set([]));
        assert!(matches!(arrival, Arrival::TakenBack(_) | Arrival::Ended(_, Ending::Answered)));
        drop((arrival, root));
        assert_eq!(drops.get(), 2);
    });
}

#[test]
fn a_consumer_fails_as_its_producer_finishes() {
    check(3, || {
        let (failures, reports, drops) = (Tally::default(), Tally::default(), Tally::default());
        let consumer = Script::new({
            let failures = failures.clone();
            move |_, _| {
                failures.add();
                Pause::Failed
            }
        });
        let (consumer, at_heartbeat) = (consumer.counting_drop(&drops), reports.clone());
        let root = Script::arriving(1, set([]), {
            let (failures, at_arrival) = (failures.clone(), reports.clone());
            move |_, arrival| match arrival {
                Arrival::Ended(_, Ending::Failed) => at_arrival.add(),
                Arrival::TakenBack(_) => assert_eq!(failures.get(), 0),
                Arrival::Run => assert_eq!(at_arrival.get(), 1, "the consumer was lost"),
                _ => panic!("a failure that is not decisive gives no order"),
            }
        });
        let root = root.after(move |frame, context| {
            frame.offer(context, 1, set([]), false, consumer);
            if frame.has_stopped(1) && frame.recall(1).is_some() {
                at_heartbeat.add();
            }
            solve(frame, 0);
        });
        run(2, root);
        assert_eq!(reports.get(), failures.get(), "a failure must be found exactly once");
        assert_eq!(drops.get(), 1);
    });
}

/// Stands for the owner's heap. Loom fails the model if two accesses are not ordered.
struct Heap(UnsafeCell<u32>);

// SAFETY: loom runs one thread at a time, and panics before an unordered access takes place.
unsafe impl Sync for Heap {}

impl Heap {
    fn new() -> Arc<Self> {
        let heap = Self(UnsafeCell::new(0));
        heap.write(1);
        Arc::new(heap)
    }

    fn write(&self, value: u32) {
        // SAFETY: as for `Sync`.
        self.0.with_mut(|cell| unsafe { *cell = value });
    }

    fn reader(self: &Arc<Self>) -> Script {
        let heap = Arc::clone(self);
        Script::new(move |_, context| {
            // Gives the other threads their turn while this job is running.
            let _ = context.is_cancelled();
            // SAFETY: as for `Sync`.
            assert_eq!(heap.0.with(|cell| unsafe { *cell }), 1);
            Pause::Answered
        })
    }
}

#[test]
fn a_thief_reads_memory_that_the_owner_overwrites_after_withdraw() {
    check(4, || {
        let root = Script::new(|frame, context| {
            let heap = Heap::new();
            frame.offer(context, 1, set([]), false, heap.reader());
            frame.withdraw(1);
            heap.write(2);
            Pause::Answered
        });
        run(2, root);
    });
}

#[test]
fn a_thief_reads_memory_that_the_owner_overwrites_after_an_order() {
    check(3, || {
        let root = Script::new(|frame, context| {
            let heap = Heap::new();
            solve(frame, 0);
            assert!(matches!(frame.arrive(1, set([0])), Arrival::Run));
            frame.offer(context, 2, set([0]), false, heap.reader());
            frame.offer_ended(3, set([0]), true, Script::failing(), Ending::Failed);
            assert_eq!(frame.take_order(), Some(Order::Redo(0)));
            heap.write(2);
            Pause::Answered
        });
        run(2, root);
    });
}

/// The second half of a split recursion reads the owner's list, and has split its own part again.
/// The owner may free the list only when both thieves are gone.
#[test]
fn reclaiming_a_list_races_the_thief_of_a_thief() {
    check(2, || {
        let root = Script::new(|frame, context| {
            let heap = Heap::new();
            let quarter = heap.reader();
            let half = heap.reader().after(|frame, context| frame.offer(context, 1, set([]), false, quarter));
            frame.offer(context, 1, set([]), false, half);
            drop(frame.recall(1));
            heap.write(2);
            Pause::Answered
        });
        run(3, root);
    });
}
