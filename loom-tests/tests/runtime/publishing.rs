//! Races between a stream's producer, which binds and unbinds, and a consumer that reads its heap.
//!
//! The producer hands a new mark over by recalling the consumer, widening its window, and offering
//! it again. No cell is written with any ordering, so that hand-over is all that orders them.

use std::sync::Arc;

use modelled_scheduler::{Context, Frame, Pause};

use crate::parallel::batch::{HOLDERS, Outlet};
use crate::parallel::window::Window;
use crate::script::{Script, check, run, set};
use crate::sync::{UnsafeCell, word};
use crate::term::{Address, Cell, Tag};

const HEAP_CELLS: usize = 24;
const CONSUMER: usize = 1;

/// Walks a list of integers.
#[derive(Clone)]
struct Consumer {
    window: Window,
    rest: Cell,
    items: Vec<i64>,
}

impl Consumer {
    fn run(&mut self) -> Pause<Script> {
        while self.rest != Cell::NIL {
            if self.rest.is_variable() {
                match self.window.dereference(self.rest) {
                    Ok(value) => self.rest = value,
                    Err(awaited) => {
                        self.rest = awaited;
                        return Pause::Stopped;
                    }
                }
            } else {
                self.items.push(self.rest.raw_argument(0).small_value());
                // Not dereferenced, so it may be the reference to a holder that is not yet published.
                self.rest = self.rest.raw_argument(1);
            }
        }
        Pause::Answered
    }
}

struct SharedConsumer(UnsafeCell<Option<Consumer>>);

// SAFETY: loom runs one thread at a time, and panics before an unordered access takes place.
unsafe impl Sync for SharedConsumer {}

impl SharedConsumer {
    fn with<T>(&self, work: impl FnOnce(&mut Consumer) -> T) -> T {
        // SAFETY: as for `Sync`.
        self.0.with_mut(|consumer| work(unsafe { &mut *consumer }.as_mut().expect("it has been made")))
    }
}

struct Producer<'a> {
    frame: &'a mut Frame<Script>,
    context: &'a Context<Script>,
    base: Address,
    top: Address,
    pinned: Address,
    outlet: Outlet,
    consumer: Arc<SharedConsumer>,
}

impl Producer<'_> {
    fn allocate(&mut self, cells: usize) -> Address {
        self.top = self.top.add(cells);
        self.top.sub(cells)
    }

    /// `[item|Tail]`, and the place of its tail.
    fn pair(&mut self, item: i64) -> (Cell, Address) {
        let pair = self.allocate(2);
        pair.write(Cell::small(item));
        pair.add(1).unbind();
        (Cell::pointer(Tag::List, pair), pair.add(1))
    }

    fn bind(&mut self, variable: Address, value: Cell) {
        if variable < self.pinned {
            variable.bind_through(self.outlet.holder(variable).expect("there are enough holders"), value);
        } else {
            variable.write(value);
        }
    }

    /// Adds an item to the list, and returns the new tail.
    fn extend(&mut self, tail: Address, item: i64) -> Address {
        let (pair, next) = self.pair(item);
        self.bind(tail, pair);
        next
    }

    fn backtrack(&mut self, variable: Address, top: Address) {
        variable.write_shared(Cell::reference(variable));
        self.top = top;
    }

    /// The consumer must not be running.
    fn publish(&mut self) {
        self.outlet.close_batch(&[]);
        self.pinned = self.top;
        let mark = self.allocate(HOLDERS);
        self.outlet.open_batch(mark);
        self.consumer.with(|consumer| consumer.window = Window::default().extended(self.base..self.pinned));
    }

    fn offer(&mut self, job: Script) {
        self.frame.offer(self.context, CONSUMER, set([]), false, job);
    }

    fn recall(&mut self) -> Script {
        self.frame.recall(CONSUMER).expect("a consumer is never lost")
    }

    /// At a safepoint: gives the consumer the next batch if it has used up its own.
    fn feed(&mut self) {
        if self.frame.has_stopped(CONSUMER) {
            let job = self.recall();
            self.publish();
            self.offer(job);
        }
    }

    /// Ends the list, and returns all that the consumer has read of it.
    fn finish(mut self, tail: Address) -> Vec<i64> {
        self.bind(tail, Cell::NIL);
        drop(self.recall());
        self.publish();
        self.consumer.with(|consumer| {
            assert!(matches!(consumer.run(), Pause::Answered), "the consumer starved");
            consumer.items.clone()
        })
    }
}

/// Calls `produce` with `Tail` once a consumer of `[0|Tail]` has been offered.
fn stream(preemptions: usize, produce: fn(Producer<'_>, Address)) {
    check(preemptions, move || {
        let root = Script::new(move |frame, context| {
            let base = Address(word::new_heap(HEAP_CELLS));
            let consumer = Arc::new(SharedConsumer(UnsafeCell::default()));
            let (outlet, shared) = (Outlet::default(), Arc::clone(&consumer));
            let mut producer = Producer { frame, context, base, top: base, pinned: base, outlet, consumer };
            let (list, tail) = producer.pair(0);
            let start = Consumer { window: Window::default(), rest: list, items: Vec::new() };
            // SAFETY: as for `Sync`.
            shared.0.with_mut(|consumer| unsafe { *consumer = Some(start) });
            producer.publish();
            producer.offer(Script::new(move |_, _| shared.with(Consumer::run)));
            produce(producer, tail);
            Pause::Answered
        });
        run(2, root);
    });
}

#[test]
fn reading_races_binding_and_publishing() {
    stream(3, |mut producer, tail| {
        let tail = producer.extend(tail, 1);
        producer.feed();
        let tail = producer.extend(tail, 2);
        assert_eq!(producer.finish(tail), [0, 1, 2]);
    });
}

/// The consumer may copy the reference to the holder, and follow it after the next publication.
#[test]
fn reading_races_a_binding_that_is_undone_before_it_is_published() {
    stream(3, |mut producer, tail| {
        let choice = producer.top;
        producer.extend(tail, 9);
        producer.backtrack(tail, choice);
        producer.feed();
        let tail = producer.extend(tail, 1);
        assert_eq!(producer.finish(tail), [0, 1]);
    });
}

/// Backtracking below a mark puts the consumer back, and then uses the batch's cells again.
#[test]
fn reading_races_the_withdrawal_of_a_batch() {
    stream(2, |mut producer, tail| {
        let choice = producer.top;
        producer.extend(tail, 9);
        let job = producer.recall();
        let checkpoint = producer.consumer.with(|consumer| consumer.clone());
        producer.publish();
        producer.offer(job);

        let job = producer.recall();
        producer.outlet.batches.truncate(1);
        producer.pinned = producer.outlet.batches[0].mark;
        producer.consumer.with(|consumer| *consumer = checkpoint);
        producer.offer(job);
        producer.backtrack(tail, choice);
        let tail = producer.extend(tail, 1);
        assert_eq!(producer.finish(tail), [0, 1]);
    });
}
