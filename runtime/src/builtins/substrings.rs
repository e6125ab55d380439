//! Parts of a text by position. Positions count characters; the search keeps byte offsets beside
//! them, so that each further answer costs no more than its own text.

use super::characters::to_lower;
use super::text::Form;
use super::{Builtin, RAISES, SENSITIVE_RAISES};
use crate::code::Instruction;
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Cell, Tag};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("sub_atom", 5, SENSITIVE_RAISES, "Relates an atom to a part of it, and the characters before, in and after that part.", |machine, terms| part(machine, terms, Form::Atom)).control(),
    Builtin::new("sub_string", 5, SENSITIVE_RAISES, "As `sub_atom/5`, giving strings.", |machine, terms| part(machine, terms, Form::String)).control(),
    Builtin::new("sub_atom_icasechk", 3, SENSITIVE_RAISES, "Gives the first position at which a text holds another, ignoring case.", find_ignoring_case),
    Builtin::new("string_code", 3, RAISES, "Gives the code at a position in a text, counted from 1.", string_code),
];

/// A place in a text.
#[derive(Clone, Copy, Default)]
struct Position {
    characters: usize,
    bytes: usize,
}

impl Position {
    /// The place this many characters further on, which the text must have.
    fn advanced(self, text: &str, count: usize) -> Position {
        let (mut bytes, mut missing) = (self.bytes, count);
        // No character is shorter than a byte, so no stride overshoots.
        while missing > 0 {
            let end = text.ceil_char_boundary(bytes + missing);
            missing -= text[bytes..end].chars().count();
            bytes = end;
        }
        Position { characters: self.characters + count, bytes }
    }

    /// The place after `count` of a text's `total` characters.
    fn at(text: &str, total: usize, count: usize) -> Position {
        match count {
            _ if total == text.len() => Position { characters: count, bytes: count },
            _ if count == total => Position { characters: count, bytes: text.len() },
            _ => Position::default().advanced(text, count),
        }
    }
}

/// A call of `sub_atom/5` and the part that it is to try next.
#[derive(Clone, Copy)]
struct Search {
    /// An atom or a string, as is `part` once bound.
    whole: Cell,
    before: Cell,
    length: Cell,
    after: Cell,
    part: Cell,
    form: Form,
    total: usize,
    start: Position,
    end: Position,
}

impl Search {
    fn save(self, machine: &mut Machine, redo: &'static [Instruction; 1]) {
        let Search { whole, before, length, after, part, form, total, start, end } = self;
        let [total, start, start_bytes, end, end_bytes] =
            [total, start.characters, start.bytes, end.characters, end.bytes].map(Cell::count);
        machine.push_redo(
            redo,
            &[whole, before, length, after, part, form.saved(), total, start, start_bytes, end, end_bytes],
        );
    }

    fn restored(saved: &[Cell]) -> Search {
        let count = |index: usize| saved[index].small_value() as usize;
        Search {
            whole: saved[0],
            before: saved[1],
            length: saved[2],
            after: saved[3],
            part: saved[4],
            form: Form::restored(saved[5]),
            total: count(6),
            start: Position { characters: count(7), bytes: count(8) },
            end: Position { characters: count(9), bytes: count(10) },
        }
    }

    /// The next part that agrees with the numbers given, by start and then by length.
    fn successor(self, text: &str) -> Option<Search> {
        let step =
            |position: Position| (position.characters < self.total).then(|| position.advanced(text, 1));
        let (start, end) = match [self.before, self.length, self.after].map(Cell::is_variable) {
            [true, true, true] if self.end.characters == self.total => {
                step(self.start).map(|start| (start, start))?
            }
            [_, true, true] => (self.start, step(self.end)?),
            [true, false, true] => (step(self.start)?, step(self.end)?),
            [true, true, false] if self.start.bytes < self.end.bytes => (step(self.start)?, self.end),
            _ => return None,
        };
        Some(Search { start, end, ..self })
    }

    fn unify_numbers(self, machine: &mut Machine) -> bool {
        let (start, end) = (self.start.characters, self.end.characters);
        machine.unify(self.before, Cell::count(start))
            && machine.unify(self.length, Cell::count(end - start))
            && machine.unify(self.after, Cell::count(self.total - end))
    }
}

/// The text of an atom or a string.
fn stored(machine: &Machine, term: Cell) -> &str {
    term.as_atom().map_or_else(|| machine.as_string(term).unwrap_or_default(), |atom| machine.name(atom))
}

