//! Stopping queries from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops the queries and loads of [`Engine::with_cancel`](crate::Engine::with_cancel) from any
/// thread. Clones share one flag.
///
/// A cancelled query ends with [`Error::Cancelled`](crate::Error::Cancelled), which no `catch/3`
/// sees. Its cleanup handlers get a moment to run, and what it has asserted or loaded stays.
///
/// ```
/// use andiron::{CancelHandle, Engine, Error};
///
/// let handle = CancelHandle::new();
/// let engine = Engine::new().with_cancel(&handle);
/// let worker = std::thread::spawn(move || engine.run("repeat, catch(fail, _, true)"));
/// handle.cancel();
/// assert!(matches!(worker.join().unwrap(), Err(Error::Cancelled)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelHandle(pub(crate) Arc<AtomicBool>);

impl CancelHandle {
    /// A handle that is not cancelled.
    pub fn new() -> CancelHandle {
        CancelHandle::default()
    }

    /// Stops the running queries, and all that start before [`reset`](Self::reset). It does not
    /// wait for them, and a signal handler may call it.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets queries run again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether it has been cancelled and not reset.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A handle that is cancelled while the flag is true, such as one that a signal sets.
impl From<Arc<AtomicBool>> for CancelHandle {
    fn from(flag: Arc<AtomicBool>) -> CancelHandle {
        CancelHandle(flag)
    }
}
