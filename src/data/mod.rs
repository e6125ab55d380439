//! Between terms and any type that serde knows.

mod doubts;
mod from_term;
mod origin;
mod parts;
mod to_term;

use crate::{ConversionError, Term};
use serde::{Deserialize, Serialize};
use std::fmt::Display;

/// `@(null)` and `@({})` are those values of JSON.
const JSON_CONSTANT: &str = "@";

/// Makes a term of any value that serde can serialise.
///
/// | Rust | Prolog |
/// |---|---|
/// | A number, `bool`, `char`, `String` | As with `From`: a number or an atom |
/// | A sequence, a tuple, `()` | A list |
/// | A map | A list of `Key-Value` |
/// | `None`, `Some(x)` | `none`, `some(X)` |
/// | `struct LineItem { a, b }`, `Shape::LineItem(a, b)` | `line_item(A, B)`; an atom if it has no fields |
/// | A field left out by `skip_serializing_if` | `none` |
/// | A `serde_json::Value` | As its parts, but `null` is `@(null)`, `{}` is `@({})`, and the texts `true`, `false` and `[]` are strings |
/// | A newtype struct | What it wraps |
/// | [`Term`] | Itself |
///
/// ```
/// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
/// struct LineItem {
///     name: String,
///     sizes: Vec<u8>,
/// }
///
/// let item = LineItem { name: "Cup".into(), sizes: vec![1, 2] };
/// let term = andiron::to_term(&item)?;
/// assert_eq!(term.to_string(), "line_item('Cup',[1,2])");
/// assert_eq!(andiron::from_term::<LineItem>(&term)?, item);
/// # Ok::<(), andiron::Error>(())
/// ```
///
/// # Errors
/// Only those that the value's own `Serialize` gives.
pub fn to_term<T: Serialize + ?Sized>(value: &T) -> Result<Term, DataError> {
    value.serialize(to_term::Writer::of::<T>())
}

/// Reads a value from a term that is laid out as by [`to_term`].
///
/// Text may also be a string, a tuple of two may be `A-B`, and `Some(x)` may be a plain `X`. A
/// type that takes any data sees `name(Arguments...)` as a map from the name to the arguments,
/// and a list of `Text-Value` as a map. `none` for a field that cannot be that gives its default.
///
/// Serde reads the parts of an untagged or internally tagged enum, and of a flattened field, without
/// saying their types, so some do not fit there: enums whose variants are not named in snake case,
/// 128-bit integers, a [`Term`] that is not atomic, and in an untagged enum any struct.
///
/// # Errors
/// If the term does not fit, could stand for two values, or is nested more than 128 deep. A list of
/// any length is one level.
pub fn from_term<'a, T: Deserialize<'a>>(term: &'a Term) -> Result<T, DataError> {
    doubts::settle(|reading| T::deserialize(from_term::Reader::new(term, reading)))
}

/// Why [`to_term`] or [`from_term`] failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DataError {
    /// A part of the term does not fit its type.
    #[error(transparent)]
    Conversion(#[from] ConversionError),
    /// Any other reason, in English.
    #[error("{0}")]
    Other(String),
}

impl serde::ser::Error for DataError {
    fn custom<T: Display>(message: T) -> DataError {
        DataError::Other(message.to_string())
    }
}

impl serde::de::Error for DataError {
    fn custom<T: Display>(message: T) -> DataError {
        DataError::Other(message.to_string())
    }
}

/// `HttpOK` is `http_ok`, and `HTTPServer` is `http_server`. A name that starts in lower case stays.
fn atom_name(name: &str) -> String {
    if !name.starts_with(char::is_uppercase) {
        return name.into();
    }
    let (letters, mut spelled): (Vec<char>, _) = (name.chars().collect(), String::new());
    for (index, letter) in letters.iter().enumerate() {
        let starts_word = |before: char| {
            before.is_alphanumeric()
                && (!before.is_uppercase() || letters.get(index + 1).is_some_and(|next| next.is_lowercase()))
        };
        if index > 0 && letter.is_uppercase() && starts_word(letters[index - 1]) {
            spelled.push('_');
        }
        spelled.extend(letter.to_lowercase());
    }
    spelled
}
