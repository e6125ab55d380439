//! Leaving an instruction from code that cannot return an error, such as an allocation.
//!
//! Normally that unwinds. In a build with `panic = "abort"` the signal is deferred instead: the code
//! carries on, in spare heap if need be, and the machine raises the signal when the built-in returns
//! or before its next call.

use crate::error::Signal;
use std::cell::Cell;
use std::sync::LazyLock;

thread_local! {
    /// Empty whenever the thread is outside `Machine::guarded`.
    static DEFERRED: Cell<Option<Signal>> = const { Cell::new(None) };
}

/// Cargo builds no test with `panic = "abort"`, so a debug build can be told to act as if it were one.
#[inline]
pub fn can_unwind() -> bool {
    static IS_FORBIDDEN: LazyLock<bool> =
        LazyLock::new(|| std::env::var_os("ANDIRON_NO_UNWINDING").is_some());
    cfg!(panic = "unwind") && !(cfg!(debug_assertions) && *IS_FORBIDDEN)
}

/// Has the machine raise the signal. Returns only in a build that cannot unwind.
#[cold]
pub fn escape_with(signal: Signal) {
    if can_unwind() {
        std::panic::resume_unwind(Box::new(signal));
    }
    replace_deferred(Some(signal));
}

// Never inlined, since a fibre may be on another thread by the next use.
#[inline(never)]
fn replace_deferred(signal: Option<Signal>) -> Option<Signal> {
    DEFERRED.replace(signal)
}

/// Fails with the deferred signal, which the caller must pass on.
#[inline]
pub fn take_deferred() -> Result<(), Signal> {
    if can_unwind() { Ok(()) } else { replace_deferred(None).map_or(Ok(()), Err) }
}

/// Whether the result of the running built-in will be thrown away.
#[inline]
pub fn is_escaping() -> bool {
    take_deferred().map_err(escape_with).is_err()
}

/// Runs work that may defer a signal, apart from that of any query which has called the host.
#[inline]
pub fn with_deferred<T>(work: impl FnOnce() -> T) -> (T, Result<(), Signal>) {
    let outer = take_deferred();
    let value = work();
    let own = take_deferred();
    outer.unwrap_or_else(escape_with);
    (value, own)
}
