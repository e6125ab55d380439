//! The queues of offered tasks: a deque for each background worker, and an injector for callers.

use std::iter;

use crossbeam::deque::Steal;

use crate::sync::{Arc, AtomicUsize, CachePadded, Injector, Ordering, Stealer, Worker};
use crate::task::Task;

/// A task that is taken back leaves its entry behind. Past this many entries, each offer
/// clears some, so that they cannot pile up while every worker is busy.
const SWEEP_THRESHOLD: usize = 256;
/// More than the one entry that an offer adds.
const SWEEP_STEPS: usize = 2;

pub(crate) type Deque<J> = Worker<Arc<Task<J>>>;

/// Every queue gives its oldest task first, since older offers hold more work.
pub(crate) struct Queues<J> {
    injector: Injector<Arc<Task<J>>>,
    stealers: Vec<Stealer<Arc<Task<J>>>>,
    /// Raised before a push and lowered after a pop, so never too low.
    length: CachePadded<AtomicUsize>,
}

impl<J> Queues<J> {
    pub(crate) fn new(deques: &[Deque<J>]) -> Self {
        Self {
            injector: Injector::new(),
            stealers: deques.iter().map(Worker::stealer).collect(),
            length: CachePadded::new(AtomicUsize::new(0)),
        }
    }

    pub(crate) fn has_workers(&self) -> bool {
        !self.stealers.is_empty()
    }

    pub(crate) fn count(&self) -> usize {
        self.length.load(Ordering::Relaxed)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count() == 0 || self.injector.is_empty() && self.stealers.iter().all(Stealer::is_empty)
    }

    pub(crate) fn push(&self, own: Option<&Deque<J>>, task: Arc<Task<J>>) {
        let push = |task| match own {
            Some(deque) => deque.push(task),
            None => self.injector.push(task),
        };
        if self.length.fetch_add(1, Ordering::Relaxed) >= SWEEP_THRESHOLD {
            let pop = || own.map_or_else(|| self.injector.steal().success(), Worker::pop);
            for oldest in iter::from_fn(pop).take(SWEEP_STEPS) {
                if oldest.is_queued() {
                    push(oldest);
                } else {
                    self.length.fetch_sub(1, Ordering::Relaxed);
                }
            }
        }
        push(task);
    }

    pub(crate) fn pop(&self, own: Option<&Deque<J>>) -> Option<Arc<Task<J>>> {
        if self.count() == 0 {
            return None;
        }
        let task = own.and_then(Worker::pop).or_else(|| self.steal())?;
        self.length.fetch_sub(1, Ordering::Relaxed);
        Some(task)
    }

    fn steal(&self) -> Option<Arc<Task<J>>> {
        let attempt = || self.injector.steal().or_else(|| self.stealers.iter().map(Stealer::steal).collect());
        iter::repeat_with(attempt).find(|steal| !steal.is_retry()).and_then(Steal::success)
    }
}
