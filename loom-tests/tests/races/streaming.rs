//! A producer feeds its consumer by recalling it, widening what it may read, and offering it again.
//! The two halves of a split recursion share a heap in the same way.

use std::sync::Arc;

use loom::cell::UnsafeCell;
use modelled_scheduler::{Arrival, Ending, Pause};

use crate::script::{Script, Tally, check, run, set, solve};

/// The producer's bindings and how many of them are published. Loom fails the model if a read and
/// a write of either are not ordered.
struct Stream {
    items: [UnsafeCell<u32>; 2],
    published: UnsafeCell<usize>,
}

// SAFETY: loom runs one thread at a time, and panics before an unordered access takes place.
unsafe impl Sync for Stream {}

impl Stream {
    fn new() -> Arc<Self> {
        Arc::new(Self { items: [UnsafeCell::new(0), UnsafeCell::new(0)], published: UnsafeCell::new(0) })
    }

    fn bind(&self, index: usize, value: u32) {
        // SAFETY: as for `Sync`.
        self.items[index].with_mut(|cell| unsafe { *cell = value });
    }

    fn publish(&self, count: usize) {
        // SAFETY: as for `Sync`.
        self.published.with_mut(|cell| unsafe { *cell = count });
    }

    fn sum(&self) -> u32 {
        // SAFETY: as for `Sync`.
        let count = self.published.with(|cell| unsafe { *cell });
        // SAFETY: as for `Sync`.
        self.items[..count].iter().map(|item| item.with(|cell| unsafe { *cell })).sum()
    }

    /// A job that reads what is published, and pauses as `verdict` says for that sum.
    fn consumer(self: &Arc<Self>, verdict: impl Fn(u32) -> Pause<Script> + Send + 'static) -> Script {
        let stream = Arc::clone(self);
        Script::new(move |_, context| {
            // Gives the other threads their turn while this job is running.
            let _ = context.is_cancelled();
            verdict(stream.sum())
        })
    }
}

#[test]
fn publishing_races_withdrawing() {
    check(3, || {
        let root = Script::new(|frame, context| {
            let stream = Stream::new();
            stream.bind(0, 1);
            stream.publish(1);
            let consumer = stream.consumer(|sum| {
                assert!(sum == 1 || sum == 5, "read a binding that was half withdrawn");
                Pause::Stopped
            });
            frame.offer(context, 1, set([]), false, consumer);
            let consumer = frame.recall(1).expect("a recalled consumer is never lost");
            stream.bind(0, 5);
            frame.offer(context, 1, set([]), false, consumer);
            frame.withdraw(1);
            stream.bind(0, 0);
            Pause::Answered
        });
        run(2, root);
    });
}

/// The consumer starves on the first item. If the producer sees that in time it publishes the second.
#[test]
fn suspending_races_publishing() {
    check(3, || {
        let (starved, fed) = (Tally::default(), Tally::default());
        let root = Script::arriving(1, set([]), {
            let fed = fed.clone();
            move |_, arrival| match arrival {
                Arrival::TakenBack(_) => {}
                Arrival::Ended(_, ending) => {
                    assert_eq!(ending, if fed.get() == 1 { Ending::Answered } else { Ending::Stopped })
                }
                _ => panic!("the consumer was lost"),
            }
        });
        let root = root.after(move |frame, context| {
            let stream = Stream::new();
            stream.bind(0, 1);
            stream.publish(1);
            let consumer = stream.consumer({
                let starved = starved.clone();
                move |sum| {
                    if sum == 3 {
                        return Pause::Answered;
                    }
                    starved.add();
                    Pause::Stopped
                }
            });
            frame.offer(context, 1, set([]), false, consumer);
            stream.bind(1, 2);
            if frame.has_stopped(1) {
                assert_eq!(starved.get(), 1, "the consumer has not stopped");
                let consumer = frame.recall(1).expect("it has stopped");
                stream.publish(2);
                fed.add();
                frame.offer(context, 1, set([]), false, consumer);
            }
            solve(frame, 0);
        });
        run(2, root);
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

/// The second half's thief reads the owner's list, and has split its own part again. The owner may
/// free the list only when both are gone.
#[test]
fn reclaiming_a_list_races_the_thief_of_a_thief() {
    check(2, || {
        let root = Script::new(|frame, context| {
            let list = Stream::new();
            list.bind(0, 1);
            list.publish(1);
            let quarter = list.consumer(|sum| {
                assert_eq!(sum, 1);
                Pause::Answered
            });
            let half = list.consumer(|_| Pause::Stopped);
            let half = half.after(|frame, context| frame.offer(context, 1, set([]), false, quarter));
            frame.offer(context, 1, set([]), false, half);
            drop(frame.recall(1));
            list.bind(0, 0);
            Pause::Answered
        });
        run(3, root);
    });
}
