//! The threads: starting them, lending the caller's, and stopping them.

use std::num::NonZero;
use std::sync::LazyLock;
use std::{mem, panic};

use tracing::warn;

use crate::queues::{Deque, Queues};
use crate::sleep::{Seat, Sleep};
use crate::sync::{Arc, AtomicUsize, CachePadded, Mutex, Ordering, thread};
use crate::task::{Role, State, Task};
use crate::{Context, Ending, Job};

/// A root job may move to a worker, so workers get the stack that a main thread usually has.
const STACK_SIZE: usize = if cfg!(loom) { 1 << 15 } else { 8 << 20 };

/// The cores that the process may use. Asking reads several files, so it is done once.
pub fn cores() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));
    *CORES
}

/// Runs jobs, and the jobs that they offer, on a fixed number of threads.
///
/// Dropping it cancels whatever still runs, and joins its threads.
pub struct Pool<J: Job> {
    shared: Arc<Shared<J>>,
}

pub(crate) struct Shared<J> {
    pub(crate) queues: Queues<J>,
    pub(crate) sleep: Sleep,
    /// Threads without a job: searching, asleep or not yet started.
    pub(crate) idle: CachePadded<AtomicUsize>,
    workers: Mutex<Workers<J>>,
}

struct Workers<J> {
    unstarted: Vec<Deque<J>>,
    /// A simulated worker has no thread.
    started: Vec<(Arc<Seat>, Option<thread::JoinHandle<()>>)>,
}

impl<J: Job> Pool<J> {
    /// A pool of `threads` threads, counting the caller of [`Self::run`], but of no more than
    /// there are cores. Each background worker starts when an offer first needs it.
    pub fn new(threads: usize) -> Self {
        if threads <= 1 {
            return Self::with_cores(1, 1);
        }
        Self::with_cores(threads, cores())
    }

    /// Like [`Self::new`], as if the machine had `cores` cores.
    pub fn with_cores(threads: usize, cores: usize) -> Self {
        // Waiting holds no thread, so a worker without a core could only take one from another.
        let unstarted: Vec<_> = (1..threads.min(cores)).map(|_| Deque::new_fifo()).collect();
        let shared = Shared {
            queues: Queues::new(&unstarted),
            sleep: Sleep::new(unstarted.len()),
            idle: CachePadded::new(AtomicUsize::new(unstarted.len())),
            workers: Mutex::new(Workers { unstarted, started: Vec::new() }),
        };
        Self { shared: Arc::new(shared) }
    }

    /// A view of the pool with which the caller may run a root job itself, at no cost to other
    /// threads. A job that pauses to wait must then go to [`Self::run`].
    pub fn visitor(&self) -> Context<J> {
        Context::new(Arc::clone(&self.shared), Seat::new(), None)
    }

    /// Runs `job` until it ends. While the job waits, the calling thread runs offered tasks.
    ///
    /// Any number of threads may call this at once, and so may a root job. An offered job must
    /// not: its thread could go on to resume the very owner that cancels it.
    ///
    /// # Panics
    ///
    /// If the job panicked, on whichever thread, the panic continues here.
    pub fn run(&self, job: J) -> (J, Ending) {
        let seat = Seat::new();
        let root = Task::new(Role::Root(Arc::clone(&seat)), 0, State::Running);
        let mut context = Context::new(Arc::clone(&self.shared), Arc::clone(&seat), None);
        context.drive(Arc::clone(&root), job);
        loop {
            while !seat.take_recall() {
                self.shared.become_idle();
                context.work();
            }
            // The root has either ended, or been handed back by another caller.
            match root.collect() {
                Some((job, Some(Ok(ending)))) => return (job, ending),
                Some((job, Some(Err(payload)))) => {
                    drop(job);
                    panic::resume_unwind(payload)
                }
                Some((_, None)) => unreachable!("a root is never queued"),
                None => {
                    if let Some(job) = root.claim() {
                        context.drive(Arc::clone(&root), job);
                    }
                }
            }
        }
    }
}

impl<J: Job> Shared<J> {
    pub(crate) fn become_idle(&self) {
        self.idle.fetch_add(1, Ordering::Relaxed);
        self.sleep.begin_search();
    }

    pub(crate) fn wake_if_needed(self: &Arc<Self>) {
        if self.sleep.needs_waking(|| self.queues.count()) && !self.sleep.wake_one() {
            self.start_worker();
        }
    }

    fn start_worker(self: &Arc<Self>) {
        let mut workers = self.workers.lock();
        let Some(deque) = workers.unstarted.pop() else {
            return;
        };
        self.sleep.rouse();
        let seat = Seat::new();
        let mut context = Context::new(Arc::clone(self), Arc::clone(&seat), Some(deque));
        if let Some(simulator) = crate::simulation::current() {
            workers.started.push((seat, None));
            return simulator.spawn(Box::new(move || context.work()));
        }
        let builder = thread::Builder::new()
            .name(format!("andiron-worker-{}", workers.started.len() + 1))
            .stack_size(STACK_SIZE);
        let own_seat = Arc::clone(&seat);
        let spawned = seat.caller.call(|| {
            builder.spawn(move || {
                own_seat.caller.step_aside();
                context.work();
            })
        });
        match spawned {
            Ok(handle) => workers.started.push((seat, Some(handle))),
            Err(error) => {
                // Owners take back what nobody steals, so this costs only speed.
                warn!(%error, "cannot start a worker thread");
                self.sleep.end_search();
                self.idle.fetch_sub(1, Ordering::Relaxed);
            }
        }
    }
}

impl<J: Job> Drop for Pool<J> {
    fn drop(&mut self) {
        let mut workers = self.shared.workers.lock();
        workers.unstarted.clear();
        let started = mem::take(&mut workers.started);
        drop(workers);
        for (seat, _) in &started {
            self.shared.sleep.recall(seat);
        }
        for handle in started.into_iter().filter_map(|(_, handle)| handle) {
            // A job may hold the last reference to its pool, and a thread cannot join itself.
            if handle.thread().id() != thread::current().id() && handle.join().is_err() {
                warn!("a worker thread panicked");
            }
        }
    }
}
