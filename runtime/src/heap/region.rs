//! Address space for a machine's heap, stack and trail.
//!
//! Each is reserved whole and filled by the system as it is touched, so none ever moves and no
//! instruction checks for room: safepoints enforce the limit, and the slack absorbs the overshoot.

use super::Charge;
use super::space::largest_limit;
use super::stores::SMALLEST_STORE;
use crate::machine::can_unwind;
use crate::term::Address;
use memmap2::{MmapMut, MmapOptions};
use std::cell::Cell;

/// More than a machine can use between two safepoints without checking.
const SLACK_BYTES: usize = 16 << 20;
const HUGE_PAGE_BYTES: usize = 2 << 20;
/// Short runs stay within small pages, which cost less to clear.
const SMALL_PAGE_BYTES: usize = 256 << 10;

pub struct Region {
    map: MmapMut,
    /// Where use begins: the low end, or the high end of a region that grows down.
    pub origin: Address,
    grows_down: bool,
    /// The most bytes seen in use since pages were last released.
    reach: Cell<usize>,
}

impl Region {
    fn length(bytes: usize) -> usize {
        bytes.next_multiple_of(HUGE_PAGE_BYTES) + SLACK_BYTES + 2 * HUGE_PAGE_BYTES
    }

    fn new(bytes: usize, grows_down: bool) -> std::io::Result<Region> {
        let length = Region::length(bytes);
        let mut map = MmapOptions::new().len(length).no_reserve_swap().map_anon()?;
        let start = map.as_mut_ptr().expose_provenance();
        let origin = if grows_down {
            (start + length - SMALL_PAGE_BYTES) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES + SMALL_PAGE_BYTES
        } else {
            (start + SMALL_PAGE_BYTES).next_multiple_of(HUGE_PAGE_BYTES) - SMALL_PAGE_BYTES
        };
        let region = Region { map, origin: Address(origin), grows_down, reach: Cell::new(0) };
        #[cfg(target_os = "linux")]
        {
            let (offset, length) = region.beyond(SMALL_PAGE_BYTES);
            // Only a hint: the system may have no huge pages.
            let _ = region.map.advise_range(memmap2::Advice::HugePage, offset, length);
        }
        Ok(region)
    }

    /// The offset and length of what lies more than `bytes` from the origin.
    fn beyond(&self, bytes: usize) -> (usize, usize) {
        let origin = self.origin.0 - self.map.as_ptr().addr();
        if self.grows_down {
            (0, origin.saturating_sub(bytes))
        } else {
            let offset = (origin + bytes).min(self.map.len());
            (offset, self.map.len() - offset)
        }
    }

    /// Returns how far from the origin pages are known to have been touched.
    #[inline]
    pub fn note_use(&self, bytes: usize) -> usize {
        self.reach.set(self.reach.get().max(bytes));
        self.reach.get()
    }

    /// Returns to the system the pages more than `bytes` from the origin, which hold nothing.
    pub fn release_beyond(&self, bytes: usize) {
        self.reach.set(self.reach.get().min(bytes));
        let (offset, length) = self.beyond(bytes.next_multiple_of(HUGE_PAGE_BYTES) + SMALL_PAGE_BYTES);
        #[cfg(unix)]
        // SAFETY: nothing refers to these pages; they read as zero from now on.
        let _ =
            unsafe { self.map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, offset, length) };
    }
}

pub struct Memory {
    pub heap: Region,
    pub stack: Region,
    pub trail: Region,
    /// The bytes that the three may use together.
    pub limit: usize,
    spare_heap: usize,
    _mapped: Charge,
}

impl Memory {
    pub fn reserve(limit: usize) -> std::io::Result<Memory> {
        let spare_heap = Memory::spare_heap(limit);
        Ok(Memory {
            heap: Region::new(limit + spare_heap, false)?,
            stack: Region::new(limit, true)?,
            trail: Region::new(limit, false)?,
            limit,
            spare_heap,
            _mapped: Charge::new(&super::space::MAPPED, Memory::address_space(limit)),
        })
    }

    pub fn address_space(limit: usize) -> usize {
        3 * Region::length(limit) + Memory::spare_heap(limit)
    }

    /// Without unwinding, a built-in that passes the limit finishes the term that it is making. That
    /// is no more than a few times what some machine or store already holds; larger ones are
    /// refused beforehand, and lists are cut short.
    fn spare_heap(limit: usize) -> usize {
        if can_unwind() { 0 } else { 4 * limit.max(SMALLEST_STORE).max(largest_limit().unwrap_or(0)) }
    }

    /// The bytes from the heap's origin that a cell can lie in.
    pub fn heap_span(&self) -> usize {
        self.limit + self.spare_heap + SLACK_BYTES
    }
}
