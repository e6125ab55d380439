//! The database by clause reference.

use super::database::{readable, store};
use super::{Builtin, EFFECT, Role, UPDATE};
use crate::database::{ClauseUse, Declared};
use crate::error::Outcome;
use crate::machine::Machine;
use crate::term::{Atom, Cell};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("assert", 2, UPDATE, "As `assertz/2`.", |machine, terms| assert(machine, terms, false)).with_role(Role::AddsClause),
    Builtin::new("asserta", 2, UPDATE, "As `asserta/1`, giving a reference to the clause.", |machine, terms| assert(machine, terms, true)).with_role(Role::AddsClause),
    Builtin::new("assertz", 2, UPDATE, "As `assertz/1`, giving a reference to the clause.", |machine, terms| assert(machine, terms, false)).with_role(Role::AddsClause),
    Builtin::new("clause", 3, EFFECT, "As `clause/2` with the clause's reference, or the head and body of a reference.", clause),
    Builtin::new("$erase_clause", 1, EFFECT, "", erase),
    Builtin::new("$clause_place", 4, EFFECT, "", place),
];

fn assert(machine: &mut Machine, terms: &[Cell], at_front: bool) -> Outcome {
    if !terms[1].is_variable() {
        let formal = machine.term("uninstantiation_error", &[terms[1]]);
        return Err(machine.explained(formal, "the reference is a result"));
    }
    let (predicate, clause) = store(machine, terms[0], at_front, std::sync::Arc::clone)?;
    Ok(machine.unify(terms[1], machine.reference_to(predicate, clause)))
}

fn clause(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (head, module) = machine.in_module(terms[0], machine.context);
    if terms[2].is_variable() {
        let Some(predicate) = readable(machine, head, module)? else { return Ok(false) };
        let wanted = machine.compound(Atom::MINUS, &terms[1..]);
        return machine.match_clauses(predicate, head, wanted, ClauseUse::Identify);
    }
    let Some((predicate, clause)) = machine.referred_clause(terms[2])? else { return Ok(false) };
    let (mut own, body) = clause.head_and_body(machine.recall(&clause.record), |cell| machine.resolve(cell));
    let has_open_module = head.has_functor(crate::term::Functor::QUALIFIED);
    if has_open_module || head.is_variable() && predicate.module != module {
        own = machine.compound(Atom::COLON, &[predicate.module.name.cell(), own]);
    }
    Ok(machine.unify(head, own) && machine.unify(terms[1], body))
}

fn erase(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let Some((predicate, clause)) = machine.referred_clause(terms[0])? else { return Ok(false) };
    if !predicate.is(Declared::DYNAMIC) {
        return Err(machine.static_procedure_error(predicate));
    }
    Ok(machine.engine.erase_clause(predicate, &clause))
}

/// `'$clause_place'(Reference, Module:Name/Arity, File, Line)`, where the line of an asserted
/// clause is 0. Fails if it is erased.
fn place(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let Some((predicate, clause)) = machine.referred_clause(terms[0])? else { return Ok(false) };
    let file = match clause.file {
        0 => Cell::NIL,
        file => machine.atom(&machine.engine.files.lock().get(file).path),
    };
    let indicator =
        machine.compound(Atom::COLON, &[predicate.module.name.cell(), machine.indicator(predicate.functor)]);
    let values = [indicator, file, Cell::small(clause.line.into())];
    Ok(terms[1..].iter().zip(values).all(|(&term, value)| machine.unify(term, value)))
}