/// Turns other text into a string, once, so that it can be borrowed from then on.
fn storable(machine: &Machine, term: Cell, form: Form) -> Result<Cell, Signal> {
    if term.is(Tag::Atom) || machine.as_string(term).is_some() {
        return Ok(term);
    }
    Ok(machine.string(&if form == Form::Atom { machine.atom_text(term)? } else { machine.text_of(term)? }))
}

fn part(machine: &mut Machine, terms: &[Cell], form: Form) -> Outcome {
    let whole = storable(machine, terms[0], form)?;
    let part = if terms[4].is_variable() { terms[4] } else { storable(machine, terms[4], form)? };
    let count = |index: usize| machine.optional_count(terms[index]);
    let (before, mut length, after) = (count(1)?, count(2)?, count(3)?);
    if !part.is_variable() {
        let actual = machine.characters_in(part, stored(machine, part));
        if *length.get_or_insert(actual) != actual {
            return Ok(false);
        }
    }
    let text = stored(machine, whole);
    let total = machine.characters_in(whole, text);
    let given = [before, length, after].into_iter().flatten().fold(0, usize::saturating_add);
    let Some(rest) = total.checked_sub(given) else { return Ok(false) };
    let (first_start, first_length) = match (before, length, after) {
        (None, Some(length), Some(_)) => (rest, length),
        (_, None, Some(_)) => (before.unwrap_or(0), rest),
        _ => (before.unwrap_or(0), length.unwrap_or(0)),
    };
    let start = Position::at(text, total, first_start);
    machine.spend(if total == text.len() { first_length } else { text.len() });
    let end = start.advanced(text, first_length);
    let search =
        Search { whole, before: terms[1], length: terms[2], after: terms[3], part, form, total, start, end };
    if part.is_variable() {
        next_part(machine, search)
    } else if before.is_none() && after.is_none() {
        next_occurrence(machine, search)
    } else {
        Ok(text[start.bytes..end.bytes] == *stored(machine, part) && search.unify_numbers(machine))
    }
}

fn next_part(machine: &mut Machine, search: Search) -> Outcome {
    static NEXT: [Instruction; 1] =
        [Instruction::Redo { handler: |machine, saved| next_part(machine, Search::restored(saved)) }];
    if let Some(next) = search.successor(stored(machine, search.whole)) {
        next.save(machine, &NEXT);
    }
    let range = search.start.bytes..search.end.bytes;
    Ok(search.unify_numbers(machine)
        && machine.unify(search.part, machine.text_as(search.form, &stored(machine, search.whole)[range])))
}

/// Finds the given part at or after the search's start.
fn next_occurrence(machine: &mut Machine, search: Search) -> Outcome {
    static NEXT: [Instruction; 1] =
        [Instruction::Redo { handler: |machine, saved| next_occurrence(machine, Search::restored(saved)) }];
    let (text, part) = (stored(machine, search.whole), stored(machine, search.part));
    let rest = &text[search.start.bytes..];
    let found = rest.find(part);
    machine.spend(found.unwrap_or(rest.len()));
    let Some(distance) = found else { return Ok(false) };
    let start = Position {
        characters: search.start.characters + rest[..distance].chars().count(),
        bytes: search.start.bytes + distance,
    };
    let end = start.advanced(text, machine.characters_in(search.part, part));
    if end.characters < search.total {
        Search { start: start.advanced(text, 1), ..search }.save(machine, &NEXT);
    }
    Ok(Search { start, end, ..search }.unify_numbers(machine))
}

fn find_ignoring_case(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (text, part) = (machine.recased(terms[0], to_lower)?, machine.recased(terms[2], to_lower)?);
    if let Some(start) = machine.optional_count(terms[1])? {
        let offset = text.char_indices().map(|(offset, _)| offset).chain([text.len()]).nth(start);
        return Ok(offset.is_some_and(|offset| text[offset..].starts_with(&part)));
    }
    Ok(text
        .find(&part)
        .is_some_and(|offset| machine.unify(terms[1], Cell::count(text[..offset].chars().count()))))
}

fn string_code(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (position, text) = (machine.expect_count(terms[0])?, machine.atom_or_list_text(terms[1])?);
    let total = machine.characters_in(terms[1], &text);
    let found = (1..=total)
        .contains(&position)
        .then(|| text[Position::at(&text, total, position - 1).bytes..].chars().next());
    Ok(found.flatten().is_some_and(|character| machine.unify(terms[2], Cell::small(character as i64))))
}
