//! Loom's models of the primitives. Loom runs all of a model's threads on one real thread, so a
//! thread-local here is global to the model.

use std::cell::Cell;
use std::ops::Deref;
use std::time::Duration;

pub(crate) use loom::sync::MutexGuard;
pub(crate) use loom::sync::atomic::{AtomicU8, AtomicU64, Ordering, fence};

/// Loom keeps a `SeqCst` load from reading an overwritten value only if a `SeqCst` store wrote
/// that value. It does not count the initial value as one, so these store it again.
macro_rules! sequentially_consistent {
    ($atomic:ident, $value:ty) => {
        pub(crate) struct $atomic(loom::sync::atomic::$atomic);

        impl $atomic {
            pub(crate) fn new(value: $value) -> Self {
                let atomic = loom::sync::atomic::$atomic::new(value);
                atomic.store(value, Ordering::SeqCst);
                Self(atomic)
            }
        }

        impl Default for $atomic {
            fn default() -> Self {
                Self::new(<$value>::default())
            }
        }

        impl Deref for $atomic {
            type Target = loom::sync::atomic::$atomic;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }
    };
}

sequentially_consistent!(AtomicBool, bool);
sequentially_consistent!(AtomicUsize, usize);

#[derive(Default)]
pub(crate) struct Mutex<T>(loom::sync::Mutex<T>);

impl<T> Mutex<T> {
    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().expect("a model panicked")
    }

    pub(crate) fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        self.0.try_lock().ok()
    }
}

/// Freeing it counts as a write, so loom reports a read that is not ordered before that.
#[derive(Default)]
pub(crate) struct UnsafeCell<T>(loom::cell::UnsafeCell<T>);

impl<T> Deref for UnsafeCell<T> {
    type Target = loom::cell::UnsafeCell<T>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> Drop for UnsafeCell<T> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.0.with_mut(|_| ());
        }
    }
}

thread_local! {
    static CLOCK: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Time passes only in `sleep`, so no model depends on how fast it is run.
#[derive(Clone, Copy)]
pub(crate) struct Instant(Duration);

impl Instant {
    pub(crate) fn now() -> Instant {
        Instant(CLOCK.get())
    }

    pub(crate) fn elapsed(&self) -> Duration {
        CLOCK.get() - self.0
    }
}

/// Oversleeps, so that a wait of some milliseconds runs out in a few turns.
pub(crate) fn sleep(duration: Duration) {
    CLOCK.set(CLOCK.get() + duration.max(Duration::from_millis(6)));
    loom::thread::yield_now();
}

/// Loom watches the words of one heap. Any other address is a record's, which never changes.
pub(crate) mod word {
    use super::{AtomicU64, Ordering};
    use std::cell::RefCell;
    use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};
    use std::rc::Rc;

    /// Lower than any allocation.
    const HEAP_BASE: usize = 4096;

    #[derive(Default)]
    struct Word {
        value: AtomicU64,
        /// Read by an atomic access and written by a plain one, so that loom reports their race.
        access: loom::cell::UnsafeCell<()>,
    }

    thread_local! {
        static HEAP: RefCell<Vec<Rc<Word>>> = RefCell::default();
    }

    /// Replaces the watched heap, and returns its address.
    pub(crate) fn new_heap(words: usize) -> usize {
        HEAP.set((0..words).map(|_| Rc::default()).collect());
        HEAP_BASE
    }

    fn watched(address: usize) -> Option<Rc<Word>> {
        HEAP.with_borrow(|heap| heap.get((address - HEAP_BASE) / size_of::<u64>()).cloned())
    }

    pub(crate) unsafe fn load(address: usize) -> u64 {
        let Some(word) = watched(address) else {
            // SAFETY: the caller vouches for the address.
            return unsafe { with_exposed_provenance::<u64>(address).read() };
        };
        let value = word.value.load(Ordering::Relaxed);
        word.access.with(|_| value)
    }

    pub(crate) unsafe fn store(address: usize, value: u64) {
        let word = watched(address).expect("only a heap is shared while it changes");
        word.value.store(value, Ordering::Relaxed);
        word.access.with(|_| ());
    }

    pub(crate) unsafe fn write(address: usize, value: u64) {
        let Some(word) = watched(address) else {
            // SAFETY: the caller vouches for the address, and has the word to itself.
            return unsafe { with_exposed_provenance_mut::<u64>(address).write(value) };
        };
        word.value.store(value, Ordering::Relaxed);
        word.access.with_mut(|_| ());
    }
}
