//! Classes of characters, by Unicode's properties and whatever the locale.

use super::text::{Form, code_character};
use super::{Builtin, SENSITIVE_RAISES};
use crate::code::Instruction;
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor};
use andiron_frontend::characters::{is_alphanumeric, is_symbol, starts_name, starts_variable};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("char_type", 2, SENSITIVE_RAISES, "Relates a character to a class, such as `alpha`, `digit(Weight)` or `upper(Lower)`.", |machine, terms| classify(machine, terms, Form::Chars)).control(),
    Builtin::new("code_type", 2, SENSITIVE_RAISES, "As `char_type/2`, giving codes.", |machine, terms| classify(machine, terms, Form::Codes)).control(),
];

enum Class {
    Plain(fn(char) -> bool),
    /// Its argument is the value of a digit in this radix.
    Digit(u32),
    /// Its argument is another character: the way there, and the way back.
    Paired(fn(char) -> Option<char>, fn(char) -> Option<char>),
}

use Class::{Digit, Paired, Plain};

const CLASSES: &[(&str, Class)] = &[
    ("alnum", Plain(char::is_alphanumeric)),
    ("alpha", Plain(char::is_alphabetic)),
    ("csym", Plain(|character| character.is_alphanumeric() || character == '_')),
    ("csymf", Plain(|character| character.is_alphabetic() || character == '_')),
    ("prolog_var_start", Plain(starts_variable)),
    ("prolog_atom_start", Plain(starts_name)),
    ("prolog_identifier_continue", Plain(is_alphanumeric)),
    ("prolog_symbol", Plain(is_symbol)),
    ("decimal", Plain(|character| character.is_ascii_digit())),
    ("ascii", Plain(|character| character.is_ascii())),
    ("white", Plain(|character| matches!(character, ' ' | '\t'))),
    ("cntrl", Plain(char::is_control)),
    ("digit", Plain(|character| character.is_ascii_digit())),
    ("space", Plain(is_space)),
    ("print", Plain(|character| !character.is_control())),
    ("graph", Plain(is_graphic)),
    ("lower", Plain(char::is_lowercase)),
    ("upper", Plain(char::is_uppercase)),
    ("punct", Plain(|character| is_graphic(character) && !character.is_alphanumeric())),
    ("end_of_file", Plain(|_| false)),
    ("end_of_line", Plain(|character| matches!(character, '\n'..='\r'))),
    ("newline", Plain(|character| character == '\n')),
    ("period", Plain(|character| matches!(character, '.' | '!' | '?'))),
    ("quote", Plain(|character| matches!(character, '"' | '\'' | '`'))),
    ("paren", Plain(|character| matches!(character, '(' | ')' | '[' | ']' | '{' | '}'))),
    ("lower", Paired(upper_of_lower, lower_of_upper)),
    ("upper", Paired(lower_of_upper, upper_of_lower)),
    ("to_lower", Paired(|character| Some(to_upper(character)), |character| Some(to_lower(character)))),
    ("to_upper", Paired(|character| Some(to_lower(character)), |character| Some(to_upper(character)))),
    ("digit", Digit(10)),
    ("xdigit", Digit(16)),
];

/// A space that forbids a line break separates nothing.
fn is_space(character: char) -> bool {
    character.is_whitespace() && !matches!(character, '\u{A0}' | '\u{2007}' | '\u{202F}')
}

fn is_graphic(character: char) -> bool {
    !character.is_control() && !is_space(character)
}

/// A character whose other case takes several, as that of `ß` does, stays as it is.
fn single(character: char, mut changed: impl ExactSizeIterator<Item = char>) -> char {
    if changed.len() == 1 { changed.next().unwrap_or(character) } else { character }
}

pub fn to_upper(character: char) -> char {
    single(character, character.to_uppercase())
}

pub fn to_lower(character: char) -> char {
    single(character, character.to_lowercase())
}

fn upper_of_lower(character: char) -> Option<char> {
    character.is_lowercase().then(|| to_upper(character))
}

fn lower_of_upper(character: char) -> Option<char> {
    character.is_uppercase().then(|| to_lower(character))
}

impl Class {
    fn admits(&self, character: char) -> bool {
        match *self {
            Plain(test) => test(character),
            Digit(radix) => character.is_digit(radix),
            Paired(there, _) => there(character).is_some(),
        }
    }

    fn arity(&self) -> usize {
        usize::from(!matches!(self, Plain(_)))
    }
}

