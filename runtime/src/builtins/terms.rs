//! Taking terms apart and building them.

use super::{Builtin, RAISES, SENSITIVE};
use crate::code::Instruction;
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Cell, Functor, Tag};
use smallvec::SmallVec;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("functor", 3, RAISES, "Relates a term to its name and arity.", functor),
    Builtin::new("arg", 3, RAISES, "Relates a position in a compound term, from 1, to the argument there.", argument).control(),
    Builtin::new("=..", 2, RAISES, "Relates a term to the list of its name and arguments.", univ),
    Builtin::new("compound_name_arity", 3, RAISES, "As `functor/3`, for compound terms only.", compound_name_arity),
    Builtin::new("compound_name_arguments", 3, RAISES, "Relates a compound term to its name and its list of arguments.", compound_name_arguments),
    Builtin::new("copy_term", 2, SENSITIVE, "Copies a term with new variables, keeping their attributes.", |machine, terms| copy(machine, terms, Machine::copy_with_attributes)),
    Builtin::new("copy_term_nat", 2, SENSITIVE, "Copies a term with new variables that have no attributes.", |machine, terms| copy(machine, terms, Machine::copy)),
    Builtin::new("duplicate_term", 2, SENSITIVE, "As `copy_term/2`, but copies a ground term too, for `setarg/3`.", |machine, terms| Ok(machine.unify(terms[1], machine.copy_with_attributes(terms[0])))),
    Builtin::new("term_hash", 2, SENSITIVE, "Gives a 24-bit hash of a ground term, and leaves it unbound for any other.", term_hash),
    Builtin::new("variant_hash", 2, SENSITIVE, "Gives a hash, as an atom, that is the same for all variants of a term.", variant_hash),
    Builtin::new("length", 2, RAISES, "Relates a list to its number of items.", length).control(),
    Builtin::new("$skip_list", 3, SENSITIVE, "", skip_list),
];

/// The functor of a compound term that is about to be built.
#[inline]
fn new_functor(machine: &Machine, name: Cell, arity: usize) -> Result<Functor, Signal> {
    let name = machine.expect_atom(name)?;
    if arity == 0 {
        return Err(machine.representation_error("compound_without_arguments"));
    }
    if arity > Functor::MAX_ARITY {
        return Err(machine.representation_error("max_arity"));
    }
    machine.reserve_compound(arity)?;
    Ok(Functor::new(name, arity))
}

fn name_of(term: Cell) -> Cell {
    term.functor().map_or(term, |functor| functor.name().cell())
}

fn argument_list(machine: &Machine, term: Cell) -> Cell {
    machine.partial_list(machine.arguments(term), Cell::NIL)
}

fn functor(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (term, name, arity) = (terms[0], terms[1], terms[2]);
    if !term.is_variable() {
        return Ok(machine.unify(name, name_of(term)) && machine.unify(arity, Cell::count(term.arity())));
    }
    if !name.is_atomic() {
        return Err(if arity.is_variable() {
            machine.instantiation_error()
        } else {
            machine.expected("atomic", name)
        });
    }
    let built = match machine.expect_count(arity)? {
        0 => name,
        arity => machine.skeleton(new_functor(machine, name, arity)?),
    };
    Ok(machine.unify(term, built))
}

fn argument(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (position, term, value) = (terms[0], terms[1], terms[2]);
    if position.is_variable() && machine.engine.flags.is_iso() {
        return Err(machine.instantiation_error());
    }
    if !term.is_compound() {
        return Err(machine.expected("compound", term));
    }
    match machine.optional_count(position)? {
        Some(position) => {
            Ok((1..=term.arity()).contains(&position)
                && machine.unify(value, term.raw_argument(position - 1)))
        }
        None => next_argument(machine, &[position, term, value, Cell::count(0)]),
    }
}

fn next_argument(machine: &mut Machine, saved: &[Cell]) -> Outcome {
    static NEXT: [Instruction; 1] = [Instruction::Redo { handler: next_argument }];
    let (position, term, value, index) = (saved[0], saved[1], saved[2], saved[3].small_value() as usize);
    if index + 1 < term.arity() {
        machine.push_redo(&NEXT, &[position, term, value, Cell::count(index + 1)]);
    }
    Ok(machine.unify(position, Cell::count(index + 1)) && machine.unify(value, term.raw_argument(index)))
}

