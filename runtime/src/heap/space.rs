//! Sharing out the address space that `ulimit -v` and `ulimit -d` leave. An allocation that the
//! system refuses would end the process, so machines and threads keep well within it.

use crate::machine::can_unwind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

/// The program's own code and data, with room to spare.
const PROGRAM_BYTES: usize = 128 << 20;
/// Threads get an eighth of the space, and each has a stack in two pools.
const BYTES_PER_THREAD: usize = 8 * (16 << 20);
/// The C library maps 64 MiB for each arena, and arenas get a sixteenth of the space.
const BYTES_PER_ARENA: usize = 16 * (64 << 20);

/// What all machines of the process have mapped.
pub(super) static MAPPED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

#[derive(Clone, Copy)]
pub struct AddressSpace(Option<usize>);

impl AddressSpace {
    /// Also keeps the allocator from mapping much that it does not use.
    pub fn of_process() -> AddressSpace {
        let bytes = limit();
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        if let Some(arenas) = bytes.and_then(|bytes| i32::try_from(bytes / BYTES_PER_ARENA).ok()) {
            // SAFETY: it takes no pointer, and may be called at any time.
            unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas.max(1)) };
        }
        AddressSpace(bytes)
    }

    /// The largest memory limit. A machine maps three times its limit, and built-ins and the
    /// program's stores may take as much again. Without unwinding a machine maps seven times its limit.
    pub fn memory_limit(self) -> usize {
        let shares = if can_unwind() { 8 } else { 16 };
        self.0.map_or(usize::MAX, |bytes| bytes.saturating_sub(PROGRAM_BYTES) / shares)
    }

    pub fn threads(self) -> usize {
        self.0.map_or(usize::MAX, |bytes| (bytes / BYTES_PER_THREAD).max(2))
    }

    /// Whether machines may map this much more.
    pub fn has_room_for(self, bytes: usize) -> bool {
        self.0.is_none_or(|space| MAPPED.load(Relaxed) + bytes <= space / 16 * 9)
    }
}

/// The largest memory limit that any machine can have, if address space is limited.
pub(super) fn largest_limit() -> Option<usize> {
    limit().map(|bytes| AddressSpace(Some(bytes)).memory_limit())
}

/// Linux counts every private writable mapping as data, whether or not it has been touched.
#[cfg(unix)]
fn limit() -> Option<usize> {
    let current = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the pointer is to a live `rlimit`.
        let is_known = unsafe { libc::getrlimit(resource, &raw mut limit) } == 0;
        usize::try_from(limit.rlim_cur).ok().filter(|_| is_known && limit.rlim_cur != libc::RLIM_INFINITY)
    };
    let data = cfg!(target_os = "linux").then_some(libc::RLIMIT_DATA);
    [libc::RLIMIT_AS].into_iter().chain(data).filter_map(current).min()
}

#[cfg(not(unix))]
fn limit() -> Option<usize> {
    None
}
