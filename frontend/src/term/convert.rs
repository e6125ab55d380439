//! Between terms and Rust's own types.

use super::{Shape, Syntax, Term, big_integer_term};

/// A type that a [`Term`] may convert to, with [`Term::to`].
///
/// | Rust | Prolog |
/// |---|---|
/// | The integer types | An integer in range |
/// | `f64`, `f32` | A float, or an integer of 64 bits |
/// | `bool` | `true` or `false` |
/// | `String` | An atom or a string |
/// | `char` | An atom or a string of one character |
/// | `Vec<T>` | A proper list |
/// | `(K, V)` | `K-V` |
/// | `Term` | Anything |
///
/// `From` goes the other way, and makes an atom of text.
pub trait FromTerm: Sized {
    /// Converts a term.
    ///
    /// # Errors
    /// If it, or a part of it, is of another type or out of range.
    fn from_term(term: &Term) -> Result<Self, ConversionError>;
}

/// A term does not fit the Rust type that was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {expected}, found {}", Syntax::standard().excerpt(found))]
#[non_exhaustive]
pub struct ConversionError {
    /// What would have fitted, such as `integer` or `u8`.
    pub expected: String,
    /// The term, or the part of it that does not fit.
    pub found: Term,
}

impl ConversionError {
    /// An error for a term that is not what was expected.
    pub fn new(expected: impl Into<String>, found: &Term) -> ConversionError {
        ConversionError { expected: expected.into(), found: found.clone() }
    }
}

macro_rules! integers {
    ($($integer:ident)*) => {$(
        impl From<$integer> for Term {
            #[inline]
            fn from(value: $integer) -> Term {
                TryFrom::try_from(value)
                    .map_or_else(|_| big_integer_term(value.into()), |value| Term(Shape::Integer(value)))
            }
        }

        impl FromTerm for $integer {
            #[inline]
            fn from_term(term: &Term) -> Result<$integer, ConversionError> {
                let value = match &term.0 {
                    Shape::Integer(value) => $integer::try_from(*value).ok(),
                    Shape::BigInteger(value) => $integer::try_from(&**value).ok(),
                    _ => return Err(ConversionError::new("integer", term)),
                };
                value.ok_or_else(|| ConversionError::new(stringify!($integer), term))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl From<f64> for Term {
    fn from(value: f64) -> Term {
        Term(Shape::Float(if value.is_nan() { f64::NAN } else { value }))
    }
}

impl From<f32> for Term {
    fn from(value: f32) -> Term {
        f64::from(value).into()
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Term {
        Term::atom(if value { "true" } else { "false" })
    }
}

impl From<char> for Term {
    fn from(character: char) -> Term {
        Term::atom(character.encode_utf8(&mut [0; 4]))
    }
}

/// An atom; for a string use [`Term::string`].
impl From<&str> for Term {
    fn from(name: &str) -> Term {
        Term::atom(name)
    }
}

/// An atom; for a string use [`Term::string`].
impl From<String> for Term {
    fn from(name: String) -> Term {
        Term::atom(name)
    }
}

impl<T: Clone + Into<Term>> From<&T> for Term {
    fn from(value: &T) -> Term {
        value.clone().into()
    }
}

/// The pair `K-V`.
impl<K: Into<Term>, V: Into<Term>> From<(K, V)> for Term {
    fn from((key, value): (K, V)) -> Term {
        Term::compound("-", [key.into(), value.into()])
    }
}

impl<T: Into<Term>> From<Vec<T>> for Term {
    fn from(items: Vec<T>) -> Term {
        Term::list(items)
    }
}

impl<T: Into<Term>, const N: usize> From<[T; N]> for Term {
    fn from(items: [T; N]) -> Term {
        Term::list(items)
    }
}

impl<T: Clone + Into<Term>> From<&[T]> for Term {
    fn from(items: &[T]) -> Term {
        Term::list(items.iter().cloned())
    }
}

/// Collects a list.
impl<T: Into<Term>> FromIterator<T> for Term {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Term {
        Term::list(items)
    }
}

impl FromTerm for Term {
    fn from_term(term: &Term) -> Result<Term, ConversionError> {
        Ok(term.clone())
    }
}

impl FromTerm for f64 {
    fn from_term(term: &Term) -> Result<f64, ConversionError> {
        match term.0 {
            Shape::Float(value) => Ok(value),
            Shape::Integer(value) => Ok(value as f64),
            _ => Err(ConversionError::new("float", term)),
        }
    }
}

impl FromTerm for f32 {
    fn from_term(term: &Term) -> Result<f32, ConversionError> {
        let value = f64::from_term(term)?;
        let fits = (value as f32).is_finite() == value.is_finite();
        fits.then_some(value as f32).ok_or_else(|| ConversionError::new("f32", term))
    }
}

impl FromTerm for bool {
    fn from_term(term: &Term) -> Result<bool, ConversionError> {
        let value = if let Shape::Atom(name) = &term.0 { name.parse().ok() } else { None };
        value.ok_or_else(|| ConversionError::new("boolean", term))
    }
}

impl FromTerm for String {
    fn from_term(term: &Term) -> Result<String, ConversionError> {
        term.as_str().map(String::from).ok_or_else(|| ConversionError::new("text", term))
    }
}

impl FromTerm for char {
    fn from_term(term: &Term) -> Result<char, ConversionError> {
        term.as_str()
            .and_then(|text| text.parse().ok())
            .ok_or_else(|| ConversionError::new("character", term))
    }
}

impl<T: FromTerm> FromTerm for Vec<T> {
    fn from_term(term: &Term) -> Result<Vec<T>, ConversionError> {
        term.to_list().ok_or_else(|| ConversionError::new("list", term))?.iter().map(T::from_term).collect()
    }
}

impl<K: FromTerm, V: FromTerm> FromTerm for (K, V) {
    fn from_term(term: &Term) -> Result<(K, V), ConversionError> {
        match (term.name(), term.arguments()) {
            (Some("-"), [key, value]) => Ok((key.to()?, value.to()?)),
            _ => Err(ConversionError::new("pair", term)),
        }
    }
}