fn univ(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (term, list) = (terms[0], terms[1]);
    if !term.is_variable() {
        if !list.is_variable() {
            machine.expect_partial_list(list)?;
        }
        return Ok(machine.unify(list, machine.partial_list([name_of(term)], argument_list(machine, term))));
    }
    let mut items = SmallVec::<[Cell; 16]>::new();
    if machine.walk_list(list, |item| items.push(machine.resolve(item))) != Cell::NIL {
        machine.expect_list(list)?;
    }
    let built = match items[..] {
        [] => return Err(machine.domain_error("non_empty_list", list)),
        [name] if name.is_atomic() => name,
        [name] => return Err(machine.expected("atomic", name)),
        [name, ref arguments @ ..] => {
            machine.compound(new_functor(machine, name, arguments.len())?.name(), arguments)
        }
    };
    Ok(machine.unify(term, built))
}

fn compound_name_arity(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if terms[0].is_variable() {
        let functor = new_functor(machine, terms[1], machine.expect_count(terms[2])?)?;
        return Ok(machine.unify(terms[0], machine.skeleton(functor)));
    }
    if terms[0].is_compound() {
        functor(machine, terms)
    } else {
        Err(machine.type_error("compound", terms[0]))
    }
}

fn compound_name_arguments(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (term, name, list) = (terms[0], terms[1], terms[2]);
    if term.is_compound() {
        return Ok(machine.unify(name, name_of(term)) && machine.unify(list, argument_list(machine, term)));
    }
    if !term.is_variable() {
        return Err(machine.type_error("compound", term));
    }
    let arguments = machine.expect_list(list)?;
    let functor = new_functor(machine, name, arguments.len())?;
    Ok(machine.unify(term, machine.compound(functor.name(), &arguments)))
}

fn copy(machine: &mut Machine, terms: &[Cell], copier: fn(&Machine, Cell) -> Cell) -> Outcome {
    let copy = if machine.is_ground(terms[0]) { terms[0] } else { copier(machine, terms[0]) };
    Ok(machine.unify(terms[1], copy))
}

fn term_hash(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    const BITS: u32 = 24;
    Ok(!machine.is_ground(terms[0])
        || machine
            .unify(terms[1], Cell::small((machine.variant_hash(terms[0]) >> (u64::BITS - BITS)) as i64)))
}

fn variant_hash(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    Ok(machine.unify(terms[1], machine.atom(&format!("{:016x}", machine.variant_hash(terms[0])))))
}

fn skip_list(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (length, end) = machine.skip_list(terms[1]);
    Ok(machine.unify(terms[0], Cell::count(length)) && machine.unify(terms[2], end))
}

fn length(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (list, length) = (terms[0], terms[1]);
    let wanted = machine.optional_count(length)?;
    let (known, end) = machine.skip_list(list);
    match wanted {
        _ if end == Cell::NIL => Ok(machine.unify(length, Cell::count(known))),
        _ if !end.is_variable() => Err(machine.type_error("list", list)),
        Some(wanted) => Ok(wanted >= known && machine.unify(end, new_variables(machine, wanted - known)?)),
        // No term is both a list and a number.
        None if end == length => Ok(false),
        None => next_length(machine, &[end, length, Cell::count(known), Cell::count(0)]),
    }
}

fn next_length(machine: &mut Machine, saved: &[Cell]) -> Outcome {
    static NEXT: [Instruction; 1] = [Instruction::Redo { handler: next_length }];
    let (end, length, known, extra) = (saved[0], saved[1], saved[2], saved[3].small_value());
    machine.push_redo(&NEXT, &[end, length, known, Cell::small(extra + 1)]);
    let rest = new_variables(machine, extra as usize)?;
    Ok(machine.unify(end, rest) && machine.unify(length, Cell::small(known.small_value() + extra)))
}

fn new_variables(machine: &Machine, count: usize) -> Result<Cell, Signal> {
    machine.reserve(count.saturating_mul(2 * size_of::<Cell>()))?;
    let start = machine.allocate(2 * count);
    machine.spend(count);
    Ok((0..count).rev().fold(Cell::NIL, |rest, index| {
        machine.pace(count - index);
        let pair = start.add(2 * index);
        pair.unbind();
        pair.add(1).write(rest);
        Cell::pointer(Tag::List, pair)
    }))
}
