//! Runs a pool's workers in turns on one thread, so that a schedule can be chosen and replayed.

use std::cell::RefCell;
use std::rc::Rc;

/// Stands in for the system's threads.
pub trait Simulator {
    /// Adds a virtual worker.
    fn spawn(&self, work: Box<dyn FnOnce()>);
    /// Lets other virtual workers run. The caller holds no lock.
    fn switch(&self);
}

thread_local! {
    static CURRENT: RefCell<Option<Rc<dyn Simulator>>> = const { RefCell::new(None) };
}

/// From now on, pools used on this thread start virtual workers, and switch instead of blocking.
pub fn simulate(simulator: Rc<dyn Simulator>) {
    CURRENT.set(Some(simulator));
}

pub(crate) fn current() -> Option<Rc<dyn Simulator>> {
    CURRENT.try_with(|current| current.borrow().clone()).ok().flatten()
}
