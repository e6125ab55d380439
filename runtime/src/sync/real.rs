//! The primitives that run.

pub(crate) use parking_lot::{Mutex, MutexGuard};
pub(crate) use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, AtomicUsize, Ordering, fence};
pub(crate) use std::thread::sleep;
pub(crate) use std::time::Instant;

/// Has loom's interface, which shows where each access begins and ends.
#[derive(Default)]
pub(crate) struct UnsafeCell<T>(std::cell::UnsafeCell<T>);

impl<T> UnsafeCell<T> {
    #[inline(always)]
    pub(crate) fn with<R>(&self, read: impl FnOnce(*const T) -> R) -> R {
        read(self.0.get())
    }

    #[inline(always)]
    pub(crate) fn with_mut<R>(&self, write: impl FnOnce(*mut T) -> R) -> R {
        write(self.0.get())
    }
}

/// Access to a word by its address, which must be live and aligned.
pub(crate) mod word {
    use super::{AtomicU64, Ordering};
    use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

    #[inline(always)]
    pub(crate) unsafe fn load(address: usize) -> u64 {
        // SAFETY: the caller vouches for the address.
        unsafe { (*with_exposed_provenance::<AtomicU64>(address)).load(Ordering::Relaxed) }
    }

    #[inline(always)]
    pub(crate) unsafe fn store(address: usize, value: u64) {
        // SAFETY: the caller vouches for the address.
        unsafe { (*with_exposed_provenance::<AtomicU64>(address)).store(value, Ordering::Relaxed) }
    }

    /// Not atomic, so no other thread may be using the word.
    #[inline(always)]
    pub(crate) unsafe fn write(address: usize, value: u64) {
        // SAFETY: the caller vouches for the address, and has the word to itself.
        unsafe { with_exposed_provenance_mut::<u64>(address).write(value) }
    }
}
