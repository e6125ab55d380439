//! Control, and the primitives that `library/system/control.pl` builds exceptions and cleanup on.

use super::{Builtin, EFFECT, PURE, RAISES, Role, SENSITIVE, SENSITIVE_RAISES, Traits};
use crate::code::Instruction;
use crate::error::{Outcome, Signal};
use crate::machine::{Choice, Machine, Purpose};
use crate::term::{Cell, Tag};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("true", 0, PURE, "Succeeds.", |_, _| Ok(true)),
    Builtin::new("otherwise", 0, PURE, "Succeeds.", |_, _| Ok(true)),
    Builtin::new("fail", 0, PURE, "Fails.", |_, _| Ok(false)),
    Builtin::new("false", 0, PURE, "Fails.", |_, _| Ok(false)),
    Builtin::new("repeat", 0, PURE, "Succeeds again on every backtrack.", repeat).control(),
    Builtin::new("=", 2, PURE, "Unifies two terms.", |machine, terms| Ok(machine.unify(terms[0], terms[1]))),
    Builtin::new("\\=", 2, SENSITIVE, "The terms do not unify.", not_unifiable),
    // A thief may throw and catch within itself, so it is no effect.
    Builtin::new("throw", 1, RAISES.union(Traits::THROWS), "Raises a ball for `catch/3`.", throw),
    // For what is skipped like the error of a built-in, or was thrown by code that is never skipped.
    Builtin::new("$raise", 1, RAISES, "", throw),
    Builtin::new("halt", 0, EFFECT, "Ends the process with status 0.", |_, _| Err(Signal::Halt(0))).outside(),
    Builtin::new("halt", 1, EFFECT, "Ends the process with a status.", halt).outside(),
    Builtin::new("garbage_collect", 0, EFFECT, "Collects the heap now.", collect),
    Builtin::new("$check_body", 1, RAISES, "", |machine, terms| machine.check_body(terms[0]).map(|()| true)),
    Builtin::new("$export", 2, PURE, "", export).with_role(Role::TakesReferences),
    Builtin::new("$choice", 1, SENSITIVE, "", |machine, terms| Ok(machine.unify(terms[0], machine.choice.barrier()))),
    Builtin::new("$catching", 1, SENSITIVE, "", |machine, terms| start_catching(machine, terms[0], Purpose::Catch)).with_role(Role::Catches),
    Builtin::new("$reporting", 1, SENSITIVE, "", |machine, terms| start_catching(machine, terms[0], Purpose::Report)).with_role(Role::Catches),
    Builtin::new("$drop_if_newest", 1, SENSITIVE, "", drop_if_newest),
    Builtin::new("$ball", 2, SENSITIVE, "", take_ball),
    Builtin::new("$resume_unwinding", 2, RAISES, "", resume_unwinding).control(),
    Builtin::new("$push_cleanup", 2, EFFECT, "", push_cleanup),
    Builtin::new("$pop_cleanup", 1, EFFECT, "", pop_cleanup),
    Builtin::new("$raise_shield", 1, EFFECT, "", |machine, terms| raise_shield(machine, machine.choice, terms[0])),
    Builtin::new("$lower_shield", 1, EFFECT, "", lower_shield),
    Builtin::new("$open_bag", 1, SENSITIVE_RAISES, "", open_bag),
    Builtin::new("$add_to_bag", 1, SENSITIVE, "", add_to_bag).with_role(Role::Gathers),
    Builtin::new("$close_bag", 2, SENSITIVE, "", close_bag),
];

fn repeat(machine: &mut Machine, _: &[Cell]) -> Outcome {
    static AGAIN: [Instruction; 1] = [Instruction::Redo { handler: repeat }];
    machine.push_redo(&AGAIN, &[]);
    Ok(true)
}

fn not_unifiable(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (left, right) = (terms[0], terms[1]);
    if left.is_constant() && right.is_constant() {
        return Ok(left != right);
    }
    Ok(!machine.tentatively(|machine| machine.unify(left, right)))
}

/// As unification, but a variable stays where it lives, even if the first term is an older one.
fn export(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let carrier = machine.resolve(terms[0]);
    if !carrier.is_variable() || carrier == machine.shorten(terms[1]) {
        return Ok(machine.unify(carrier, terms[1]));
    }
    machine.bind(carrier, terms[1]);
    Ok(true)
}

fn throw(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    Err(if terms[0].is_variable() { machine.instantiation_error() } else { Signal::Throw(terms[0]) })
}

fn halt(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    Err(Signal::Halt(machine.expect_integer(terms[0])? as i32))
}

fn collect(machine: &mut Machine, _: &[Cell]) -> Outcome {
    machine.live_registers = 0;
    machine.cancel_forks();
    machine.collect(true);
    machine.request_safepoint();
    Ok(true)
}

fn start_catching(machine: &mut Machine, barrier: Cell, purpose: Purpose) -> Outcome {
    machine.choice.set_shape(machine.choice.arity(), purpose);
    Ok(machine.unify(barrier, machine.choice.barrier()))
}

/// After a goal has succeeded: removes the choice point from before it, if nothing newer is left.
fn drop_if_newest(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let choice = Choice::from_barrier(terms[0]);
    if choice == machine.choice {
        machine.set_choice(choice.previous());
    } else {
        debug_assert!(machine.choice.is_newer_than(choice) && choice.is_newer_than(machine.bottom_choice()));
        choice.note_exit();
    }
    Ok(true)
}

/// The ball being raised and its catcher; fails on ordinary backtracking.
fn take_ball(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let Some((ball, catcher)) = machine.ball.take() else { return Ok(false) };
    if std::mem::take(&mut machine.has_overflowed) {
        machine.release_unused_memory();
        machine.collect_all_soon();
    }
    Ok(machine.unify(terms[0], machine.recall(&ball)) && machine.unify(terms[1], catcher.barrier()))
}

fn resume_unwinding(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if terms[1].is(Tag::Barrier) {
        machine.unwind(machine.record(terms[0]), Choice::from_barrier(terms[1]));
    }
    Ok(false)
}

fn push_cleanup(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.push_cleanup(terms[0]);
    Ok(machine.unify(terms[1], machine.choice.barrier()))
}

/// The shield goes up in the same step, for the handler.
fn pop_cleanup(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let newest = machine.choice;
    let floor = if newest == machine.cleanup_choice { newest.previous() } else { newest };
    Ok(machine.pop_cleanup().is_some() && raise_shield(machine, floor, terms[0])?)
}

fn raise_shield(machine: &mut Machine, floor: Choice, was_up: Cell) -> Outcome {
    let before = machine.raise_shield(floor);
    Ok(machine.unify(was_up, before))
}

fn lower_shield(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.lower_shield(terms[0]);
    Ok(true)
}

fn open_bag(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if machine.engine.flags.is_iso() {
        machine.expect_partial_list(terms[0])?;
    }
    machine.open_bag();
    Ok(true)
}

fn add_to_bag(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.add_to_bag(terms[0]);
    Ok(true)
}

fn close_bag(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let answers = machine.close_bag(terms[1]);
    Ok(machine.unify(terms[0], answers))
}
