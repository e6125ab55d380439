//! Where calls to a predicate go, and the handshake that keeps stale code from staying there.
//!
//! Code is made without a lock, so the program may change meanwhile. A change to what a name means
//! takes the linker's lock and is counted. A change to clauses is too common for that: it and the
//! linker each write, fence and then read, so that at least one sees the other.

use super::store::ClauseStore;
use crate::sync::{AtomicU8, AtomicU64, AtomicUsize, Mutex, MutexGuard, Ordering::*, fence};

/// It has been linked since it was last unlinked.
const LINKED: u8 = 1;
/// To code compiled from its clauses, which any change makes stale.
const COMPILED: u8 = 2;

/// Native code reads the address of the code from the first word.
#[derive(Default)]
#[repr(C)]
pub struct EntryPoint {
    code: AtomicUsize,
    state: AtomicU8,
}

impl EntryPoint {
    #[inline(always)]
    pub fn code(&self) -> usize {
        self.code.load(Acquire)
    }

    /// Sends calls to the stub that links. Once it is shared, this needs `Linker::lock_to_unlink`.
    pub fn unlink(&self, stub: usize) {
        // In this order: a writer that finds the state clear goes on to call without the lock.
        self.code.store(stub, Release);
        self.state.store(0, Release);
    }

    /// After a change to the predicate's clauses: whether it must be unlinked. A static predicate
    /// that runs from its stored clauses may have become worth compiling.
    #[inline]
    pub fn is_outdated(&self, is_dynamic: bool) -> bool {
        // Pairs with the fence in `install`: the linker sees this change, or this sees its state.
        fence(SeqCst);
        self.state.load(Acquire) & if is_dynamic { COMPILED } else { LINKED } != 0
    }
}

/// Sets entry points one at a time. `Links` is whatever else its lock guards.
#[derive(Default)]
pub struct Linker<Links> {
    links: Mutex<Links>,
    unlinkings: AtomicU64,
}

/// One try at linking a predicate. It must begin before anything that the code depends on is read.
pub struct Attempt<'a, Links> {
    linker: &'a Linker<Links>,
    clauses: &'a ClauseStore,
    unlinkings: u64,
    generation: u64,
}

impl<Links> Linker<Links> {
    pub fn lock(&self) -> MutexGuard<'_, Links> {
        self.links.lock()
    }

    /// After a change to what a name means. Every attempt that is under way will fail.
    pub fn lock_to_unlink(&self) -> MutexGuard<'_, Links> {
        let links = self.lock();
        self.unlinkings.fetch_add(1, Release);
        links
    }

    pub fn begin<'a>(&'a self, clauses: &'a ClauseStore) -> Attempt<'a, Links> {
        let unlinkings = self.unlinkings.load(Acquire);
        Attempt { linker: self, clauses, unlinkings, generation: clauses.generation() }
    }
}

impl<Links> Attempt<'_, Links> {
    /// Returns false if the code may be stale, and must be made again. `register` is called under
    /// the lock, once between two unlinkings of the entry.
    pub fn install(
        self,
        entry: &EntryPoint,
        code: usize,
        is_compiled: bool,
        register: impl FnOnce(&mut Links),
    ) -> bool {
        let mut links = self.linker.lock();
        if entry.state.fetch_or(if is_compiled { LINKED | COMPILED } else { LINKED }, Relaxed) == 0 {
            register(&mut links);
        }
        // Pairs with the fence in `is_outdated`.
        fence(SeqCst);
        let is_current = self.linker.unlinkings.load(Relaxed) == self.unlinkings
            && (!is_compiled || self.clauses.generation() == self.generation);
        if is_current {
            entry.code.store(code, Release);
        }
        is_current
    }
}
