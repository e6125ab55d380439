//! Keeps a thread that is started or woken off the core of the thread that called for it. Linux
//! often puts it there even when another core is idle, and takes milliseconds to think again.

use std::sync::atomic::{AtomicUsize, Ordering};

/// The core of the last thread to call for this one.
#[derive(Default)]
pub(crate) struct Caller(AtomicUsize);

impl Caller {
    /// Starts or wakes the thread, and gives it the chance to step aside.
    pub(crate) fn call<T>(&self, rouse: impl FnOnce() -> T) -> T {
        let core = system::current_core();
        self.0.store(core.map_or(0, |core| core + 1), Ordering::Relaxed);
        let result = rouse();
        if core.is_some() {
            std::thread::yield_now();
        }
        result
    }

    /// On the thread that was called for.
    pub(crate) fn step_aside(&self) {
        if let Some(core) = self.0.swap(0, Ordering::Relaxed).checked_sub(1)
            && system::current_core() == Some(core)
        {
            system::leave(core);
        }
    }
}

#[cfg(all(target_os = "linux", not(loom)))]
mod system {
    use nix::sched::{sched_getaffinity, sched_getcpu, sched_setaffinity};
    use nix::unistd::Pid;

    /// Virtual workers share one thread, and so have no core of their own.
    pub(super) fn current_core() -> Option<usize> {
        sched_getcpu().ok().filter(|_| crate::simulation::current().is_none())
    }

    /// The thread may come back later. If no other core is allowed it stays.
    pub(super) fn leave(core: usize) {
        let own = Pid::from_raw(0);
        let Ok(allowed) = sched_getaffinity(own) else { return };
        let mut others = allowed;
        if others.unset(core).and_then(|()| sched_setaffinity(own, &others)).is_ok() {
            // It was allowed a moment ago.
            let _ = sched_setaffinity(own, &allowed);
        }
    }
}

#[cfg(not(all(target_os = "linux", not(loom))))]
mod system {
    pub(super) fn current_core() -> Option<usize> {
        None
    }

    pub(super) fn leave(_: usize) {}
}
