//! Text in any of its forms to a `str`, and back.

use crate::error::{Outcome, Signal};
use crate::machine::{Machine, escape_with};
use crate::term::{Cell, Tag, View};
use dashu_int::IBig;
use std::borrow::Cow;

/// The ways in which a term can hold text.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Form {
    Atom,
    String,
    Codes,
    Chars,
}

impl Form {
    /// As a cell, for a choice point to keep.
    pub fn saved(self) -> Cell {
        Cell::count(self as usize)
    }

    pub fn restored(cell: Cell) -> Form {
        [Form::Atom, Form::String, Form::Codes, Form::Chars][cell.small_value() as usize]
    }
}

/// The character with the code that a resolved term gives.
pub fn code_character(term: Cell) -> Option<char> {
    char::from_u32(term.as_small()?.try_into().ok()?)
}

impl Machine {
    /// The text of an atom, a string, a number, or a list of codes or characters. `[]` is the
    /// empty list here, and an atom for `atomic_text`.
    pub fn text_of(&self, term: Cell) -> Result<Cow<'_, str>, Signal> {
        let term = self.resolve(term);
        if term == Cell::NIL || term.is(Tag::List) {
            let text = self.list_text(term, self.form_of(term), false)?;
            return text.map(Cow::Owned).ok_or_else(|| self.instantiation_error());
        }
        self.atomic_text(term).ok_or_else(|| self.expected("text", term))
    }

    /// The text of a resolved atom, string or number.
    pub fn atomic_text(&self, term: Cell) -> Option<Cow<'_, str>> {
        let text: Cow<'_, str> = match self.view(term) {
            View::Atom(atom) => self.name(atom).into(),
            View::String(text) => text.into(),
            View::Integer(value) => value.to_string().into(),
            View::BigInteger(value) => self.digits(value, 10).map_err(escape_with).ok()?.into(),
            View::Float(value) => {
                let mut text = String::new();
                andiron_frontend::write_float(&mut text, value);
                text.into()
            }
            View::Variable | View::Compound(_) => return None,
        };
        self.spend(text.len());
        Some(text)
    }

    /// An integer in a radix, in lower case.
    pub fn digits(&self, value: IBig, radix: u32) -> Result<String, Signal> {
        let words = value.as_sign_words().1.len();
        self.reserve_text(words * u64::BITS as usize / radix.ilog2() as usize)?;
        self.interruptibly(words.saturating_mul(words), move || value.in_radix(radix as u8).to_string())
    }

    /// The text of a resolved term where ISO wants an atom; otherwise any atomic term will do.
    pub fn atom_text(&self, term: Cell) -> Result<Cow<'_, str>, Signal> {
        let is_allowed = term.is(Tag::Atom) || !self.engine.flags.is_iso();
        self.atomic_text(term).filter(|_| is_allowed).ok_or_else(|| self.expected("atom", term))
    }

    /// As `text_of`, but `[]` is an atom.
    pub fn atom_or_list_text(&self, term: Cell) -> Result<Cow<'_, str>, Signal> {
        self.atomic_text(term).map_or_else(|| self.text_of(term), Ok)
    }

    /// The text of a resolved term, with each character changed.
    pub fn recased(&self, term: Cell, change: fn(char) -> char) -> Result<String, Signal> {
        let text = self.atom_or_list_text(term)?;
        self.reserve_text(text.len())?;
        Ok(text.chars().map(change).collect())
    }

    /// The number of characters in `text`, which is that of the resolved `term`. Atoms and ASCII
    /// strings know it without counting.
    pub fn characters_in(&self, term: Cell, text: &str) -> usize {
        match term.as_atom() {
            Some(atom) => self.engine.atoms.characters(atom),
            None if term.is_ascii_string() => text.len(),
            None => text.chars().count(),
        }
    }

    /// The form that a resolved term appears to have; a number counts as an atom.
    pub fn form_of(&self, term: Cell) -> Form {
        match term.tag() {
            Tag::List if self.argument(term, 0).is(Tag::Atom) => Form::Chars,
            Tag::List => Form::Codes,
            _ if term == Cell::NIL => Form::Codes,
            _ if self.as_string(term).is_some() => Form::String,
            _ => Form::Atom,
        }
    }

    /// The text of a list of codes or characters; `None` if some of it is still unbound. Unless it
    /// is strict, either kind of item will do and `form` only chooses the error.
    pub fn list_text(&self, list: Cell, form: Form, is_strict: bool) -> Result<Option<String>, Signal> {
        let (mut text, mut is_complete, mut culprit) = (String::new(), true, None);
        let end = self.walk_list(list, |item| {
            let item = self.resolve(item);
            let is_allowed = !is_strict || item.is(Tag::Atom) == (form == Form::Chars);
            match code_character(item).or_else(|| self.as_character(item)) {
                Some(character) if is_allowed => text.push(character),
                _ if item.is_variable() => is_complete = false,
                _ => culprit = culprit.or(Some(item)),
            }
        });
        match culprit {
            _ if end != Cell::NIL && !end.is_variable() => Err(self.type_error("list", list)),
            Some(item) if form == Form::Chars => Err(self.type_error("character", item)),
            Some(item) => Err(self.not_a_code(item)),
            None => Ok((is_complete && end == Cell::NIL).then_some(text)),
        }
    }

    pub fn not_a_code(&self, culprit: Cell) -> Signal {
        match (self.engine.flags.is_iso(), culprit.is_integer()) {
            (true, true) => self.representation_error("character_code"),
            (true, false) => self.expected("integer", culprit),
            (false, _) => self.expected("character_code", culprit),
        }
    }

    /// The character of a resolved one-character atom.
    pub fn as_character(&self, term: Cell) -> Option<char> {
        self.name(term.as_atom()?).parse().ok()
    }

    pub fn character(&self, character: char) -> Cell {
        self.atom(character.encode_utf8(&mut [0; 4]))
    }

    pub fn text_as(&self, form: Form, text: &str) -> Cell {
        self.text_before(form, text, Cell::NIL)
    }

    /// As `text_as`, with a tail for a list to end in.
    #[inline]
    pub fn text_before(&self, form: Form, text: &str, tail: Cell) -> Cell {
        match form {
            Form::Atom => self.atom(text),
            Form::String => self.string(text),
            Form::Codes => {
                self.partial_list(text.chars().map(|character| Cell::small(character as i64)), tail)
            }
            Form::Chars => self.partial_list(text.chars().map(|character| self.character(character)), tail),
        }
    }

    /// Unifies a resolved term with text that was just made. Text in another form matches too.
    pub fn unify_text(&mut self, term: Cell, made: Cell) -> Outcome {
        if term.is_variable() || self.engine.flags.is_iso() {
            return Ok(self.unify(term, made));
        }
        let is_list = |term: Cell| term.is(Tag::List) || term == Cell::NIL;
        if !(is_list(term) && is_list(made) && self.form_of(term) == self.form_of(made))
            && let (Ok(given), Ok(text)) = (self.text_of(term), self.text_of(made))
        {
            return Ok(given == text);
        }
        Ok(self.unify(term, made))
    }
}
