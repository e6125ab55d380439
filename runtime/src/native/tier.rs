//! A machine's side of native code: when to observe, entering it, and coming back.

use super::gates::{Gates, Key, NO_GATES};
use super::helpers::Stop;
use super::observe::Observation;
use super::stubs::{Stubs, exit};
use crate::code::Code;
use crate::engine::Engine;
use crate::machine::{Event, Machine};
use crate::stable::Stable;
use crate::term::Address;
use std::cell::Cell as Mutable;

/// One stretch between safepoints in this many is observed. A prime, so that it keeps step with no loop.
const OBSERVED_EVERY: u32 = 13;
/// Bounds the notes on a stretch that backtracks a lot and calls little.
const MOST_OBSERVATIONS: usize = 1 << 15;
/// With less fuel than this, native code has probably left only to reach a safepoint.
const LOW_FUEL: i64 = 1;

thread_local! {
    /// Kept by thread, since most thieves do not live for many stretches.
    static STRETCHES: Mutable<u32> = const { Mutable::new(0) };
}

pub struct Tier {
    pub(super) gates: Stable<Gates>,
    stubs: Stubs,
    is_observing: bool,
    /// Where the interpreter goes on matching, if native code left in the middle of a term.
    pub argument: Address,
    /// From a stub that returns nothing in a register; or the instruction whose helper stopped.
    pub(super) result: u64,
    /// The part of the nearest owner's heap that a thief may read.
    pub(super) shared_start: Address,
    pub(super) shared_bytes: usize,
    pub(super) stop: Option<Stop>,
    pub(super) observations: Vec<Observation>,
    arrivals: Vec<Key>,
    /// The compiler's count when this stretch began.
    installs: usize,
}

impl Default for Tier {
    fn default() -> Tier {
        Tier {
            gates: Stable::new(&NO_GATES),
            stubs: Stubs::default(),
            is_observing: false,
            argument: Address::NULL,
            result: 0,
            shared_start: Address::NULL,
            shared_bytes: 0,
            stop: None,
            observations: Vec::new(),
            arrivals: Vec::new(),
            installs: 0,
        }
    }
}

impl Tier {
    /// Whether there may be native code for this address.
    #[inline(always)]
    pub fn has_gate(&self, code: Code) -> bool {
        Key(code.0).function(&self.gates) != self.stubs.miss
    }

    #[inline]
    pub fn is_observing(&self) -> bool {
        self.is_observing
    }
}

impl Engine {
    fn compiler(&self, has_attributes: bool) -> &super::Compiler {
        if has_attributes { &self.waking_native } else { &self.native }
    }
}

impl Machine {
    /// The machine has its first attributed variable, so the code that it has run will no longer do.
    pub(crate) fn leave_native_code(&mut self) {
        self.tier.observations.clear();
        self.tier.arrivals.clear();
        self.find_gates();
    }

    /// At a safepoint: hands in the last stretch's notes, and decides whether to observe the next.
    pub(crate) fn review_tier(&mut self, has_spare_core: impl FnOnce() -> bool) {
        let (options, compiler) = (&self.engine.options, self.engine.compiler(self.has_attributes));
        if !options.jit {
            return;
        }
        if self.tier.is_observing
            && !options.eager
            && self.is_typical()
            && compiler.learn(&self.tier.observations, &self.tier.arrivals, self.tier.installs)
        {
            let (engine, wakes) = (self.engine.clone(), self.has_attributes);
            let elsewhere =
                || std::thread::Builder::new().spawn(move || engine.compiler(wakes).compile_queued()).is_ok();
            if !(options.threads > 1
                && options.simulation.is_none()
                && compiler.has_much_to_do()
                && has_spare_core()
                && elsewhere())
            {
                tracing::debug_span!(target: "andiron", "compile").in_scope(|| compiler.compile_queued());
            }
        }
        self.tier.observations.clear();
        self.tier.arrivals.clear();
        self.tier.installs = compiler.installs();
        let stretch = STRETCHES.replace((STRETCHES.get() + 1) % OBSERVED_EVERY);
        self.tier.is_observing =
            (options.eager || stretch + 1 == OBSERVED_EVERY && self.is_typical()) && !compiler.is_refused();
        self.find_gates();
    }

    fn find_gates(&mut self) {
        (self.tier.gates, self.tier.stubs) = match self.engine.compiler(self.has_attributes).shared() {
            Some(shared) => (Stable::new(&*shared.gates), shared.stubs),
            None => (Stable::new(&NO_GATES), Stubs::default()),
        };
        let shared = self.window.nearest();
        (self.tier.shared_start, self.tier.shared_bytes) = (shared.start, shared.end.0 - shared.start.0);
    }

    /// Returns whether the key has just been compiled.
    #[inline(never)]
    fn note_arrival(&mut self, key: Key) -> bool {
        if self.engine.options.eager {
            let is_new = self.engine.compiler(self.has_attributes).compile_at_once(key);
            self.find_gates();
            return is_new;
        }
        self.tier.arrivals.push(key);
        if self.tier.observations.len() > MOST_OBSERVATIONS {
            self.review_tier(|| false);
            self.tier.is_observing = true;
        }
        false
    }

    /// Runs native code from `program` for as long as there is any. Unless it ends in an event,
    /// the interpreter goes on with the instruction at `program`.
    #[inline(never)]
    pub(crate) fn run_native_code(&mut self, is_retry: bool) -> Option<Event> {
        let mut key = Key::new(self.program, is_retry);
        self.tier.argument = Address::NULL;
        loop {
            if self.tier.has_gate(key.code()) {
                match self.enter(key) {
                    exit::MISSED => key = Key(self.program.0),
                    exit::STOPPED => {
                        // An uncaught error says which clause it came from.
                        if matches!(self.tier.stop, Some(Stop::Event(Event::Signal(_)))) {
                            self.program = Code(self.tier.result as usize);
                        }
                        return self.take_stop();
                    }
                    exit::FAILED => {
                        key = self.backtrack();
                        continue;
                    }
                    resumption => {
                        if self.tier.is_observing && self.fuel.get() >= LOW_FUEL {
                            self.tier.arrivals.push(Key(self.program.0));
                        }
                        self.program = Code(resumption);
                        return self.take_stop();
                    }
                }
                if key.0 & Key::OUT_OF_FUEL != 0 {
                    let predicate: Stable<crate::database::Predicate> =
                        Stable::from_address(key.0 - Key::OUT_OF_FUEL)?;
                    self.program = predicate.entry();
                    return self.take_stop().or(Some(Event::Call(predicate)));
                }
                if key.is_retry() {
                    self.backtrack();
                }
            }
            if !(self.tier.is_observing && self.note_arrival(key)) {
                return self.take_stop();
            }
        }
    }

    fn enter(&mut self, key: Key) -> usize {
        let code = std::ptr::with_exposed_provenance::<()>(self.tier.stubs.enter);
        // SAFETY: a gate is open only once the stubs exist, and that stub has this signature.
        let enter =
            unsafe { std::mem::transmute::<*const (), extern "C" fn(&mut Machine, usize) -> usize>(code) };
        self.program = Code(key.0);
        enter(self, key.function(&self.tier.gates))
    }

    fn backtrack(&mut self) -> Key {
        let choice = self.restore();
        self.heap_top.set(choice.heap());
        (self.environment, self.program) = (choice.environment(), choice.alternative());
        Key::new(self.program, true)
    }

    #[inline]
    fn take_stop(&mut self) -> Option<Event> {
        match self.tier.stop.take()? {
            Stop::Event(event) => Some(event),
            Stop::Panic(payload) => std::panic::resume_unwind(payload),
        }
    }
}
