//! Joining texts, splitting them, and rewriting them whole.

use super::capture::Capture;
use super::characters::{to_lower, to_upper};
use super::text::Form;
use super::{Builtin, RAISES, SENSITIVE_RAISES};
use crate::code::Instruction;
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::Cell;
use std::borrow::Cow;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("atom_concat", 3, SENSITIVE_RAISES, "The third atom is the first followed by the second.", |machine, terms| concatenate(machine, terms, Form::Atom, atom_part)).control(),
    Builtin::new("string_concat", 3, SENSITIVE_RAISES, "The third string is the first followed by the second.", |machine, terms| concatenate(machine, terms, Form::String, Machine::text_of)).control(),
    Builtin::new("text_concat", 3, SENSITIVE_RAISES, "As `string_concat/3`, answering in the form of the text given.", text_concat).control(),
    Builtin::new("atomic_concat", 3, RAISES, "Joins two atomic terms into an atom.", |machine, terms| Ok(machine.unify(terms[2], join(machine, &terms[..2], "", Form::Atom)?))),
    Builtin::new("atomic_list_concat", 2, RAISES, "Joins a list of atomic terms into an atom.", |machine, terms| join_list(machine, terms, Form::Atom)),
    Builtin::new("atomic_list_concat", 3, SENSITIVE_RAISES, "Joins atomic terms with a separator, or splits an atom at it.", join_or_split),
    Builtin::new("atomics_to_string", 2, RAISES, "Joins a list of atomic terms into a string.", |machine, terms| join_list(machine, terms, Form::String)),
    Builtin::new("split_string", 4, RAISES, "Splits a text at any of the separators, and strips the padding from each part.", split_string),
    Builtin::new("upcase_atom", 2, SENSITIVE_RAISES, "Gives a text in upper case, as an atom.", |machine, terms| recase(machine, terms, Form::Atom, to_upper)),
    Builtin::new("downcase_atom", 2, SENSITIVE_RAISES, "Gives a text in lower case, as an atom.", |machine, terms| recase(machine, terms, Form::Atom, to_lower)),
    Builtin::new("string_upper", 2, SENSITIVE_RAISES, "Gives a text in upper case, as a string.", |machine, terms| recase(machine, terms, Form::String, to_upper)),
    Builtin::new("string_lower", 2, SENSITIVE_RAISES, "Gives a text in lower case, as a string.", |machine, terms| recase(machine, terms, Form::String, to_lower)),
    Builtin::new("normalize_space", 2, RAISES, "Trims a text and shrinks its runs of white space, into `atom(A)`, `string(S)`, `codes(L)` or `chars(L)`.", normalize_space),
];

type Reader = for<'a> fn(&'a Machine, Cell) -> Result<Cow<'a, str>, Signal>;

fn atom_part(machine: &Machine, term: Cell) -> Result<Cow<'_, str>, Signal> {
    if machine.engine.flags.is_iso() {
        return machine.atom_text(term);
    }
    machine.atomic_text(term).ok_or_else(|| machine.expected("atomic", term))
}

fn concatenate(machine: &mut Machine, terms: &[Cell], form: Form, read: Reader) -> Outcome {
    if terms[2].is_variable() && (terms[0].is_variable() || terms[1].is_variable()) {
        return Err(machine.instantiation_error());
    }
    let known = |index: usize| (!terms[index].is_variable()).then(|| read(machine, terms[index])).transpose();
    let (unknown, part) = match (known(0)?, known(1)?, known(2)?) {
        (Some(left), Some(right), Some(whole)) => return Ok(whole.strip_prefix(&*left) == Some(&right)),
        (Some(left), Some(right), None) => {
            machine.reserve_text(left.len() + right.len())?;
            (terms[2], Some(machine.text_as(form, &[left, right].concat())))
        }
        (Some(left), None, Some(whole)) => {
            (terms[1], whole.strip_prefix(&*left).map(|rest| machine.text_as(form, rest)))
        }
        (None, Some(right), Some(whole)) => {
            (terms[0], whole.strip_suffix(&*right).map(|rest| machine.text_as(form, rest)))
        }
        (_, _, whole) => {
            let whole = machine.string(&whole.unwrap_or_default());
            return next_split(machine, &[terms[0], terms[1], whole, form.saved(), Cell::count(0)]);
        }
    };
    Ok(part.is_some_and(|part| machine.unify(unknown, part)))
}

