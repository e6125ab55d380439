//! The Rust routines that native code calls. None lets a panic out.

use crate::arithmetic::{Binary, Unary};
use crate::builtins::Builtin;
use crate::code::{Code, Instruction, Outcomes};
use crate::database::Module;
use crate::error::Signal;
use crate::machine::{Choice, Event, Machine};
use crate::stable::Stable;
use crate::term::{Cell, Record};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// What a helper returns in place of a cell or a truth when native code must return.
pub const STOP: u64 = 0;
pub const FALSE: u64 = 1;
pub const TRUE: u64 = 2;

pub enum Stop {
    Event(Event),
    Panic(Box<dyn std::any::Any + Send>),
}

#[inline(always)]
fn guarded(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Result<u64, Event>) -> u64 {
    let stop = match catch_unwind(AssertUnwindSafe(|| work(machine))) {
        Ok(Ok(result)) => return result,
        Ok(Err(event)) => Stop::Event(event),
        Err(payload) => Stop::Panic(payload),
    };
    stop_with(machine, stop)
}

#[cold]
fn stop_with(machine: &mut Machine, stop: Stop) -> u64 {
    if matches!(stop, Stop::Panic(_)) {
        // A caller that expects no stop goes on only until its next call.
        machine.request_safepoint();
    }
    machine.tier.stop = Some(stop);
    STOP
}

#[inline(always)]
fn truth(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Result<bool, Signal>) -> u64 {
    guarded(machine, |machine| work(machine).map(|holds| FALSE + u64::from(holds)).map_err(Event::Signal))
}

#[inline(always)]
fn term(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Result<Cell, Signal>) -> u64 {
    guarded(machine, |machine| work(machine).map(|cell| cell.0).map_err(Event::Signal))
}

pub extern "C" fn resolve_foreign(machine: &mut Machine, reference: Cell) -> u64 {
    let resolved = term(machine, |machine| Ok(machine.resolve_foreign(reference)));
    if resolved == STOP { Cell::NIL.0 } else { resolved }
}

/// The few cells that this may allocate come out of the slack; the next safepoint sees to the limit.
pub extern "C" fn bind(machine: &mut Machine, variable: Cell, value: Cell) -> u64 {
    let limit = std::mem::replace(&mut machine.memory.limit, usize::MAX / 2);
    guarded(machine, |machine| {
        machine.bind(variable, value);
        Ok(TRUE)
    });
    machine.memory.limit = limit;
    machine.heap_top.get().0 as u64
}

pub extern "C" fn unify(machine: &mut Machine, left: Cell, right: Cell) -> u64 {
    truth(machine, |machine| Ok(machine.unify(left, right)))
}

pub extern "C" fn identical(machine: &mut Machine, left: Cell, right: Cell) -> u64 {
    truth(machine, |machine| Ok(machine.identical(left, right)))
}

pub extern "C" fn order(machine: &mut Machine, left: Cell, right: Cell, outcomes: u64) -> u64 {
    truth(machine, |machine| Ok(Outcomes(outcomes as u8).admits(machine.compare(left, right))))
}

pub extern "C" fn compare(machine: &mut Machine, left: Cell, right: Cell, outcomes: u64) -> u64 {
    truth(machine, |machine| machine.compute_comparison(Outcomes(outcomes as u8), left, right))
}

pub extern "C" fn evaluate(machine: &mut Machine, expression: Cell) -> u64 {
    term(machine, |machine| machine.evaluate(expression))
}

pub extern "C" fn unary(machine: &mut Machine, operand: Cell, function: Unary) -> u64 {
    term(machine, |machine| machine.apply_unary(function, operand))
}

pub extern "C" fn binary(machine: &mut Machine, left: Cell, right: Cell, function: Binary) -> u64 {
    term(machine, |machine| machine.compute_binary(function, left, right))
}

pub extern "C" fn recall(machine: &mut Machine, template: &Record) -> u64 {
    term(machine, |machine| Ok(machine.recall(template)))
}

pub extern "C" fn soft_cut(machine: &mut Machine, barrier: Cell) -> u64 {
    truth(machine, |machine| {
        machine.soft_cut(Choice::from_barrier(machine.resolve(barrier)));
        Ok(true)
    })
}

