//! The cell through which a job passes from thread to thread.

use std::any::Any;
use std::mem;

use crate::Ending;
use crate::ledger::Origin;
use crate::sleep::Seat;
use crate::sync::{self, Arc, AtomicBool, Condvar, Mutex, Ordering, Spin};

/// How a job ended, or the payload of its panic.
pub(crate) type Outcome = Result<Ending, Box<dyn Any + Send>>;

/// Who receives the job when it ends.
pub(crate) enum Role<J> {
    /// The thread that called `Pool::run`.
    Root(Arc<Seat>),
    /// The owner of a frame.
    Thief(Origin<J>),
}

pub(crate) enum State<J> {
    Queued(J),
    /// A thread has the job, and will put it back.
    Running,
    Parked(J),
    Ended(J, Outcome),
    /// The job has left for good.
    Gone,
}

pub(crate) struct Task<J> {
    pub(crate) role: Role<J>,
    /// How many offers lie between the root and this task.
    pub(crate) depth: usize,
    state: Mutex<State<J>>,
    put_back: Condvar,
    // Both flags are only requests to stop. The job itself always moves under the lock.
    cancelled: AtomicBool,
    wanted: AtomicBool,
}

impl<J> Task<J> {
    pub(crate) fn new(role: Role<J>, depth: usize, state: State<J>) -> Arc<Self> {
        Arc::new(Self {
            role,
            depth,
            state: Mutex::new(state),
            put_back: Condvar::new(),
            cancelled: AtomicBool::new(false),
            wanted: AtomicBool::new(false),
        })
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub(crate) fn flag_cancelled(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_wanted(&self) -> bool {
        self.wanted.load(Ordering::Relaxed)
    }

    pub(crate) fn set_wanted(&self, wanted: bool) {
        self.wanted.store(wanted, Ordering::Relaxed);
    }

    pub(crate) fn is_queued(&self) -> bool {
        matches!(*self.state.lock(), State::Queued(_))
    }

    /// Whether the job has started and not ended.
    pub(crate) fn is_under_way(&self) -> bool {
        matches!(*self.state.lock(), State::Running | State::Parked(_))
    }

    /// Takes a queued or parked job in order to run it. The caller must [`Self::put`] it back.
    pub(crate) fn claim(&self) -> Option<J> {
        let mut state = self.state.lock();
        match mem::replace(&mut *state, State::Running) {
            State::Queued(job) | State::Parked(job) if !self.is_cancelled() => Some(job),
            other => {
                *state = other;
                None
            }
        }
    }

    pub(crate) fn put(&self, state: State<J>) {
        *self.state.lock() = state;
        self.put_back.notify_one();
    }

    /// Takes the job for good unless it is under way. It has no outcome if it never started.
    pub(crate) fn collect(&self) -> Option<(J, Option<Outcome>)> {
        let mut state = self.state.lock();
        match mem::replace(&mut *state, State::Gone) {
            State::Queued(job) => Some((job, None)),
            State::Ended(job, outcome) => Some((job, Some(outcome))),
            other => {
                *state = other;
                None
            }
        }
    }

    pub(crate) fn has_ended(&self) -> bool {
        matches!(*self.state.lock(), State::Ended(..))
    }

    /// Stops the job and takes it for good. Dropping it does the same to the tasks of its frames.
    pub(crate) fn stop(&self) -> Option<J> {
        self.flag_cancelled();
        let mut spin = Spin::default();
        let mut state = self.state.lock();
        while matches!(*state, State::Running) {
            drop(state);
            let patient = spin.again();
            state = self.state.lock();
            if !patient && matches!(*state, State::Running) {
                state = sync::wait(&self.put_back, state);
            }
        }
        match mem::replace(&mut *state, State::Gone) {
            State::Queued(job) | State::Parked(job) | State::Ended(job, _) => Some(job),
            State::Running | State::Gone => None,
        }
    }
}

/// A frame's hold on a task. Dropping it blocks until the job is gone, so no lock may be held.
pub(crate) struct Offer<J>(Option<Arc<Task<J>>>);

impl<J> Offer<J> {
    pub(crate) const NONE: Self = Self(None);

    pub(crate) fn new(task: Arc<Task<J>>) -> Self {
        Self(Some(task))
    }

    pub(crate) fn task(&self) -> Option<&Task<J>> {
        self.0.as_deref()
    }

    /// Lets go of a task whose job has been collected.
    pub(crate) fn release(&mut self) {
        self.0 = None;
    }
}

impl<J> Drop for Offer<J> {
    fn drop(&mut self) {
        if let Some(task) = &self.0 {
            drop(task.stop());
        }
    }
}
