//! Raising a ball, and finding the `catch/3` that gets it.

use super::{Choice, Environment, Machine, Purpose, State};
use crate::error::Signal;
use crate::term::{Atom, Cell, Record};

/// With more choice points than this, an error is taken to be caught.
const CHOICES_SEEN: usize = 256;

impl Machine {
    /// Gives a formal error its context, which names the predicate or function that raised it.
    #[cold]
    pub(crate) fn in_context(&self, signal: Signal, name: &str, arity: usize) -> Signal {
        let (formal, message) = match signal {
            _ if name.starts_with('$') => return signal,
            Signal::Error(formal) => (formal, self.variable()),
            Signal::Explained(pair) => (self.argument(pair, 0), self.argument(pair, 1)),
            _ => return signal,
        };
        let indicator = self.compound(Atom::SLASH, &[self.atom(name), Cell::count(arity)]);
        let culprit = self.compound(Atom::COLON, &[Atom::SYSTEM.cell(), indicator]);
        let context = self.compound(Atom::CONTEXT, &[culprit, message]);
        Signal::Throw(self.compound(Atom::ERROR, &[formal, context]))
    }

    pub(crate) fn raise(&mut self, signal: Signal) {
        let ball = match signal {
            Signal::Halt(status) => return self.state = State::Halted(status),
            Signal::Throw(ball) => ball,
            Signal::Error(formal) => self.compound(Atom::ERROR, &[formal, self.variable()]),
            Signal::Explained(pair) => {
                let context = self.compound(Atom::CONTEXT, &[self.variable(), self.argument(pair, 1)]);
                self.compound(Atom::ERROR, &[self.argument(pair, 0), context])
            }
            // The owner may have the memory, or may never come this way.
            Signal::OutOfMemory | Signal::Interrupted if self.speculation.is_some() => return self.spoil(),
            Signal::NotLeftmost => return self.spoil(),
            Signal::Interrupted => return self.obey_interruption(),
            Signal::OutOfMemory => return self.raise_out_of_memory(),
        };
        self.throw(self.record(ball));
    }

    fn raise_out_of_memory(&mut self) {
        // A pin would keep what the failed goal has made from the code that recovers.
        self.cancel_forks();
        // The reserved slack has room for the error term, whatever else is in use.
        let limit = self.memory.limit;
        self.memory.limit = usize::MAX / 2;
        let formal = self.term("resource_error", &[self.atom("memory")]);
        let context = self.term("memory_limit", &[Cell::count(limit)]);
        let ball = self.record(self.compound(Atom::ERROR, &[formal, context]));
        self.memory.limit = limit;
        self.throw(ball);
        self.has_overflowed = true;
    }

    pub(crate) fn throw(&mut self, ball: Record) {
        self.host.origin = self.host.next_origin.take();
        let catcher = self.active_catchers(usize::MAX).next();
        if catcher.is_none() && self.speculation.is_some() {
            // The catcher, if there is one, is the owner's.
            self.state = State::Raised(ball);
            return;
        }
        self.unwind(ball, catcher.unwrap_or(self.bottom_choice()));
    }

    /// Backtracks to the catcher, or first to a cleanup handler on the way, which then resumes.
    pub(crate) fn unwind(&mut self, ball: Record, catcher: Choice) {
        let target = if self.cleanup_choice.is_newer_than(catcher) { self.cleanup_choice } else { catcher };
        self.stop_tracking();
        self.ball = Some((ball, catcher));
        self.bags.unwind_to(target);
        self.shield.unwind_to(target);
        self.set_choice(target);
        self.fail_next();
    }

    /// The choice points of the calls of `catch/3` whose goals are running, newest first. Looks
    /// at no more than `budget` choice points.
    fn active_catchers(&self, budget: usize) -> impl Iterator<Item = Choice> {
        let mut environment = self.environment;
        self.choice.chain().take(budget).filter(move |choice| {
            if choice.purpose() == Purpose::Alternative {
                return false;
            }
            let mut is_running = || {
                while environment != Environment::NONE && environment.is_newer_than(choice.environment()) {
                    environment = environment.parent();
                }
                environment == choice.environment()
            };
            debug_assert!(choice.has_exited() || is_running());
            // The walk is long under a deep recursion.
            !choice.has_exited() || is_running()
        })
    }

    /// Whether backtracking could enter a `catch/3` whose goal has succeeded.
    pub(crate) fn may_reenter_catch(&self) -> bool {
        self.choice.chain().take(CHOICES_SEEN).any(|choice| choice.purpose() == Purpose::Catch)
    }

    /// Whether the program might notice an error raised here; true when that is too costly to tell.
    pub(crate) fn may_catch(&self) -> bool {
        let is_deep = self.stack_cells() > 64 * CHOICES_SEEN;
        !self.cleanups.is_empty()
            || self.footprint.is_under_catch()
            || self.choice.chain().nth(CHOICES_SEEN).is_some()
            || if is_deep {
                self.choice.chain().any(|choice| choice.purpose() == Purpose::Catch)
            } else {
                self.active_catchers(CHOICES_SEEN).any(|choice| choice.purpose() == Purpose::Catch)
            }
    }
}
