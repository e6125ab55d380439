//! Every concurrency primitive that the scheduler uses: the real ones, or loom's models of them.

#[cfg(loom)]
pub(crate) use modelled::*;
#[cfg(not(loom))]
pub(crate) use real::*;
// No ordering here rests on a reference count, so loom need not explore them.
pub(crate) use std::sync::Arc;

#[cfg(not(loom))]
mod real {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::time::{Duration, Instant};

    pub(crate) use crossbeam::deque::{Injector, Stealer, Worker};
    pub(crate) use crossbeam::utils::CachePadded;
    pub(crate) use parking_lot::{Condvar, Mutex, MutexGuard};
    pub(crate) use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering, fence};
    pub(crate) use std::thread;

    /// About one heartbeat: steals come in bursts, and a sleep with its wake-up costs as much.
    const SPIN_TIME: Duration = Duration::from_micros(80);
    /// Pause instructions between two looks at shared memory.
    const PAUSES_PER_LOOK: usize = 16;
    /// Now and then the core is offered to the thread that we may be waiting for.
    const LOOKS_PER_YIELD: usize = 16;

    pub(crate) fn wait<'a, T>(condvar: &Condvar, mut guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        match crate::simulation::current() {
            // Every wait is in a loop, so it may end early.
            Some(simulator) => MutexGuard::unlocked(&mut guard, || simulator.switch()),
            None => condvar.wait(&mut guard),
        }
        guard
    }

    pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> thread::Result<T> {
        catch_unwind(AssertUnwindSafe(work))
    }

    /// A short busy wait, to try before blocking.
    #[derive(Default)]
    pub(crate) struct Spin {
        started: Option<Instant>,
        looks: usize,
    }

    impl Spin {
        /// Pauses for a moment. Returns false when it is time to block instead.
        pub(crate) fn again(&mut self) -> bool {
            if crate::simulation::current().is_some() {
                return false;
            }
            self.looks += 1;
            if self.looks.is_multiple_of(LOOKS_PER_YIELD) {
                thread::yield_now();
            }
            (0..PAUSES_PER_LOOK).for_each(|_| std::hint::spin_loop());
            self.started.get_or_insert_with(Instant::now).elapsed() < SPIN_TIME
        }
    }
}

#[cfg(loom)]
mod modelled {
    use std::collections::VecDeque;

    use crossbeam::deque::Steal;

    use super::Arc;

    pub(crate) use crossbeam::utils::CachePadded;
    pub(crate) use loom::sync::atomic::{AtomicBool, AtomicUsize, Ordering, fence};
    pub(crate) use loom::sync::{Condvar, MutexGuard};
    pub(crate) use loom::thread;

    pub(crate) struct Mutex<T>(loom::sync::Mutex<T>);

    impl<T> Mutex<T> {
        pub(crate) fn new(value: T) -> Self {
            Self(loom::sync::Mutex::new(value))
        }

        pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
            self.0.lock().expect("a model panicked")
        }
    }

    pub(crate) fn wait<'a, T>(condvar: &Condvar, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        condvar.wait(guard).expect("a model panicked")
    }

    /// Catches nothing, because a panic is how loom reports a race.
    pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> std::thread::Result<T> {
        Ok(work())
    }

    /// Never spins, so that the models reach the blocking paths.
    #[derive(Default)]
    pub(crate) struct Spin {}

    impl Spin {
        pub(crate) fn again(&mut self) -> bool {
            false
        }
    }

    /// Stands in for all of crossbeam's queues, which loom cannot see into.
    pub(crate) struct Queue<T>(Arc<Mutex<VecDeque<T>>>);
    pub(crate) type Injector<T> = Queue<T>;
    pub(crate) type Stealer<T> = Queue<T>;
    pub(crate) type Worker<T> = Queue<T>;

    impl<T> Queue<T> {
        pub(crate) fn new() -> Self {
            Self(Arc::new(Mutex::new(VecDeque::new())))
        }

        pub(crate) fn new_fifo() -> Self {
            Self::new()
        }

        pub(crate) fn stealer(&self) -> Self {
            Self(Arc::clone(&self.0))
        }

        pub(crate) fn push(&self, item: T) {
            self.0.lock().push_back(item);
        }

        pub(crate) fn pop(&self) -> Option<T> {
            self.0.lock().pop_front()
        }

        pub(crate) fn steal(&self) -> Steal<T> {
            self.pop().map_or(Steal::Empty, Steal::Success)
        }

        pub(crate) fn is_empty(&self) -> bool {
            self.0.lock().is_empty()
        }
    }
}
