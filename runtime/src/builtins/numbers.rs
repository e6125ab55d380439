//! Arithmetic as predicates, and relations between integers.

use super::{Builtin, EFFECT, EVALUATES, RAISES};
use crate::arithmetic::Binary;
use crate::code::Instruction;
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::Cell;
use std::cmp::Ordering;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("is", 2, EVALUATES, "Unifies with the value of an expression.", is),
    Builtin::new("=:=", 2, EVALUATES, "The expressions have equal values.", |machine, terms| holds(machine, terms, "=:=", Ordering::is_eq)),
    Builtin::new("=\\=", 2, EVALUATES, "The expressions have different values.", |machine, terms| Ok(!holds(machine, terms, "=\\=", Ordering::is_eq)?)),
    Builtin::new("<", 2, EVALUATES, "The first value is less than the second.", |machine, terms| holds(machine, terms, "<", Ordering::is_lt)),
    Builtin::new(">", 2, EVALUATES, "The first value is greater than the second.", |machine, terms| holds(machine, terms, ">", Ordering::is_gt)),
    Builtin::new("=<", 2, EVALUATES, "The first value is at most the second.", |machine, terms| holds(machine, terms, "=<", Ordering::is_le)),
    Builtin::new(">=", 2, EVALUATES, "The first value is at least the second.", |machine, terms| holds(machine, terms, ">=", Ordering::is_ge)),
    Builtin::new("succ", 2, RAISES, "The second natural number follows the first.", successor),
    Builtin::new("plus", 3, RAISES, "The third integer is the sum of the others; any one may be unbound.", plus),
    Builtin::new("divmod", 4, RAISES, "Gives both `div` and `mod` of two integers.", divide_with_modulus),
    Builtin::new("between", 3, RAISES, "The third integer lies from the first to the second, which may be `inf`.", between).control(),
    Builtin::new("set_random", 1, EFFECT, "Restarts the random numbers, given `seed(Term)` or `seed(random)`.", set_random),
];

impl Machine {
    /// A resolved integer of any size, or nothing for a variable.
    pub(super) fn optional_integer(&self, term: Cell) -> Result<Option<Cell>, Signal> {
        if term.is_integer() || term.is_variable() {
            return Ok(Some(term).filter(|term| !term.is_variable()));
        }
        Err(self.type_error("integer", term))
    }

    /// A resolved length or position, or nothing for a variable. A huge one saturates.
    #[inline]
    pub(super) fn optional_count(&self, term: Cell) -> Result<Option<usize>, Signal> {
        if term.is_variable() { Ok(None) } else { self.expect_count(term).map(Some) }
    }

    #[inline]
    pub(super) fn expect_count(&self, term: Cell) -> Result<usize, Signal> {
        let value = term.as_small().map_or_else(|| self.expect_integer(term), Ok)?;
        usize::try_from(value).map_err(|_| self.domain_error("not_less_than_zero", term))
    }
}

fn is(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    Ok(machine.unify(terms[0], machine.evaluate(terms[1])?))
}

fn holds(machine: &Machine, terms: &[Cell], name: &str, test: fn(Ordering) -> bool) -> Outcome {
    let (left, right) = (machine.evaluate_for(name, terms[0])?, machine.evaluate_for(name, terms[1])?);
    Ok(machine.compare_numbers(left, right).is_some_and(test))
}

#[inline]
fn offset(machine: &Machine, integer: Cell, distance: i64) -> Result<Cell, Signal> {
    match integer.as_small() {
        Some(value) => Ok(machine.integer(value + distance)),
        None => machine.apply_binary(Binary::Add, integer, Cell::small(distance)),
    }
}

fn successor(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    match (machine.optional_count(terms[0])?, machine.optional_count(terms[1])?) {
        (Some(_), _) => Ok(machine.unify(terms[1], offset(machine, terms[0], 1)?)),
        (None, Some(0)) => Ok(false),
        (None, Some(_)) => Ok(machine.unify(terms[0], offset(machine, terms[1], -1)?)),
        (None, None) => Err(machine.instantiation_error()),
    }
}

fn plus(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let known = |index: usize| machine.optional_integer(terms[index]);
    let (result, function, left, right) = match (known(0)?, known(1)?, known(2)?) {
        (Some(left), Some(right), _) => (terms[2], Binary::Add, left, right),
        (Some(left), None, Some(sum)) => (terms[1], Binary::Subtract, sum, left),
        (None, Some(right), Some(sum)) => (terms[0], Binary::Subtract, sum, right),
        _ => return Err(machine.instantiation_error()),
    };
    Ok(machine.unify(result, machine.apply_binary(function, left, right)?))
}

fn divide_with_modulus(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.expect_integer(terms[0])?;
    machine.expect_integer(terms[1])?;
    let quotient = machine.apply_binary(Binary::FloorDivide, terms[0], terms[1])?;
    let modulus = machine.apply_binary(Binary::Modulo, terms[0], terms[1])?;
    Ok(machine.unify(terms[2], quotient) && machine.unify(terms[3], modulus))
}

/// Compares two integers, of which the second may be an atom for infinity.
#[inline]
fn against_limit(machine: &Machine, integer: Cell, limit: Cell) -> Ordering {
    if integer.both_small(limit) {
        return integer.small_value().cmp(&limit.small_value());
    }
    machine.compare_numbers(integer, limit).unwrap_or(Ordering::Less)
}

fn between(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (low, high) = (terms[0], terms[1]);
    if !low.both_small(high) {
        machine.expect_integer(low)?;
        if !high.as_atom().is_some_and(|atom| matches!(machine.name(atom), "inf" | "infinite")) {
            machine.expect_integer(high)?;
        }
    }
    match machine.optional_integer(terms[2])? {
        Some(value) => {
            Ok(against_limit(machine, low, value).is_le() && against_limit(machine, value, high).is_le())
        }
        None => count_up(machine, terms),
    }
}

/// Its choice point saves the next value, the limit and the variable. Native code relies on that.
pub static COUNT_UP: [Instruction; 1] = [Instruction::Redo { handler: count_up }];

fn count_up(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (value, high, variable) = (terms[0], terms[1], terms[2]);
    match against_limit(machine, value, high) {
        Ordering::Greater => return Ok(false),
        Ordering::Less => machine.push_redo(&COUNT_UP, &[offset(machine, value, 1)?, high, variable]),
        Ordering::Equal => {}
    }
    Ok(machine.unify(variable, value))
}

fn set_random(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let option = machine.expect_callable(terms[0])?;
    if (machine.name(option.name()), option.arity()) != ("seed", 1) {
        return Err(machine.domain_error("random_option", terms[0]));
    }
    let seed = machine.argument(terms[0], 0);
    if !machine.is_ground(seed) {
        return Err(machine.instantiation_error());
    }
    machine.engine.globals.random.seed((seed != machine.atom("random")).then(|| machine.variant_hash(seed)));
    machine.engine.versions.advance(super::Resources::SEED);
    Ok(true)
}
