//! Puts idle threads to sleep and wakes them. `README.md` shows why no wake-up is lost.

use tracing::trace;

use crate::placement::Caller;
use crate::sync::{self, Arc, AtomicBool, AtomicUsize, CachePadded, Condvar, Mutex, Ordering, fence};

/// One thread's place in the pool.
pub(crate) struct Seat {
    woken: Condvar,
    pub(crate) caller: Caller,
    /// The thread must stop looking for work: its root needs it, or the pool is closing.
    recalled: AtomicBool,
}

impl Seat {
    pub(crate) fn new() -> Arc<Self> {
        Arc::new(Self { woken: Condvar::new(), caller: Caller::default(), recalled: AtomicBool::new(false) })
    }

    pub(crate) fn is_recalled(&self) -> bool {
        self.recalled.load(Ordering::Relaxed)
    }

    /// No second recall can come between the two steps: it needs this thread to resume its root.
    pub(crate) fn take_recall(&self) -> bool {
        let recalled = self.recalled.load(Ordering::Acquire);
        if recalled {
            self.recalled.store(false, Ordering::Relaxed);
        }
        recalled
    }
}

pub(crate) struct Sleep {
    /// A thread sleeps for as long as its seat is here.
    asleep: Mutex<Vec<Arc<Seat>>>,
    /// Threads that are awake and looking for work, or woken in order to.
    searching: CachePadded<AtomicUsize>,
    /// Threads that are asleep or not yet started.
    dormant: AtomicUsize,
}

impl Sleep {
    pub(crate) fn new(unstarted: usize) -> Self {
        Self {
            asleep: Mutex::new(Vec::new()),
            searching: CachePadded::new(AtomicUsize::new(0)),
            dormant: AtomicUsize::new(unstarted),
        }
    }

    pub(crate) fn begin_search(&self) {
        self.searching.fetch_add(1, Ordering::Relaxed);
    }

    /// An offer may have counted on this thread, so check [`Self::needs_waking`] afterwards.
    pub(crate) fn end_search(&self) {
        self.searching.fetch_sub(1, Ordering::Relaxed);
    }

    /// Whether there are more tasks than searchers, and a thread that could join them.
    pub(crate) fn needs_waking(&self, queued: impl FnOnce() -> usize) -> bool {
        // Pairs with the fence in `sleep`, and with this one in a thread that ends its search.
        fence(Ordering::SeqCst);
        self.dormant.load(Ordering::Relaxed) > 0 && queued() > self.searching.load(Ordering::Relaxed)
    }

    /// Wakes the newest sleeper, whose cache is warmest. Returns false if nobody sleeps.
    pub(crate) fn wake_one(&self) -> bool {
        let mut asleep = self.asleep.lock();
        let Some(seat) = asleep.pop() else {
            return false;
        };
        self.rouse();
        drop(asleep);
        seat.caller.call(|| seat.woken.notify_one());
        true
    }

    /// Counts a dormant thread as searching from now on, so that the next offer sees it coming.
    pub(crate) fn rouse(&self) {
        self.dormant.fetch_sub(1, Ordering::Relaxed);
        self.begin_search();
    }

    pub(crate) fn recall(&self, seat: &Arc<Seat>) {
        seat.recalled.store(true, Ordering::Release);
        let mut asleep = self.asleep.lock();
        if let Some(position) = asleep.iter().position(|other| Arc::ptr_eq(other, seat)) {
            asleep.remove(position);
            self.rouse();
            drop(asleep);
            seat.woken.notify_one();
        }
    }

    /// Blocks a searching thread until it is woken. It is searching again on return.
    pub(crate) fn sleep(&self, seat: &Arc<Seat>, has_work: impl FnOnce() -> bool) {
        let mut asleep = self.asleep.lock();
        self.dormant.fetch_add(1, Ordering::Relaxed);
        self.end_search();
        fence(Ordering::SeqCst);
        if seat.is_recalled() || has_work() {
            return self.rouse();
        }
        trace!("sleep");
        asleep.push(Arc::clone(seat));
        while asleep.iter().any(|other| Arc::ptr_eq(other, seat)) {
            asleep = sync::wait(&seat.woken, asleep);
        }
        drop(asleep);
        seat.caller.step_aside();
        trace!("wake");
    }
}
