//! The threads that run rayon's work: parsing and compiling large files, and batches of queries.

use parking_lot::Mutex;
use rayon::{ThreadPool, ThreadPoolBuilder};

const STACK_BYTES: usize = 8 << 20;

/// They serve one caller at a time. Another does its work itself, since no limit could end a wait.
pub struct Crew {
    threads: usize,
    pool: Mutex<Option<ThreadPool>>,
}

impl Crew {
    pub fn new(threads: usize) -> Crew {
        Crew { threads, pool: Mutex::default() }
    }

    /// `None`, with nothing done, if the threads are taken or cannot be started.
    pub fn try_run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Option<T> {
        let mut pool = self.pool.try_lock()?;
        if pool.is_none() {
            *pool = ThreadPoolBuilder::new().num_threads(self.threads).stack_size(STACK_BYTES).build().ok();
        }
        Some(pool.as_ref()?.install(work))
    }
}