/// Where the `Switch` at this address sends a resolved term that is not a variable.
pub extern "C" fn switch(machine: &mut Machine, term: Cell, code: Code) -> u64 {
    guarded(machine, |_| match (code.instruction(), term.key()) {
        (Instruction::Switch { table, .. }, Some(key)) => Ok(code.jump(table.find(key)).0 as u64),
        _ => Ok(code.next().0 as u64),
    })
}

/// The helper that takes a deterministic built-in and this many arguments.
pub fn inline(builtin: &Builtin) -> *const () {
    macro_rules! taking {
        ($($argument:ident),*) => {{
            extern "C" fn run(machine: &mut Machine, builtin: &Builtin, $($argument: Cell),*) -> u64 {
                truth(machine, |machine| machine.run_builtin(builtin, &[$(machine.resolve($argument)),*]))
            }
            extern "C" fn run_as_given(machine: &mut Machine, builtin: &Builtin, $($argument: Cell),*) -> u64 {
                truth(machine, |machine| machine.run_builtin(builtin, &[$($argument),*]))
            }
            if builtin.takes_references() { run_as_given as _ } else { run as _ }
        }};
    }
    match builtin.arity {
        0 => taking!(),
        1 => taking!(first),
        2 => taking!(first, second),
        _ => taking!(first, second, third),
    }
}

pub extern "C" fn meta_call(machine: &mut Machine, extra: usize, module: Stable<Module>) -> u64 {
    truth(machine, |machine| machine.meta_call(extra, module))
}

/// The argument, with a module if it has none.
pub extern "C" fn qualify(machine: &mut Machine, argument: Cell, module: &Module) -> u64 {
    term(machine, |machine| Ok(machine.qualified(argument, module)))
}

/// Runs an instruction that may move any register of the machine. On success `program` is next.
pub extern "C" fn transfer(machine: &mut Machine, code: Code) -> u64 {
    guarded(machine, |machine| {
        machine.program = machine.continuation;
        let outcome = match *code.instruction() {
            Instruction::Native { builtin } if builtin.is_effect() && machine.speculation.is_some() => {
                (machine.program, machine.live_registers) = (code.jump(-1), builtin.arity);
                return Err(Event::Effect);
            }
            Instruction::Native { builtin } => {
                let had_attributes = machine.has_attributes;
                let outcome = machine.run_native(&builtin);
                if machine.has_attributes != had_attributes && matches!(outcome, Ok(true)) {
                    // There may be no gates to go on through.
                    machine.live_registers = 0;
                    return Err(Event::Safepoint);
                }
                outcome
            }
            Instruction::Wake { exit } if !machine.pending_goals.is_empty() => machine.take_side_exit(&exit),
            Instruction::IfAttributed { from, exit } if machine.may_wake(machine.register(from)) => {
                machine.take_side_exit(&exit)
            }
            Instruction::Wake { .. } | Instruction::IfAttributed { .. } => {
                machine.program = code.next();
                Ok(true)
            }
            Instruction::Redo { handler } => {
                machine.restore_registers();
                machine.fuel.set(machine.fuel.get() - 1);
                if machine.fuel.get() < 0 {
                    (machine.program, machine.live_registers) = (code, machine.choice.arity());
                    return Err(Event::Safepoint);
                }
                machine.run_redo(handler)
            }
            Instruction::Clauses { predicate } => machine.run_clauses(predicate),
            other => unreachable!("{other:?} is not a transfer"),
        };
        outcome.map(|holds| FALSE + u64::from(holds)).map_err(Event::Signal)
    })
}

/// The functions of one float that native code calls directly.
pub fn on_float(function: Unary) -> Option<extern "C" fn(f64) -> f64> {
    macro_rules! direct {
        ($($function:ident => $method:ident,)*) => {
            match function {
                $(Unary::$function => {
                    extern "C" fn apply(operand: f64) -> f64 {
                        operand.$method()
                    }
                    Some(apply)
                })*
                _ => None,
            }
        };
    }
    direct! { Sine => sin, Cosine => cos, Tangent => tan, ArcTangent => atan, Exponential => exp, Logarithm => ln, }
}
