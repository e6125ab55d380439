//! Calling built-ins, and goals that are only known at run time.

use super::Machine;
use crate::builtins::Builtin;
use crate::code::{Code, Handler, Instruction, Register};
use crate::database::{MAX_ARITY, Module, Predicate};
use crate::error::{Outcome, Signal};
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor, Tag};

const CACHED_CALLS: usize = 128;

/// Keeps the shared predicate table off the path of `call/N`.
pub struct CallCache([Option<(Atom, Stable<Predicate>)>; CACHED_CALLS]);

impl Default for CallCache {
    fn default() -> CallCache {
        CallCache([None; CACHED_CALLS])
    }
}

impl CallCache {
    #[inline(always)]
    fn place(module: Atom, functor: Functor) -> usize {
        (functor.name().index() * 7 + functor.arity() + module.index() * 31) % CACHED_CALLS
    }

    #[inline(always)]
    fn find(&self, module: Atom, functor: Functor) -> Option<Stable<Predicate>> {
        let (name, predicate) = self.0[CallCache::place(module, functor)]?;
        (name == module && predicate.functor == functor).then_some(predicate)
    }

    /// Needed whenever a module's name comes to mean another module.
    pub fn clear(&mut self) {
        self.0.fill(None);
    }
}

impl Machine {
    #[inline(always)]
    pub(crate) fn run_builtin(&mut self, builtin: &Builtin, resolved: &[Cell]) -> Outcome {
        (builtin.run)(self, resolved).map_err(|signal| self.in_context(signal, builtin.name, builtin.arity))
    }

    #[inline]
    pub(super) fn run_inline(&mut self, builtin: &Builtin, registers: [Register; 3]) -> Outcome {
        let mut arguments = [Cell::NIL; 3];
        for (argument, register) in arguments.iter_mut().zip(registers).take(builtin.arity) {
            *argument = self.resolve(self.register(register));
        }
        self.run_builtin(builtin, &arguments[..builtin.arity])
    }

    #[inline(never)]
    pub(crate) fn run_native(&mut self, builtin: &Builtin) -> Outcome {
        self.forks.span.effects += u64::from(builtin.is_effect());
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
        handler(self, saved)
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
        // A cyclic chain of wrappers is left as it is after this many.
        for _ in 0..1024 {
            if !term.is(Tag::Structure) || term.address().read() != Functor::QUALIFIED.header() {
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
            self.calls.0[CallCache::place(module, functor)] = Some((module, predicate));
            predicate
        })
    }

    /// For a `control` built-in: goes on by calling a goal, as `call/1` does.
    pub(crate) fn call_goal(&mut self, goal: Cell, module: Stable<Module>) -> Outcome {
        self.registers[0] = goal;
        self.meta_call(0, module)
    }

    /// Calls the first register with the next `extra` as further arguments.
    #[inline(never)]
    pub(crate) fn meta_call(&mut self, extra: usize, module: Stable<Module>) -> Outcome {
        let (mut goal, mut name) = (self.resolve(self.registers[0]), module.name);
        if goal.has_functor(Functor::QUALIFIED)
            && let Some(qualifier) = goal.raw_argument(0).as_atom()
        {
            (goal, name) = (self.argument(goal, 1), qualifier);
        }
        let known = goal.functor().and_then(|own| {
            let functor = Functor::new(own.name(), own.arity().min(MAX_ARITY + 1) + extra);
            self.calls
                .find(name, functor)
                .filter(|_| !self.is_control(functor) && functor != Functor::QUALIFIED)
        });
        let Some(predicate) = known.filter(|predicate| predicate.functor.arity() <= MAX_ARITY) else {
            return self.call_in_general(extra, module);
        };
        self.spread_goal(goal, predicate.functor.arity() - extra, extra);
        self.program = predicate.entry();
        Ok(true)
    }

    /// Puts a goal's own arguments in the registers, before the further ones.
    #[inline(always)]
    fn spread_goal(&mut self, goal: Cell, own: usize, extra: usize) {
        // A call has few arguments, for which a plain loop beats a call of `memmove`.
        let mut shift =
            |index: usize| self.registers[own + index] = std::hint::black_box(self.registers[1 + index]);
        if own == 0 {
            (0..extra).for_each(&mut shift)
        } else {
            (0..extra).rev().for_each(&mut shift)
        }
        for index in 0..own {
            self.registers[index] = goal.raw_argument(index);
        }
        self.cut_barrier = self.choice;
    }

    #[inline(never)]
    fn call_in_general(&mut self, extra: usize, module: Stable<Module>) -> Outcome {
        let (goal, module) = self.strip_module(self.registers[0], module.name);
        let own = self.expect_callable(goal)?;
        if own == Functor::QUALIFIED {
            return Err(self.expected("module", self.argument(goal, 0)));
        }
        let functor = Functor::new(own.name(), own.arity() + extra);
        if functor.arity() > MAX_ARITY {
            return Err(self.representation_error("max_procedure_arity"));
        }
        self.spread_goal(goal, own.arity(), extra);
        if self.is_control(functor) || functor == Functor::QUALIFIED {
            let body = if extra == 0 {
                goal
            } else {
                self.compound(functor.name(), &self.registers[..functor.arity()])
            };
            return self.run_body(body, self.engine.module(module));
        }
        self.program = self.predicate_named(module, functor).entry();
        Ok(true)
    }

    /// Runs a body whose cuts go back to the current cut barrier.
    pub(crate) fn run_body(&mut self, body: Cell, module: Stable<Module>) -> Result<bool, Signal> {
        let predicate = self.load_shape(body, module)?.unwrap_or_else(|| {
            self.distrust_search();
            self.registers[..3].copy_from_slice(&[body, module.name.cell(), self.cut_barrier.barrier()]);
            self.system_predicate("$interpret", 3)
        });
        self.program = predicate.entry();
        Ok(true)
    }

    pub(crate) fn system_predicate(&self, name: &str, arity: usize) -> Stable<Predicate> {
        self.engine.database.predicate(self.engine.database.system(), Functor::new(self.intern(name), arity))
    }
}
