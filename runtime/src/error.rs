//! How a built-in ends other than by success or failure, and ISO's error terms.

use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor, View};

#[derive(Clone, Copy, Debug)]
pub enum Signal {
    /// Raise `error(Formal, Context)`; the machine supplies the context.
    Error(Cell),
    /// As `Error`, from `Formal-Message`; the message, for people, goes into the context.
    Explained(Cell),
    /// Raise this ball as it is.
    Throw(Cell),
    /// Raise the resource error for the memory limit.
    OutOfMemory,
    /// A long built-in has found an alarm due, its query stopped, or its thief unwanted.
    Interrupted,
    /// A thief has met what only the leftmost machine may do.
    NotLeftmost,
    /// End the process with this status.
    Halt(i32),
}

/// `Ok(true)` is success and `Ok(false)` failure.
pub type Outcome = Result<bool, Signal>;

impl Machine {
    pub fn instantiation_error(&self) -> Signal {
        Signal::Error(self.atom("instantiation_error"))
    }

    pub fn uninstantiation_error(&self, culprit: Cell) -> Signal {
        Signal::Error(self.term("uninstantiation_error", &[culprit]))
    }

    pub fn type_error(&self, expected: &str, culprit: Cell) -> Signal {
        Signal::Error(self.term("type_error", &[self.atom(expected), culprit]))
    }

    /// An instantiation error if the culprit is unbound, and otherwise a type error.
    pub fn expected(&self, expected: &str, culprit: Cell) -> Signal {
        if self.resolve(culprit).is_variable() {
            self.instantiation_error()
        } else {
            self.type_error(expected, culprit)
        }
    }

    pub fn domain_error(&self, domain: &str, culprit: Cell) -> Signal {
        Signal::Error(self.term("domain_error", &[self.atom(domain), culprit]))
    }

    pub fn existence_error(&self, kind: &str, culprit: Cell) -> Signal {
        Signal::Error(self.term("existence_error", &[self.atom(kind), culprit]))
    }

    pub fn permission_error(&self, action: &str, kind: &str, culprit: Cell) -> Signal {
        Signal::Error(self.term("permission_error", &[self.atom(action), self.atom(kind), culprit]))
    }

    /// Refuses a predicate that reaches outside the engine. Those of the system's own are the loader's.
    pub fn require_no_sandbox(&self, name: &str, arity: usize) -> Result<(), Signal> {
        if !self.engine.options.sandbox {
            return Ok(());
        }
        let (name, arity) = if name.starts_with('$') { ("load_files", 2) } else { (name, arity) };
        Err(self.permission_error(
            "call",
            "sandboxed",
            self.indicator(Functor::new(self.intern(name), arity)),
        ))
    }

    pub fn representation_error(&self, limit: &str) -> Signal {
        Signal::Error(self.term("representation_error", &[self.atom(limit)]))
    }

    pub fn evaluation_error(&self, cause: &str) -> Signal {
        Signal::Error(self.term("evaluation_error", &[self.atom(cause)]))
    }

    pub fn resource_error(&self, resource: &str) -> Signal {
        Signal::Error(self.term("resource_error", &[self.atom(resource)]))
    }

    pub fn syntax_error(&self, cause: &str) -> Signal {
        Signal::Error(self.term("syntax_error", &[self.atom(cause)]))
    }

    #[inline]
    pub fn expect_atom(&self, term: Cell) -> Result<Atom, Signal> {
        self.resolve(term).as_atom().ok_or_else(|| self.expected("atom", term))
    }

    /// An integer; one beyond 64 bits comes back as the nearest that fits.
    pub fn expect_integer(&self, term: Cell) -> Result<i64, Signal> {
        match self.view(term) {
            View::Integer(value) => Ok(value),
            View::BigInteger(value) => {
                Ok(i64::try_from(&value).unwrap_or(if value < 0.into() { i64::MIN } else { i64::MAX }))
            }
            _ => Err(self.expected("integer", term)),
        }
    }

    pub fn expect_callable(&self, term: Cell) -> Result<Functor, Signal> {
        self.resolve(term).functor().ok_or_else(|| self.expected("callable", term))
    }

    /// The resolved items of a proper list.
    pub fn expect_list(&self, list: Cell) -> Result<Vec<Cell>, Signal> {
        let mut items = Vec::new();
        match self.walk_list(list, |item| items.push(self.resolve(item))) {
            Cell::NIL => Ok(items),
            end if end.is_variable() => Err(self.instantiation_error()),
            _ => Err(self.type_error("list", list)),
        }
    }

    /// For an output argument, which must be a list or a partial list.
    pub fn expect_partial_list(&self, list: Cell) -> Result<(), Signal> {
        let (_, end) = self.skip_list(list);
        if end == Cell::NIL || end.is_variable() { Ok(()) } else { Err(self.type_error("list", list)) }
    }
}
