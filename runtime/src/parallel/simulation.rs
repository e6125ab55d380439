//! A seeded stand-in for threads and the clock. The real scheduler's workers take turns on the
//! calling thread, and any safepoint may be given a collection, a cancellation or a lack of memory.

use crate::error::Signal;
use crate::machine::Machine;
use andiron_scheduler::Simulator;
use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

const STACK_BYTES: usize = 8 << 20;
/// One safepoint in this many meets each kind of accident.
const ACCIDENT_ODDS: u64 = 48;

type Hatch = Yielder<(), ()>;

thread_local! {
    static STATE: Cell<u64> = const { Cell::new(0) };
    static TICKS: Cell<Option<u64>> = const { Cell::new(None) };
    static WORKERS: RefCell<Vec<Worker>> = const { RefCell::new(Vec::new()) };
    /// The running virtual worker's way back. Null while the calling thread's own code runs.
    static HATCH: Cell<*const Hatch> = const { Cell::new(std::ptr::null()) };
    /// How many safepoints pass between switches, on average.
    static GRAIN: Cell<u64> = const { Cell::new(1) };
}

struct Worker(Coroutine<(), (), ()>);

impl Drop for Worker {
    fn drop(&mut self) {
        // SAFETY: an unfinished worker is dropped only as its thread ends. What its stack holds is
        // leaked, and nothing borrows from that stack.
        unsafe { self.0.force_reset() }
    }
}

struct Turns;

impl Simulator for Turns {
    fn spawn(&self, work: Box<dyn FnOnce()>) {
        // Owners take back what nobody steals, so a worker without a stack is only missed.
        let Ok(stack) = DefaultStack::new(STACK_BYTES) else { return };
        let coroutine = Coroutine::with_stack(stack, |hatch: &Hatch, ()| {
            HATCH.set(hatch);
            work();
            HATCH.set(std::ptr::null());
        });
        WORKERS.with_borrow_mut(|workers| workers.push(Worker(coroutine)));
    }

    fn switch(&self) {
        TICKS.set(TICKS.get().map(|ticks| ticks + 1));
        let hatch = HATCH.replace(std::ptr::null());
        // SAFETY: the pointer is set only while the worker that owns the yielder is running.
        if let Some(own) = unsafe { hatch.as_ref() } {
            own.suspend(());
            return HATCH.set(hatch);
        }
        let count = WORKERS.with_borrow(Vec::len) as u64;
        for _ in 0..random(2 * count + 1) {
            let picked = WORKERS.with_borrow_mut(|workers| {
                (!workers.is_empty()).then(|| workers.swap_remove(random(workers.len() as u64) as usize))
            });
            if let Some(mut worker) = picked
                && matches!(worker.0.resume(()), CoroutineResult::Yield(()))
            {
                WORKERS.with_borrow_mut(|workers| workers.push(worker));
            }
        }
    }
}

/// Makes this thread the only one that its engines use.
pub fn start(seed: u64) {
    STATE.set(seed);
    TICKS.set(Some(0));
    GRAIN.set(1 << random(5));
    andiron_scheduler::simulate(Rc::new(Turns));
}

/// The simulated time, if this thread is simulating.
pub fn now() -> Option<u64> {
    TICKS.get()
}

pub fn random(bound: u64) -> u64 {
    STATE.set(STATE.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407));
    (STATE.get() >> 33) % bound
}

impl Machine {
    pub(crate) fn is_simulated(&self) -> bool {
        self.engine.options.simulation.is_some()
    }

    pub(crate) fn has_accident(&self) -> bool {
        self.is_simulated() && random(ACCIDENT_ODDS) == 0
    }

    /// At a safepoint. Returns false if the machine has been refused memory.
    #[cold]
    pub(crate) fn take_chances(&mut self) -> bool {
        if random(GRAIN.get()) == 0 {
            Turns.switch();
        }
        // Every collection walks the stack, so a large machine has fewer.
        if random(ACCIDENT_ODDS + self.used_bytes() as u64 / 256) == 0 {
            self.collect(random(4) == 0);
        }
        if self.has_accident() {
            self.withdraw_if(false, |_, _| random(2) == 0);
        }
        if self.has_accident() {
            self.forks.pulse.hurry();
        }
        // To refuse the leftmost machine memory changes the answers, so a program must ask for that.
        let may_refuse =
            self.speculation.is_some() || !self.is_shielded() && self.is_global_true("simulated_refusals");
        let is_refused = may_refuse && self.has_accident() && random(4) == 0;
        if is_refused {
            self.raise(Signal::OutOfMemory);
        }
        !is_refused
    }
}
