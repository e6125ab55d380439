//! Converting between atoms, strings, numbers and lists of characters.

use super::text::{Form, code_character};
use super::{Builtin, EFFECT, RAISES, SENSITIVE_RAISES};
use crate::error::{Outcome, Signal};
use crate::machine::{Machine, escape_with};
use crate::term::{Cell, Tag};
use andiron_frontend::{Number, parse_number};

// Most of these accept bound text in any form, so an instance can succeed where its unbound
// pattern would lead to failure. That makes them sensitive.
#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("atom_codes", 2, SENSITIVE_RAISES, "Relates an atom to its character codes.", |machine, terms| spell_atom(machine, terms, Form::Codes)),
    Builtin::new("atom_chars", 2, SENSITIVE_RAISES, "Relates an atom to its characters.", |machine, terms| spell_atom(machine, terms, Form::Chars)),
    Builtin::new("number_codes", 2, SENSITIVE_RAISES, "Relates a number to its character codes.", |machine, terms| spell_number(machine, terms, Form::Codes)),
    Builtin::new("number_chars", 2, SENSITIVE_RAISES, "Relates a number to its characters.", |machine, terms| spell_number(machine, terms, Form::Chars)),
    Builtin::new("name", 2, SENSITIVE_RAISES, "Relates an atom, or a number if the codes spell one, to its character codes.", name),
    Builtin::new("char_code", 2, RAISES, "Relates a character to its code.", character_code),
    Builtin::new("atom_length", 2, RAISES, "Gives the number of characters in an atom.", atom_length),
    Builtin::new("atom_number", 2, SENSITIVE_RAISES, "Relates an atom to the number that it spells; fails if it spells none.", atom_number),
    Builtin::new("atom_string", 2, SENSITIVE_RAISES, "Relates an atom to the string with its text.", |machine, terms| convert(machine, (terms[0], Form::Atom), (terms[1], Form::String))),
    Builtin::new("string_to_atom", 2, SENSITIVE_RAISES, "Relates a string to the atom with its text.", |machine, terms| convert(machine, (terms[0], Form::String), (terms[1], Form::Atom))),
    Builtin::new("string_codes", 2, SENSITIVE_RAISES, "Relates a string to its character codes.", |machine, terms| convert(machine, (terms[0], Form::String), (terms[1], Form::Codes))),
    Builtin::new("string_chars", 2, SENSITIVE_RAISES, "Relates a string to its characters.", |machine, terms| convert(machine, (terms[0], Form::String), (terms[1], Form::Chars))),
    Builtin::new("text_to_string", 2, RAISES, "Gives the string with the text of an atom, a string or a list.", text_to_string),
    Builtin::new("number_string", 2, SENSITIVE_RAISES, "Relates a number to a string that spells it; fails if it spells none.", number_string),
    Builtin::new("string_length", 2, RAISES, "Gives the number of characters in a text.", string_length),
    Builtin::new("garbage_collect_atoms", 0, EFFECT, "Frees the atoms that are no longer in use.", reclaim),
];

fn read_number(machine: &Machine, text: &str) -> Result<Cell, Signal> {
    const DIGITS_PER_WORD: usize = 19;
    let (is_iso, words) = (machine.engine.flags.is_iso(), text.len() / DIGITS_PER_WORD);
    let parsed = if words < 2 {
        parse_number(text, is_iso)
    } else {
        let text = text.to_owned();
        // To some callers an error only means that the text is no number.
        machine
            .interruptibly(words.saturating_mul(words), move || parse_number(&text, is_iso))
            .inspect_err(|&signal| escape_with(signal))?
    };
    match parsed {
        Ok(Number::Integer(value)) => Ok(machine.integer(value)),
        Ok(Number::BigInteger(value)) => Ok(machine.big_integer(&value)),
        Ok(Number::Float(value)) => Ok(machine.float(value)),
        Err(_) => Err(machine.syntax_error("illegal_number")),
    }
}

/// The number that a text spells from its very first character.
fn spelled_number(machine: &Machine, text: &str) -> Option<Cell> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    digits.starts_with(|first: char| first.is_ascii_digit()).then(|| read_number(machine, text).ok())?
}

/// The text of a list argument, unless some of it is unbound. A string will do for the list.
fn spelling(machine: &Machine, list: Cell, form: Form) -> Result<Option<String>, Signal> {
    match machine.as_string(list) {
        Some(text) => Ok(Some(text.into())),
        None => machine.list_text(list, form, machine.engine.flags.is_iso()),
    }
}

