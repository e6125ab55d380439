//! Type tests, the standard order, and tests that look ahead at unification.

use super::{Builtin, Resources, SENSITIVE, SENSITIVE_RAISES};
use crate::error::Outcome;
use crate::machine::Machine;
use crate::term::{Atom, Cell, Tag};
use rustc_hash::FxHashSet;
use std::cmp::Ordering;

#[rustfmt::skip]
pub const TYPE_TESTS: &[Builtin] = &[
    Builtin::new("var", 1, SENSITIVE, "The term is an unbound variable.", |_, terms| Ok(terms[0].is_variable())),
    Builtin::new("nonvar", 1, SENSITIVE, "The term is not an unbound variable.", |_, terms| Ok(!terms[0].is_variable())),
    Builtin::new("atom", 1, SENSITIVE, "The term is an atom.", |_, terms| Ok(terms[0].is(Tag::Atom))),
    Builtin::new("number", 1, SENSITIVE, "The term is an integer or a float.", |_, terms| Ok(terms[0].is_number())),
    Builtin::new("integer", 1, SENSITIVE, "The term is an integer.", |_, terms| Ok(terms[0].is_integer())),
    Builtin::new("rational", 1, SENSITIVE, "The term is an integer; there are no other rationals.", |_, terms| Ok(terms[0].is_integer())),
    Builtin::new("float", 1, SENSITIVE, "The term is a float.", |_, terms| Ok(terms[0].as_float().is_some())),
    Builtin::new("string", 1, SENSITIVE, "The term is a string.", |machine, terms| Ok(machine.as_string(terms[0]).is_some())),
    Builtin::new("atomic", 1, SENSITIVE, "The term is an atom, a number or a string.", |_, terms| Ok(terms[0].is_atomic())),
    Builtin::new("compound", 1, SENSITIVE, "The term has arguments.", |_, terms| Ok(terms[0].is_compound())),
    Builtin::new("callable", 1, SENSITIVE, "The term is an atom or is compound.", |_, terms| Ok(terms[0].is_callable())),
    Builtin::new("is_list", 1, SENSITIVE, "The term is a list that ends in `[]`.", |machine, terms| Ok(machine.skip_list(terms[0]).1 == Cell::NIL)),
    Builtin::new("ground", 1, SENSITIVE, "The term holds no unbound variable.", |machine, terms| Ok(machine.is_ground(terms[0]))),
    Builtin::new("acyclic_term", 1, SENSITIVE, "The term is finite.", |machine, terms| Ok(machine.is_acyclic(terms[0]))),
    Builtin::new("cyclic_term", 1, SENSITIVE, "The term is infinite.", |machine, terms| Ok(!machine.is_acyclic(terms[0]))),
];

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("==", 2, SENSITIVE, "The terms are identical.", |machine, terms| Ok(machine.identical(terms[0], terms[1]))),
    Builtin::new("\\==", 2, SENSITIVE, "The terms are not identical.", |machine, terms| Ok(!machine.identical(terms[0], terms[1]))),
    Builtin::new("@<", 2, SENSITIVE, "The first term comes before the second.", |machine, terms| Ok(machine.compare(terms[0], terms[1]).is_lt())),
    Builtin::new("@>", 2, SENSITIVE, "The first term comes after the second.", |machine, terms| Ok(machine.compare(terms[0], terms[1]).is_gt())),
    Builtin::new("@=<", 2, SENSITIVE, "The first term does not come after the second.", |machine, terms| Ok(machine.compare(terms[0], terms[1]).is_le())),
    Builtin::new("@>=", 2, SENSITIVE, "The first term does not come before the second.", |machine, terms| Ok(machine.compare(terms[0], terms[1]).is_ge())),
    Builtin::new("compare", 3, SENSITIVE_RAISES, "Gives the standard order of two terms as `<`, `=` or `>`.", compare),
    Builtin::new("=@=", 2, SENSITIVE, "The terms differ only in the names of their variables.", |machine, terms| Ok(machine.is_variant(terms[0], terms[1]))),
    Builtin::new("\\=@=", 2, SENSITIVE, "The terms are not variants.", |machine, terms| Ok(!machine.is_variant(terms[0], terms[1]))),
    Builtin::new("same_term", 2, SENSITIVE_RAISES.reading(Resources::ADDRESSES), "The terms are one object, or are equal and atomic.", same_term),
    Builtin::new("unify_with_occurs_check", 2, SENSITIVE, "Unifies two terms without making a cycle.", |machine, terms| Ok(machine.unify_with_occurs_check(terms[0], terms[1]))),
    Builtin::new("subsumes_term", 2, SENSITIVE, "The second term is an instance of the first.", subsumes),
    Builtin::new("?=", 2, SENSITIVE, "The terms are identical or cannot unify.", is_decided),
    Builtin::new("unifiable", 3, SENSITIVE, "Lists the bindings that would unify two terms, as `Variable=Value`.", unifiable),
];

fn compare(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if !terms[0].is_variable()
        && !matches!(machine.expect_atom(terms[0])?, Atom::LESS | Atom::EQUALS | Atom::GREATER)
    {
        return Err(machine.domain_error("order", terms[0]));
    }
    let order = match machine.compare(terms[1], terms[2]) {
        Ordering::Less => Atom::LESS,
        Ordering::Equal => Atom::EQUALS,
        Ordering::Greater => Atom::GREATER,
    };
    Ok(machine.unify(terms[0], order.cell()))
}

fn same_term(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if terms[0].is_compound() {
        // A thief may have been given copies.
        machine.require_leftmost()?;
        return Ok(terms[0] == terms[1]);
    }
    Ok(machine.identical(terms[0], terms[1]))
}

fn subsumes(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let variables = machine.variables(terms[1]);
    Ok(machine.tentatively(|machine| {
        let mut seen = FxHashSet::default();
        machine.unify(terms[0], terms[1])
            && variables
                .iter()
                .map(|&variable| machine.resolve(variable))
                .all(|value| value.is_variable() && seen.insert(value))
    }))
}

fn is_decided(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    Ok(machine.unifier(terms[0], terms[1]).is_none_or(|bindings| bindings.is_empty()))
}

fn unifiable(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let Some(bindings) = machine.unifier(terms[0], terms[1]) else { return Ok(false) };
    let equations = bindings
        .into_iter()
        .rev()
        .map(|(variable, value)| machine.compound(Atom::EQUALS, &[variable, value]));
    Ok(machine.unify(terms[2], machine.partial_list(equations, Cell::NIL)))
}
