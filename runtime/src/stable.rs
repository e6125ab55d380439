//! Pointers to things that live as long as their engine.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::ptr::NonNull;

/// Points at a boxed value that the engine owns and frees only when it is dropped, or, for
/// clause buckets, when no machine can reach it. Copying one touches no reference count.
#[repr(transparent)]
pub struct Stable<T>(NonNull<T>);

impl<T> Stable<T> {
    pub const fn new(value: &T) -> Stable<T> {
        Stable(NonNull::from_ref(value))
    }

    pub fn address(self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    /// The inverse of `address`; `None` for zero.
    pub fn from_address(address: usize) -> Option<Stable<T>> {
        NonNull::new(std::ptr::with_exposed_provenance_mut(address)).map(Stable)
    }

    /// The value, for longer than this pointer is borrowed.
    #[inline(always)]
    pub fn get<'a>(self) -> &'a T {
        // SAFETY: the owner keeps the value alive while any pointer to it is in use.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Deref for Stable<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.get()
    }
}

impl<T> Clone for Stable<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Stable<T> {}

impl<T> PartialEq for Stable<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Stable<T> {}

impl<T> Hash for Stable<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> std::fmt::Debug for Stable<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:p}", self.0)
    }
}

// SAFETY: it gives shared access only, and everything that an engine owns is shared between its
// threads. There is no bound on `T` because predicates, code and modules refer to each other.
unsafe impl<T> Send for Stable<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Stable<T> {}