fn spell_atom(machine: &mut Machine, terms: &[Cell], form: Form) -> Outcome {
    let (atom, list) = (terms[0], terms[1]);
    if atom.is_variable() {
        let text = spelling(machine, list, form)?.ok_or_else(|| machine.instantiation_error())?;
        return Ok(machine.unify(atom, machine.atom(&text)));
    }
    let text = machine.atom_text(atom)?;
    match spelling(machine, list, form)? {
        Some(given) => Ok(given == text),
        None => Ok(machine.unify(list, machine.text_as(form, &text))),
    }
}

/// The text of a number that the other argument gave no way to compute.
fn number_as(machine: &Machine, number: Cell, form: Form) -> Result<Cell, Signal> {
    let text = machine.atomic_text(number).filter(|_| number.is_number());
    Ok(machine.text_as(form, &text.ok_or_else(|| machine.expected("number", number))?))
}

fn spell_number(machine: &mut Machine, terms: &[Cell], form: Form) -> Outcome {
    let (number, list) = (terms[0], terms[1]);
    if !number.is_variable() && !number.is_number() {
        return Err(machine.type_error("number", number));
    }
    match spelling(machine, list, form)? {
        Some(text) => Ok(machine.unify(number, read_number(machine, &text)?)),
        None => Ok(machine.unify(list, number_as(machine, number, form)?)),
    }
}

fn name(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if terms[0].is_variable() {
        let text = spelling(machine, terms[1], Form::Codes)?.ok_or_else(|| machine.instantiation_error())?;
        return Ok(
            machine.unify(terms[0], spelled_number(machine, &text).unwrap_or_else(|| machine.atom(&text)))
        );
    }
    let text = machine.atomic_text(terms[0]).ok_or_else(|| machine.type_error("atomic", terms[0]))?;
    machine.unify_text(terms[1], machine.text_as(Form::Codes, &text))
}

fn character_code(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (character, code) = (terms[0], terms[1]);
    let given = machine.as_character(character);
    if given.is_none() && !character.is_variable() {
        return Err(machine.type_error("character", character));
    }
    let coded = machine
        .optional_integer(code)?
        .map(|code| code_character(code).ok_or_else(|| machine.not_a_code(code)));
    match (given, coded.transpose()?) {
        (Some(given), _) => Ok(machine.unify(code, Cell::small(given as i64))),
        (None, Some(coded)) => Ok(machine.unify(character, machine.character(coded))),
        (None, None) => Err(machine.instantiation_error()),
    }
}

fn atom_length(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if machine.engine.flags.is_iso() {
        machine.expect_atom(terms[0])?;
        machine.optional_count(terms[1])?;
    }
    let length = machine.characters_in(terms[0], &machine.atom_or_list_text(terms[0])?);
    machine.optional_integer(terms[1])?;
    Ok(machine.unify(terms[1], Cell::count(length)))
}

fn string_length(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let length =
        if terms[0] == Cell::NIL { 0 } else { machine.characters_in(terms[0], &machine.text_of(terms[0])?) };
    machine.optional_integer(terms[1])?;
    Ok(machine.unify(terms[1], Cell::count(length)))
}

fn atom_number(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (atom, number) = (terms[0], terms[1]);
    if atom.is_variable() {
        return Ok(machine.unify(atom, number_as(machine, number, Form::Atom)?));
    }
    let text = machine
        .atomic_text(atom)
        .filter(|_| !atom.is_number())
        .ok_or_else(|| machine.type_error("atom", atom))?;
    Ok(spelled_number(machine, &text).is_some_and(|value| machine.unify(number, value)))
}

fn number_string(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (number, string) = (terms[0], terms[1]);
    if string.is_variable() {
        return Ok(machine.unify(string, number_as(machine, number, Form::String)?));
    }
    let value = spelled_number(machine, &machine.text_of(string)?);
    Ok(value.is_some_and(|value| machine.unify(number, value)))
}

fn text_to_string(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if terms[0].is_number() {
        return Err(machine.type_error("text", terms[0]));
    }
    Ok(machine.unify(terms[1], machine.string(&machine.text_of(terms[0])?)))
}

/// Relates two forms of a text, starting from the first unless it is not yet known.
fn convert(machine: &mut Machine, first: (Cell, Form), second: (Cell, Form)) -> Outcome {
    let is_known = !first.0.is_variable() && (!first.0.is(Tag::List) || machine.is_ground(first.0));
    let ((source, form), (target, wanted)) = if is_known { (first, second) } else { (second, first) };
    let text =
        if form == Form::Atom { machine.atom_or_list_text(source)? } else { machine.text_of(source)? };
    machine.unify_text(target, machine.text_as(wanted, &text))
}

fn reclaim(machine: &mut Machine, _: &[Cell]) -> Outcome {
    machine.live_registers = 0;
    machine.reclaim_atoms(true);
    machine.request_safepoint();
    Ok(true)
}
