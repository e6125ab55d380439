//! Calling built-ins, and goals that are only known at run time.

use super::Machine;
use crate::builtins::Builtin;
use crate::code::{Code, Handler, Instruction, Register};
use crate::database::{MAX_ARITY, Module, Predicate};
use crate::error::{Outcome, Signal};
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor, Tag};

const CACHED_CALLS: usize = 128;

/// A name that is an ordinary predicate in a module. Native code reads these too.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct CachedCall {
    pub module: Cell,
    pub header: Cell,
    pub predicate: Option<Stable<Predicate>>,
}

/// Keeps the shared predicate table off the path of `call/N`.
#[repr(transparent)]
pub struct CallCache([CachedCall; CACHED_CALLS]);

impl Default for CallCache {
    fn default() -> CallCache {
        CallCache([CachedCall { module: Cell::NIL, header: Cell::NIL, predicate: None }; CACHED_CALLS])
    }
}

impl CallCache {
    /// An entry's place is the sum of the header and twice the module, times this, shifted.
    pub const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
    pub const SHIFT: u32 = 64 - CACHED_CALLS.ilog2();

    #[inline(always)]
    fn place(module: Atom, functor: Functor) -> usize {
        let sum = functor.header().0.wrapping_add(module.cell().0 << 1);
        (sum.wrapping_mul(Self::MULTIPLIER) >> Self::SHIFT) as usize
    }

    #[inline(always)]
    fn find(&self, module: Atom, functor: Functor) -> Option<Stable<Predicate>> {
        let cached = &self.0[CallCache::place(module, functor)];
        cached.predicate.filter(|_| cached.module == module.cell() && cached.header == functor.header())
    }

    /// Needed whenever a module's name comes to mean another module.
    pub fn clear(&mut self) {
        *self = CallCache::default();
    }
}

impl Machine {
    #[inline(always)]
    pub(crate) fn run_builtin(&mut self, builtin: &Builtin, resolved: &[Cell]) -> Outcome {
        let outcome = (builtin.run)(self, resolved);
        super::take_deferred()
            .and(outcome)
            .map_err(|signal| self.in_context(signal, builtin.name, builtin.arity))
    }

    #[inline]
    pub(super) fn run_inline(&mut self, builtin: &Builtin, registers: [Register; 3]) -> Outcome {
        let mut arguments = [Cell::NIL; 3];
        for (argument, register) in arguments.iter_mut().zip(registers).take(builtin.arity) {
            let given = self.register(register);
            *argument = if builtin.takes_references() { given } else { self.resolve(given) };
        }
        self.run_builtin(builtin, &arguments[..builtin.arity])
    }

    #[inline(never)]
    pub(crate) fn run_native(&mut self, builtin: &Builtin) -> Outcome {
        self.forks.span.effects += u64::from(builtin.is_effect());
        self.note_reads(builtin.traits.reads());
        if builtin.is_outside {
            self.require_no_sandbox(builtin.name, builtin.arity)?;
        }
        let mut arguments = [Cell::NIL; Builtin::MAX_ARITY];
        for (argument, &register) in arguments.iter_mut().zip(&self.registers[..builtin.arity]) {
            *argument = self.resolve(register);
        }
        self.run_builtin(builtin, &arguments[..builtin.arity])
    }

    #[inline(never)]
    pub(crate) fn run_redo(&mut self, handler: Handler) -> Outcome {
        let (count, mut few, mut many) = (self.choice.arity(), [Cell::NIL; 12], Vec::new());
        let saved = few.get_mut(..count).unwrap_or_else(|| {
            many.resize(count, Cell::NIL);
            &mut many
        });
        for (cell, &register) in saved.iter_mut().zip(&self.registers) {
            *cell = self.resolve(register);
        }
        self.set_choice(self.choice.previous());
        let outcome = handler(self, saved);
        super::take_deferred().and(outcome)
    }

    /// As `push_redo`, saving the first registers.
    pub(crate) fn push_redo_registers(&mut self, redo: &'static [Instruction; 1], count: usize) {
        let choice = self.push_choice_at(
            self.heap_top.get(),
            self.environment,
            self.continuation,
            Code::of(redo),
            count,
        );
        (0..count).for_each(|index| choice.argument(index).write(self.registers[index]));
    }

    /// The term inside any `Module:` wrappers, resolved, and the innermost module's name.
    #[inline]
    pub fn strip_module(&self, term: Cell, mut module: Atom) -> (Cell, Atom) {
        let mut term = self.resolve(term);
        for wrappers in 0.. {
            // A cyclic chain of wrappers is left as it is.
            if !term.is(Tag::Structure)
                || term.address().read() != Functor::QUALIFIED.header()
                || wrappers > 1024 && wrappers > self.reachable_cells()
            {
                break;
            }
            let Some(name) = self.argument(term, 0).as_atom() else { break };
            (term, module) = (self.argument(term, 1), name);
        }
        (term, module)
    }

    #[inline(never)]
    pub(super) fn qualify_arguments(&mut self, mask: u32, module: &Module) {
        for position in (0..32 - mask.leading_zeros() as usize).filter(|position| mask >> position & 1 != 0) {
            self.registers[position] = self.qualified(self.registers[position], module);
        }
    }

