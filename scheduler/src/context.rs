//! One thread's work in the pool, and what a running job can ask of it.

use tracing::trace;

use crate::pool::Shared;
use crate::queues::Deque;
use crate::sleep::Seat;
use crate::sync::{self, Arc, Ordering, Spin};
use crate::task::{Role, State, Task};
use crate::{Ending, Job, Pause};

/// Cancelling recurses through the `Drop` of nested jobs, so their depth must be bounded. A
/// deeper offer is not queued: it waits for its owner to take it back.
const MAX_DEPTH: usize = 64;

/// A running job's view of the pool.
pub struct Context<J> {
    pool: Arc<Shared<J>>,
    seat: Arc<Seat>,
    /// Background workers have one. A thread inside `Pool::run` does not.
    deque: Option<Deque<J>>,
    running: Option<Arc<Task<J>>>,
}

impl<J> Context<J> {
    /// Whether the job's result is of no more use.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.running.as_ref().is_some_and(|task| task.is_cancelled())
            || self.deque.is_some() && self.seat.is_recalled()
    }

    /// Whether the job should stop in a state that its owner can continue from.
    ///
    /// Either the owner is waiting for it, or its thread has to return from `Pool::run`. Never
    /// true of a root job.
    #[inline]
    pub fn is_wanted(&self) -> bool {
        self.running.as_ref().is_some_and(|task| task.is_wanted())
            || self.deque.is_none() && self.seat.is_recalled()
    }

    /// Whether an offer made now would probably be stolen at once.
    #[inline]
    pub fn has_idle_worker(&self) -> bool {
        self.pool.idle.load(Ordering::Relaxed) > self.pool.queues.count() && self.depth() < MAX_DEPTH
    }

    pub(crate) fn depth(&self) -> usize {
        self.running.as_ref().map_or(0, |task| task.depth)
    }
}

impl<J: Job> Context<J> {
    pub(crate) fn new(pool: Arc<Shared<J>>, seat: Arc<Seat>, deque: Option<Deque<J>>) -> Self {
        Self { pool, seat, deque, running: None }
    }

    pub(crate) fn submit(&self, task: Arc<Task<J>>) {
        if task.depth <= MAX_DEPTH && self.pool.queues.has_workers() {
            self.pool.queues.push(self.deque.as_ref(), task);
            self.pool.wake_if_needed();
        }
    }

    /// Runs offered tasks until the thread is recalled. It must be counted idle and searching.
    pub(crate) fn work(&mut self) {
        loop {
            let found = self.search();
            self.pool.idle.fetch_sub(1, Ordering::Relaxed);
            self.pool.sleep.end_search();
            self.pool.wake_if_needed();
            let Some((task, job)) = found else { return };
            trace!(depth = task.depth, "steal");
            self.drive(task, job);
            self.pool.become_idle();
        }
    }

    fn search(&self) -> Option<(Arc<Task<J>>, J)> {
        let mut spin = Spin::default();
        while !self.seat.is_recalled() {
            if let Some(task) = self.pool.queues.pop(self.deque.as_ref()) {
                if let Some(job) = task.claim() {
                    return Some((task, job));
                }
            } else if !spin.again() {
                self.pool.sleep.sleep(&self.seat, || !self.pool.queues.is_empty());
                spin = Spin::default();
            }
        }
        None
    }

    /// Runs a claimed job, then each parked job that this lets go on.
    pub(crate) fn drive(&mut self, mut task: Arc<Task<J>>, mut job: J) {
        loop {
            self.running = Some(Arc::clone(&task));
            let pause = sync::catch_panic(|| job.run(self));
            self.running = None;
            let outcome = match pause {
                Ok(Pause::Answered) => Ok(Ending::Answered),
                Ok(Pause::Failed) => Ok(Ending::Failed),
                Ok(Pause::Stopped) => Ok(Ending::Stopped),
                Err(payload) => Err(payload),
                Ok(Pause::Waiting(wait)) => {
                    task.put(State::Parked(job));
                    if wait.register(&task) {
                        return;
                    }
                    let Some(resumed) = task.claim() else { return };
                    job = resumed;
                    continue;
                }
            };
            let ending = outcome.as_ref().map_or(Ending::Stopped, |&ending| ending);
            task.put(State::Ended(job, outcome));
            let owner = match &task.role {
                Role::Thief(origin) => origin.report(ending),
                Role::Root(caller) => {
                    self.pool.sleep.recall(caller);
                    None
                }
            };
            let Some(next) = owner.and_then(|owner| self.resume(owner)) else {
                return;
            };
            (task, job) = next;
        }
    }

    fn resume(&self, owner: Arc<Task<J>>) -> Option<(Arc<Task<J>>, J)> {
        // A root cannot be asked to stop, so a caller that ran another's could not return in time.
        if let Role::Root(caller) = &owner.role
            && self.deque.is_none()
            && !Arc::ptr_eq(caller, &self.seat)
        {
            self.pool.sleep.recall(caller);
            return None;
        }
        trace!(depth = owner.depth, "resume");
        let job = owner.claim()?;
        Some((owner, job))
    }
}
