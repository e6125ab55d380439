//! A native stack of a consumer's own, so that it can be set aside in the middle of any instruction
//! or built-in that meets a binding not yet published, and hold no thread while it waits.

use crate::machine::{Event, Machine, is_escaping, take_deferred, with_deferred};
use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};
use std::cell::Cell as Mutable;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Enough for the compiler, which runs on it at a predicate's first call.
const STACK_BYTES: usize = 4 << 20;

/// `None` when the machine is starving.
type Yielded = Option<std::thread::Result<Event>>;

pub struct Fibre {
    coroutine: Coroutine<(), Yielded, ()>,
    is_suspended: bool,
}

// SAFETY: the stack holds only the machine's own frames, which borrow nothing of a thread's: no
// lock guard and no thread-local is held across `resolve`.
unsafe impl Send for Fibre {}

/// The address of the running fibre's yielder, or zero outside it.
#[derive(Default)]
pub struct Hatch(Mutable<usize>);

impl Hatch {
    /// Returns false if the machine is not on a fibre, or cannot wait. Its window may have grown on return.
    pub fn starve(&self) -> bool {
        // The signal would be left behind on this thread.
        if is_escaping() {
            return false;
        }
        let address = self.0.replace(0);
        // SAFETY: the address is set only while the fibre that owns the yielder is running.
        let Some(yielder) =
            (unsafe { std::ptr::with_exposed_provenance::<Yielder<(), Yielded>>(address).as_ref() })
        else {
            return false;
        };
        yielder.suspend(None);
        self.0.set(address);
        true
    }
}

impl Fibre {
    /// The machine is boxed, owns the fibre, and resumes it only through `run`.
    pub fn new(machine: &mut Machine) -> Option<Fibre> {
        let machine = std::ptr::from_mut(machine);
        let coroutine = Coroutine::with_stack(
            DefaultStack::new(STACK_BYTES).ok()?,
            move |yielder: &Yielder<(), Yielded>, ()| loop {
                // SAFETY: whoever resumes this has the machine to itself, and is waiting for it. While
                // it starves, only the window and the flags of its speculation are changed.
                let machine = unsafe { &mut *machine };
                machine.forks.hatch.0.set(std::ptr::from_ref(yielder).expose_provenance());
                let event = catch_unwind(AssertUnwindSafe(|| machine.run_stretch()));
                machine.forks.hatch.0.set(0);
                yielder.suspend(Some(event));
            },
        );
        Some(Fibre { coroutine, is_suspended: false })
    }

    pub fn is_suspended(&self) -> bool {
        self.is_suspended
    }

    fn run(&mut self) -> Yielded {
        let CoroutineResult::Yield(yielded) = self.coroutine.resume(()) else {
            unreachable!("a fibre never ends")
        };
        self.is_suspended = yielded.is_none();
        yielded
    }
}

impl Drop for Fibre {
    fn drop(&mut self) {
        // SAFETY: between stretches the stack holds nothing that needs dropping, and
        // `abandon_stretch` has ended any stretch. Unwinding could not pass through native code.
        unsafe { self.coroutine.force_reset() }
    }
}

impl Machine {
    /// Runs to the next event, on the fibre if there is one. `None` if it is starving.
    pub(crate) fn next_event(&mut self) -> Option<Event> {
        // A starving machine must finish its instruction first.
        if !self.is_starving()
            && let Err(signal) = take_deferred()
        {
            return Some(Event::Signal(signal));
        }
        let event = self.run_to_event()?;
        Some(take_deferred().map_or_else(Event::Signal, |()| event))
    }

    fn run_to_event(&mut self) -> Option<Event> {
        let Some(mut fibre) = self.forks.fibre.take() else { return Some(self.run_stretch()) };
        let yielded = fibre.run();
        self.forks.fibre = Some(fibre);
        yielded.map(|event| event.unwrap_or_else(|payload| resume_unwind(payload)))
    }

    pub(crate) fn is_starving(&self) -> bool {
        self.forks.fibre.as_ref().is_some_and(|fibre| fibre.is_suspended())
    }

    /// Spoils a starving machine, and lets it run on to an event, where nothing is on its fibre.
    pub(crate) fn abandon_stretch(&mut self) {
        if self.is_starving()
            && let Some(mut fibre) = self.forks.fibre.take()
        {
            self.spoil();
            drop(with_deferred(|| fibre.run()));
            self.forks.fibre = Some(fibre);
        }
    }
}