    /// The term with a module in front, unless it has one.
    #[inline]
    pub(crate) fn qualified(&self, term: Cell, module: &Module) -> Cell {
        let term = self.resolve(term);
        if term.has_functor(Functor::QUALIFIED) && self.argument(term, 0).as_atom().is_some() {
            return term;
        }
        self.compound(Atom::COLON, &[module.name.cell(), term])
    }

    #[inline]
    pub(crate) fn predicate_named(&mut self, module: Atom, functor: Functor) -> Stable<Predicate> {
        self.calls.find(module, functor).unwrap_or_else(|| {
            let predicate = self.engine.database.predicate(self.engine.module(module), functor);
            if !self.is_control(functor) && functor != Functor::QUALIFIED && functor.arity() <= MAX_ARITY {
                self.calls.0[CallCache::place(module, functor)] = CachedCall {
                    module: module.cell(),
                    header: functor.header(),
                    predicate: Some(predicate),
                };
            }
            predicate
        })
    }

    /// As `predicate_named`, but makes no entry, which would never be freed, for an unknown name.
    #[inline]
    pub(crate) fn meaningful_predicate(
        &mut self,
        module: Atom,
        functor: Functor,
    ) -> Option<Stable<Predicate>> {
        self.calls.find(module, functor).or_else(|| {
            self.is_mentioned_or_defined(module, functor).then(|| self.predicate_named(module, functor))
        })
    }

    #[inline(never)]
    fn is_mentioned_or_defined(&self, module: Atom, functor: Functor) -> bool {
        let module = self.engine.module(module);
        self.engine.database.find(module, functor).is_some() || self.engine.resolve(module, functor).is_some()
    }

    /// Naming a module that is not there makes it, which is for the leftmost machine to do.
    pub(crate) fn require_module(&self, name: Atom) -> Result<(), Signal> {
        if self.calls.find(name, Functor::new(Atom::TRUE, 0)).is_none() && !self.engine.has_module(name) {
            self.require_leftmost()?;
            self.engine.module(name);
        }
        Ok(())
    }

    /// Through the cache, like any other name.
    fn module_named(&mut self, name: Atom) -> Stable<Module> {
        self.predicate_named(name, Functor::new(Atom::TRUE, 0)).module
    }

    /// For a `control` built-in: goes on by calling a goal, as `call/1` does.
    pub(crate) fn call_goal(&mut self, goal: Cell, module: Stable<Module>) -> Outcome {
        self.registers[0] = goal;
        if self.pending_goals.is_empty() {
            return self.meta_call(0, module);
        }
        (self.registers[0], self.live_registers) = (self.qualified(goal, &module), 1);
        self.program = self.predicate_named(Atom::SYSTEM, Functor::new(Atom::CALL, 1)).entry();
        self.run_pending_goals();
        Ok(true)
    }

    /// Calls the first register with the next `extra` as further arguments.
    #[inline(never)]
    pub(crate) fn meta_call(&mut self, extra: usize, module: Stable<Module>) -> Outcome {
        let (goal, module) = self.strip_module(self.registers[0], module.name);
        let own = self.expect_callable(goal)?;
        if own == Functor::QUALIFIED {
            return Err(self.expected("module", self.argument(goal, 0)));
        }
        let functor = Functor::new(own.name(), own.arity() + extra);
        if functor.arity() > MAX_ARITY {
            return Err(self.representation_error("max_procedure_arity"));
        }
        self.registers.copy_within(1..1 + extra, own.arity());
        for index in 0..own.arity() {
            self.registers[index] = goal.raw_argument(index);
        }
        self.cut_barrier = self.choice;
        if let Some(predicate) = self.calls.find(module, functor) {
            self.program = predicate.entry();
            return Ok(true);
        }
        self.require_module(module)?;
        if self.is_control(functor) || functor == Functor::QUALIFIED {
            let body = if extra == 0 {
                goal
            } else {
                self.compound(functor.name(), &self.registers[..functor.arity()])
            };
            let module = self.module_named(module);
            return self.run_body(body, module);
        }
        let Some(predicate) = self.meaningful_predicate(module, functor) else {
            return self.call_unknown(self.engine.module(module), functor);
        };
        self.program = predicate.entry();
        Ok(true)
    }

    /// Runs a body whose cuts go back to the current cut barrier.
    pub(crate) fn run_body(&mut self, body: Cell, module: Stable<Module>) -> Result<bool, Signal> {
        if let Some(predicate) = self.load_shape(body, module)? {
            self.program = predicate.entry();
            return Ok(true);
        }
        self.distrust_search();
        self.registers[..3].copy_from_slice(&[body, module.name.cell(), self.cut_barrier.barrier()]);
        self.program = self.system_predicate("$interpret", 3).entry();
        // Inside the interpreter's clauses, its cuts and alternatives would apply to the woken goals.
        if self.has_pending_goals() {
            self.live_registers = 3;
            self.run_pending_goals();
        }
        Ok(true)
    }

    pub(crate) fn system_predicate(&self, name: &str, arity: usize) -> Stable<Predicate> {
        let functor = Functor::new(self.intern(&crate::builtins::sealed(name)), arity);
        self.engine.database.predicate(self.engine.database.system(), functor)
    }
}