/// A character given in any form.
fn given_character(machine: &Machine, term: Cell) -> Result<char, Signal> {
    let character = code_character(term)
        .or_else(|| machine.as_character(term))
        .or_else(|| machine.as_string(term)?.parse().ok());
    character.ok_or_else(|| machine.expected("character", term))
}

fn character_as(machine: &Machine, form: Form, character: char) -> Cell {
    if form == Form::Chars { machine.character(character) } else { Cell::small(character as i64) }
}

fn class_named(machine: &Machine, kind: Cell) -> Result<&'static Class, Signal> {
    let name = kind.functor().map(|functor| machine.name(functor.name()));
    let found = CLASSES.iter().find(|(known, class)| Some(*known) == name && class.arity() == kind.arity());
    found.map(|entry| &entry.1).ok_or_else(|| machine.expected("char_type", kind))
}

fn classify(machine: &mut Machine, terms: &[Cell], form: Form) -> Outcome {
    let (subject, kind) = (terms[0], terms[1]);
    let end_of_file = Cell::small(-1);
    if subject == end_of_file {
        return Ok(machine.unify(kind, Atom::END_OF_FILE.cell()));
    }
    if !subject.is_variable() {
        let character = given_character(machine, subject)?;
        if kind.is_variable() {
            return next_class(machine, &[Cell::small(character as i64), kind, form.saved(), Cell::count(0)]);
        }
        return belongs(machine, character, class_named(machine, kind)?, kind, form);
    }
    let class = class_named(machine, kind)?;
    let argument = machine.arguments(kind).next().filter(|argument| !argument.is_variable());
    let only = match (class, argument) {
        (&Paired(_, back), Some(other)) => back(given_character(machine, other)?),
        (&Digit(radix), Some(weight)) => u32::try_from(machine.expect_integer(weight)?)
            .ok()
            .and_then(|weight| char::from_digit(weight, radix)),
        _ if kind == Atom::END_OF_FILE.cell() => return Ok(machine.unify(subject, end_of_file)),
        _ => return next_character(machine, &[subject, kind, form.saved(), Cell::count(0)]),
    };
    Ok(only.is_some_and(|character| machine.unify(subject, character_as(machine, form, character))))
}

/// Whether a character is in a class; `kind` is the class as a term, whose argument this unifies.
fn belongs(machine: &mut Machine, character: char, class: &Class, kind: Cell, form: Form) -> Outcome {
    match *class {
        Plain(test) => Ok(test(character)),
        Digit(radix) => Ok(character
            .to_digit(radix)
            .is_some_and(|weight| machine.unify(kind.raw_argument(0), Cell::small(weight.into())))),
        Paired(there, back) => match machine.argument(kind, 0) {
            other if other.is_variable() => Ok(there(character)
                .is_some_and(|found| machine.unify(other, character_as(machine, form, found)))),
            other => {
                let other = given_character(machine, other)?;
                Ok(there(character) == Some(other) || back(other) == Some(character))
            }
        },
    }
}

fn next_class(machine: &mut Machine, saved: &[Cell]) -> Outcome {
    static NEXT: [Instruction; 1] = [Instruction::Redo { handler: next_class }];
    let character = given_character(machine, saved[0])?;
    let first = saved[3].small_value() as usize;
    let Some(index) = (first..CLASSES.len()).find(|&index| CLASSES[index].1.admits(character)) else {
        return Ok(false);
    };
    machine.push_redo(&NEXT, &[saved[0], saved[1], saved[2], Cell::count(index + 1)]);
    let (name, class) = &CLASSES[index];
    let kind = machine.skeleton(Functor::new(machine.intern(name), class.arity()));
    Ok(belongs(machine, character, class, kind, Form::restored(saved[2]))? && machine.unify(saved[1], kind))
}

fn next_character(machine: &mut Machine, saved: &[Cell]) -> Outcome {
    static NEXT: [Instruction; 1] = [Instruction::Redo { handler: next_character }];
    let (subject, kind, form) = (saved[0], saved[1], Form::restored(saved[2]));
    let class = class_named(machine, kind)?;
    let mut candidates = (saved[3].small_value() as u32..=char::MAX as u32).filter_map(char::from_u32);
    let Some(character) = candidates.find(|&character| class.admits(character)) else { return Ok(false) };
    machine.push_redo(&NEXT, &[subject, kind, saved[2], Cell::small(character as i64 + 1)]);
    Ok(machine.unify(subject, character_as(machine, form, character))
        && belongs(machine, character, class, kind, form)?)
}
