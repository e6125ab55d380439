//! Operators and character conversion: what a program can change of the syntax.

use super::options::unify_each;
use super::{Builtin, EFFECT};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Tag};
use andiron_frontend::{Operator, OperatorError, Operators, Specifier};
use std::sync::Arc;
use std::sync::atomic::Ordering;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("op", 3, EFFECT, "Gives names a priority and a type as operators; priority 0 removes them.", op),
    Builtin::new("current_op", 3, EFFECT, "The priority, type and name of an operator.", current_op),
    Builtin::new("char_conversion", 2, EFFECT, "Makes the reader take one character for another, while the flag of this name is on.", char_conversion),
    Builtin::new("current_char_conversion", 2, EFFECT, "A character, and what the reader takes it for.", current_char_conversion),
];

/// With its share of a table that has just doubled.
const OPERATOR_BYTES: usize = 128;

fn definitions(operators: &Operators, name: &str) -> impl Iterator<Item = Operator> {
    [operators.prefix(name), operators.infix(name), operators.postfix(name)].into_iter().flatten()
}

fn op(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let is_iso = machine.engine.flags.is_iso();
    // There is one table for all modules.
    let plain = |term| if is_iso { term } else { machine.strip_module(term, Atom::USER).0 };
    if terms.iter().any(|term| term.is_variable()) {
        return Err(machine.instantiation_error());
    }
    let names = plain(terms[2]);
    let priority = machine.expect_integer(terms[0])?;
    let specifier = machine.expect_atom(terms[1])?;
    let names =
        if names.is(Tag::Atom) && names != Cell::NIL { vec![names] } else { machine.expect_list(names)? };
    let names =
        names.into_iter().map(|name| machine.expect_atom(plain(name))).collect::<Result<Vec<_>, _>>()?;
    let priority @ 0..=1200 = priority else {
        return Err(machine.domain_error("operator_priority", terms[0]));
    };
    let specifier = Specifier::from_name(machine.name(specifier))
        .ok_or_else(|| machine.domain_error("operator_specifier", terms[1]))?;

    let mut table = machine.engine.operators.write();
    let refusal = |error, name: Atom| {
        let action = if error == OperatorError::Modify { "modify" } else { "create" };
        machine.permission_error(action, "operator", name.cell())
    };
    for &name in &names {
        table.check(priority as u16, specifier, machine.name(name)).map_err(|error| refusal(error, name))?;
    }
    let (operators, total) = (Arc::make_mut(&mut table), &machine.engine.flags.operator_bytes);
    let outcome = names.into_iter().try_for_each(|name| {
        let text = machine.name(name);
        let bytes = |operators: &Operators| {
            definitions(operators, text).count().min(1) * (OPERATOR_BYTES + text.len())
        };
        let before = bytes(operators);
        if before == 0 && priority > 0 {
            machine.check_store("operators", total.load(Ordering::Relaxed).max(0) as usize + text.len())?;
        }
        operators.add(priority as u16, specifier, text).map_err(|error| refusal(error, name))?;
        total.fetch_add(bytes(operators) as isize - before as isize, Ordering::Relaxed);
        Ok(())
    });
    drop(table);
    // The names before an error have been declared.
    machine.engine.versions.advance(super::Resources::OPERATORS);
    outcome.map(|()| true)
}

fn current_op(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (priority, specifier) = (terms[0], terms[1]);
    let name =
        if machine.engine.flags.is_iso() { terms[2] } else { machine.strip_module(terms[2], Atom::USER).0 };
    if !priority.is_variable() && !matches!(priority.as_small(), Some(0..=1200)) {
        return Err(machine.domain_error("operator_priority", priority));
    }
    if !specifier.is_variable()
        && specifier.as_atom().and_then(|atom| Specifier::from_name(machine.name(atom))).is_none()
    {
        return Err(machine.domain_error("operator_specifier", specifier));
    }
    let wanted = if name.is_variable() { None } else { Some(machine.name(machine.expect_atom(name)?)) };
    let operators = machine.engine.operators.read().clone();
    let mut found: Vec<_> = match wanted {
        Some(name) => definitions(&operators, name).map(|operator| (name, operator)).collect(),
        None => operators.iter().collect(),
    };
    found.sort_by_key(|entry| entry.0);
    let answer = |priority, specifier, name| machine.term("op", &[priority, specifier, name]);
    let answers = found.into_iter().map(|(name, operator)| {
        answer(
            Cell::count(operator.priority.into()),
            machine.atom(operator.specifier.name()),
            machine.atom(name),
        )
    });
    let (pattern, answers) = (answer(priority, specifier, name), answers.collect());
    unify_each(machine, pattern, answers)
}

fn char_conversion(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if terms.iter().any(|term| term.is_variable()) {
        return Err(machine.instantiation_error());
    }
    let character =
        |term| machine.as_character(term).ok_or_else(|| machine.representation_error("character"));
    let (from, to) = (character(terms[0])?, character(terms[1])?);
    let mut conversions = machine.engine.flags.conversions.lock();
    conversions.remove(&from);
    conversions.extend((from != to).then_some((from, to)));
    drop(conversions);
    super::flags::apply_conversions(machine);
    Ok(true)
}

/// With both arguments unbound, it goes through Latin-1 and the other characters that are converted.
fn current_char_conversion(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let given = |term: Cell| -> Result<Option<char>, Signal> {
        match machine.as_character(term) {
            None if !term.is_variable() => Err(machine.type_error("character", term)),
            character => Ok(character),
        }
    };
    let conversions = machine.engine.flags.conversions.lock().clone();
    let sources: std::collections::BTreeSet<char> = match (given(terms[0])?, given(terms[1])?) {
        (Some(from), _) => [from].into(),
        (None, Some(to)) => conversions.keys().copied().chain([to]).collect(),
        (None, None) => conversions.keys().copied().chain('\0'..='\u{FF}').collect(),
    };
    let pair = |from: char| {
        [from, *conversions.get(&from).unwrap_or(&from)].map(|character| machine.character(character))
    };
    let answers = sources.into_iter().map(|from| machine.compound(Atom::MINUS, &pair(from))).collect();
    unify_each(machine, machine.compound(Atom::MINUS, terms), answers)
}