fn next_split(machine: &mut Machine, saved: &[Cell]) -> Outcome {
    static NEXT: [Instruction; 1] = [Instruction::Redo { handler: next_split }];
    let (whole, form, offset) = (saved[2], Form::restored(saved[3]), saved[4].small_value() as usize);
    if let Some(next) = machine.as_string(whole).and_then(|text| text[offset..].chars().next()) {
        machine
            .push_redo(&NEXT, &[saved[0], saved[1], whole, saved[3], Cell::count(offset + next.len_utf8())]);
    }
    let (left, right) = machine.as_string(whole).unwrap_or_default().split_at(offset);
    let (left, right) = (machine.text_as(form, left), machine.text_as(form, right));
    Ok(machine.unify(saved[0], left) && machine.unify(saved[1], right))
}

fn text_concat(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let is_given = |form| terms.iter().any(|&term| term != Cell::NIL && machine.form_of(term) == form);
    let otherwise = if terms.contains(&Cell::NIL) { Form::Codes } else { Form::Atom };
    let form = [Form::String, Form::Chars, Form::Codes].into_iter().find(|&form| is_given(form));
    concatenate(machine, terms, form.unwrap_or(otherwise), Machine::text_of)
}

fn atomic_item(machine: &Machine, item: Cell) -> Result<Cow<'_, str>, Signal> {
    machine.atomic_text(item).ok_or_else(|| machine.expected("text", item))
}

fn join(machine: &Machine, items: &[Cell], separator: &str, form: Form) -> Result<Cell, Signal> {
    /// Few joined texts are longer.
    const USUAL_BYTES: usize = 128;
    let (mut text, longest) = (String::with_capacity(USUAL_BYTES), machine.longest_text());
    for (index, &item) in items.iter().enumerate() {
        let (before, part) = (if index == 0 { "" } else { separator }, atomic_item(machine, item)?);
        if text.len() + before.len() + part.len() > longest {
            return Err(Signal::OutOfMemory);
        }
        text.push_str(before);
        text.push_str(&part);
    }
    Ok(machine.text_as(form, &text))
}

fn join_list(machine: &mut Machine, terms: &[Cell], form: Form) -> Outcome {
    Ok(machine.unify(terms[1], join(machine, &machine.expect_list(terms[0])?, "", form)?))
}

fn join_or_split(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (list, whole) = (terms[0], terms[2]);
    let separator = atomic_item(machine, terms[1])?;
    let mut has_unbound_item = false;
    let end = machine.walk_list(list, |item| has_unbound_item |= machine.resolve(item).is_variable());
    if whole.is_variable() || !(has_unbound_item || end.is_variable()) {
        return Ok(machine.unify(whole, join(machine, &machine.expect_list(list)?, &separator, Form::Atom)?));
    }
    if separator.is_empty() {
        return Err(machine.domain_error("non_empty_atom", terms[1]));
    }
    let parts = machine.partial_list(
        atomic_item(machine, whole)?.split(&*separator).map(|part| machine.atom(part)),
        Cell::NIL,
    );
    Ok(machine.unify(list, parts))
}

fn split_string(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (text, separators, padding) =
        (machine.text_of(terms[0])?, machine.text_of(terms[1])?, machine.text_of(terms[2])?);
    machine.spend(text.len().saturating_mul(separators.len()));
    let is_padding = |character| padding.contains(character);
    let mut rest = Some(text.trim_matches(is_padding));
    let parts = std::iter::from_fn(|| {
        let text = rest?;
        let found = text.char_indices().find(|&(_, character)| separators.contains(character));
        // A separator that is also padding takes the padding after it along, so a run counts once.
        rest = found.map(|(offset, separator)| {
            let after = &text[offset + separator.len_utf8()..];
            if is_padding(separator) { after.trim_start_matches(is_padding) } else { after }
        });
        Some(machine.string(found.map_or(text, |(offset, _)| &text[..offset]).trim_matches(is_padding)))
    });
    let parts = machine.partial_list(parts, Cell::NIL);
    Ok(machine.unify(terms[3], parts))
}

fn recase(machine: &mut Machine, terms: &[Cell], form: Form, change: fn(char) -> char) -> Outcome {
    let text = machine.recased(terms[0], change)?;
    machine.unify_text(terms[1], machine.text_as(form, &text))
}

fn normalize_space(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let given = machine.text_of(terms[1])?;
    machine.reserve_text(given.len())?;
    let text: String = given.split_whitespace().flat_map(|word| [" ", word]).skip(1).collect();
    match Capture::of(machine, terms[0]) {
        Some(capture) => capture.deliver(machine, &text),
        None if terms[0].is_variable() => Err(machine.instantiation_error()),
        None => Err(machine.domain_error("output_sink", terms[0])),
    }
}
