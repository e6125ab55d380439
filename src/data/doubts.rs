//! Refusing a term that has two readings.
//!
//! Serde does not say which fields have defaults, or which parts a type ignores. So the first reading
//! notes each guess that it makes, and the term is read once more for each, with the opposite guess.
//! If that fits the type too, the term is refused.

use super::DataError;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::fmt;

/// An argument of all terms with one name and arity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place<'a> {
    pub name: &'a str,
    pub arity: usize,
    pub index: usize,
    pub field: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt<'a> {
    /// `none` was read as text, but may stand for a field that was left out.
    LeftOut(Place<'a>),
    /// The missing fields were taken to be the last, but one may be missing here.
    Gap(Place<'a>),
    /// Terms with this name and arity were offered as variants, but their arguments may go unread.
    Unread(&'a str, usize),
    /// Two names of an enum are spelled alike, and may not be aliases. The number is the first's variant.
    Namesakes(&'a str, u64),
}

/// The kinds of type whose input serde buffers, and so asks for without saying what it expects.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Buffer {
    Untagged,
    Tagged,
    Flattened,
}

/// One pass over a term.
#[derive(Default)]
pub struct Reading<'a> {
    /// Takes compound terms in a buffer, and fields that were left out, for variants of enums.
    pub prefers_variants: bool,
    /// The guess to reverse.
    pub trial: Option<Doubt<'a>>,
    doubts: RefCell<BTreeSet<Doubt<'a>>>,
    pub has_read_text: Cell<bool>,
    pub last_buffer: Cell<Option<Buffer>>,
    /// Whether `prefers_variants` has made any difference.
    pub has_chosen: Cell<bool>,
}

impl<'a> Reading<'a> {
    pub fn note(&self, doubt: Doubt<'a>) {
        self.doubts.borrow_mut().insert(doubt);
    }

    pub fn reverses(&self, doubt: Doubt<'a>) -> bool {
        self.trial == Some(doubt)
    }

    pub fn choose_variant(&self) -> bool {
        self.has_chosen.set(true);
        self.prefers_variants
    }

    /// Serde's own message does not say that a buffer is the cause.
    fn explain(&self, error: DataError) -> DataError {
        let kind = match self.last_buffer.get() {
            Some(Buffer::Untagged) => "an untagged enum",
            Some(Buffer::Tagged) => "an internally tagged enum",
            Some(Buffer::Flattened) => "a field with `flatten`",
            None => return error,
        };
        let DataError::Other(message) = error else { return error };
        DataError::Other(format!("{message} (not every type can be read inside {kind})"))
    }
}

/// The only reading of a term.
pub fn settle<'a, T>(read: impl Fn(&Reading<'a>) -> Result<T, DataError>) -> Result<T, DataError> {
    let mut reading = Reading::default();
    let value = match read(&reading).map_err(|error| reading.explain(error)) {
        Err(error) if reading.has_chosen.get() => {
            reading = Reading { prefers_variants: true, ..Reading::default() };
            read(&reading).map_err(|_| error)?
        }
        outcome => outcome?,
    };
    let prefers_variants = reading.prefers_variants;
    let fits = |&doubt: &Doubt<'a>| {
        read(&Reading { prefers_variants, trial: Some(doubt), ..Reading::default() }).is_ok()
    };
    match reading.doubts.into_inner().into_iter().find(fits) {
        Some(doubt) => Err(DataError::Other(doubt.to_string())),
        None => Ok(value),
    }
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.field {
            Some(field) => write!(formatter, "the field `{field}`")?,
            None => write!(formatter, "argument {}", self.index + 1)?,
        }
        write!(formatter, " of {}/{}", self.name, self.arity)
    }
}

impl fmt::Display for Doubt<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Doubt::LeftOut(place) => write!(
                formatter,
                "{place} is `none`, which may be that text or left out by `skip_serializing_if`; \
                 make the field an `Option`, or give the text as a string"
            ),
            Doubt::Gap(Place { name, arity, .. }) => write!(
                formatter,
                "{name}/{arity} lacks a field, as after `skip_serializing`, and it is not clear which"
            ),
            Doubt::Unread(name, arity) => write!(
                formatter,
                "{name}/{arity} has no field names, so it cannot be read inside an untagged, internally tagged or flattened type"
            ),
            Doubt::Namesakes(name, _) => {
                write!(formatter, "two variants of one enum are both written `{name}`")
            }
        }
    }
}
