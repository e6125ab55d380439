//! The limit on what an engine keeps outside its queries' heaps.

use crate::error::Signal;
use crate::machine::Machine;
use crate::term::{Atom, Cell};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(super) const SMALLEST_STORE: usize = 32 << 20;

/// Bytes that are counted for as long as this lives.
pub struct Charge {
    total: Arc<AtomicUsize>,
    bytes: usize,
}

impl Charge {
    pub fn new(total: &Arc<AtomicUsize>, bytes: usize) -> Charge {
        total.fetch_add(bytes, Relaxed);
        Charge { total: total.clone(), bytes }
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.total.fetch_sub(self.bytes, Relaxed);
    }
}

impl Machine {
    /// The bytes that clauses, atoms, flags, streams on strings and one source text may each take.
    /// A small memory limit is meant for stacks, so it leaves room for an ordinary program.
    #[inline]
    pub(crate) fn store_limit(&self) -> usize {
        self.memory.limit.max(SMALLEST_STORE)
    }

    /// Raises a resource error if a store would be too full with this many bytes in it.
    #[inline]
    pub(crate) fn check_store(&self, store: &str, bytes: usize) -> Result<(), Signal> {
        if bytes <= self.store_limit() { Ok(()) } else { Err(self.store_error(store)) }
    }

    #[cold]
    pub(crate) fn store_error(&self, store: &str) -> Signal {
        let formal = self.term("resource_error", &[self.atom("memory")]);
        let context = self.term("memory_limit", &[self.atom(store), Cell::count(self.store_limit())]);
        Signal::Throw(self.compound(Atom::ERROR, &[formal, context]))
    }
}
