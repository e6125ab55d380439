//! Terms that a host program owns. The `andiron` crate exports them.

mod convert;
mod text;

pub use convert::{ConversionError, FromTerm};
pub use text::{ParseError, Syntax, Terms, read_term};

use crate::characters::{is_alphanumeric, is_variable_name};
use dashu_int::IBig;
use smol_str::SmolStr;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A Prolog term that depends on no engine and is cheap to clone.
///
/// Build one with the constructors or with `From`, and take it apart with [`value`](Self::value)
/// or [`to`](Self::to). `Display` writes it as `writeq/1` does with the standard operators, and
/// `FromStr` reads it. With serde it is a string of such text, in every format.
///
/// Terms are equal when they are written alike: variables are compared by name, and `1` is not
/// `1.0`. However deep a term is, no operation on it recurses on the native stack.
#[derive(Clone)]
pub struct Term(Shape);

#[derive(Clone)]
enum Shape {
    Variable(SmolStr),
    Integer(i64),
    BigInteger(Arc<IBig>),
    Float(f64),
    Atom(SmolStr),
    String(SmolStr),
    /// The name, as an atom, then the arguments.
    Compound(Arc<[Term]>),
}

/// The outermost layer of a [`Term`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// An unbound variable, by a name that means the same variable throughout its answer.
    Variable(&'a str),
    /// An integer that fits in 64 bits.
    Integer(i64),
    /// A larger integer, in decimal.
    BigInteger(String),
    /// A float.
    Float(f64),
    /// An atom. The empty list is the atom `[]`.
    Atom(&'a str),
    /// A string.
    String(&'a str),
    /// A name and its arguments. A list cell is `'.'` with two.
    Compound(&'a str, &'a [Term]),
}

impl Term {
    /// The empty list.
    pub const NIL: Term = Term(Shape::Atom(SmolStr::new_inline("[]")));

    /// An atom. Any text will do: nothing needs quoting.
    pub fn atom(name: impl AsRef<str>) -> Term {
        Term(Shape::Atom(SmolStr::new(name)))
    }

    /// A string.
    pub fn string(text: impl AsRef<str>) -> Term {
        Term(Shape::String(SmolStr::new(text)))
    }

    /// A variable. Equal names are one variable, but each `_` is a new one. A name that Prolog would
    /// not read as a variable gets `_` in front, and its other characters as numbers.
    pub fn variable(name: impl AsRef<str>) -> Term {
        let name = name.as_ref();
        if is_variable_name(name) {
            return Term(Shape::Variable(name.into()));
        }
        let mut spelled = String::from("_");
        for character in name.chars() {
            if is_alphanumeric(character) {
                spelled.push(character);
            } else {
                spelled += &format!("_{}_", u32::from(character));
            }
        }
        Term(Shape::Variable(spelled.into()))
    }

    /// `name(arguments...)`, or the atom if there are no arguments.
    pub fn compound(name: impl AsRef<str>, arguments: impl IntoIterator<Item = impl Into<Term>>) -> Term {
        let parts: Arc<[Term]> =
            std::iter::once(Term::atom(name)).chain(arguments.into_iter().map(Into::into)).collect();
        if parts.len() == 1 { parts[0].clone() } else { Term(Shape::Compound(parts)) }
    }

    /// A proper list.
    pub fn list(items: impl IntoIterator<Item = impl Into<Term>>) -> Term {
        Term::partial_list(items, Term::NIL)
    }

    /// `[items...|tail]`.
    pub fn partial_list(items: impl IntoIterator<Item = impl Into<Term>>, tail: Term) -> Term {
        let items: Vec<Term> = items.into_iter().map(Into::into).collect();
        items.into_iter().rfold(tail, |rest, item| Term::compound(".", [item, rest]))
    }

    /// What kind of term it is, and its parts.
    pub fn value(&self) -> Value<'_> {
        match &self.0 {
            Shape::Variable(name) => Value::Variable(name),
            Shape::Integer(value) => Value::Integer(*value),
            Shape::BigInteger(value) => Value::BigInteger(value.to_string()),
            Shape::Float(value) => Value::Float(*value),
            Shape::Atom(name) => Value::Atom(name),
            Shape::String(text) => Value::String(text),
            Shape::Compound(parts) => Value::Compound(parts[0].name().unwrap_or_default(), &parts[1..]),
        }
    }

    /// The name of an atom or of a compound term.
    pub fn name(&self) -> Option<&str> {
        match &self.0 {
            Shape::Atom(name) => Some(name),
            Shape::Compound(parts) => parts[0].name(),
            _ => None,
        }
    }

    /// The arguments of a compound term; none for any other.
    pub fn arguments(&self) -> &[Term] {
        self.parts().get(1..).unwrap_or_default()
    }

    /// The text of an atom or of a string.
    pub fn as_str(&self) -> Option<&str> {
        if let Shape::Atom(text) | Shape::String(text) = &self.0 { Some(text) } else { None }
    }

    /// Whether it is an unbound variable.
    pub fn is_variable(&self) -> bool {
        matches!(self.0, Shape::Variable(_))
    }

    /// The items, if it is a proper list.
    pub fn to_list(&self) -> Option<Vec<Term>> {
        let (mut rest, mut items) = (self, Vec::new());
        while let (Some("."), [head, tail]) = (rest.name(), rest.arguments()) {
            items.push(head.clone());
            rest = tail;
        }
        (*rest == Term::NIL).then_some(items)
    }

    /// Converts it to a Rust type, as in `term.to::<Vec<(String, u32)>>()`.
    ///
    /// # Errors
    /// If it, or a part of it, is of another type or out of range.
    pub fn to<T: FromTerm>(&self) -> Result<T, ConversionError> {
        T::from_term(self)
    }

    fn parts(&self) -> &[Term] {
        if let Shape::Compound(parts) = &self.0 { parts } else { &[] }
    }

    /// Moves out the compound arguments, if nothing else holds this term.
    fn dismantle(&mut self, pieces: &mut Vec<Term>) {
        if let Shape::Compound(parts) = &mut self.0 {
            let parts = Arc::get_mut(parts).into_iter().flatten();
            let nested = parts.filter(|part| matches!(part.0, Shape::Compound(_)));
            pieces.extend(nested.map(|part| std::mem::replace(part, Term::NIL)));
        }
    }
}

/// An atom whose name, and that of its clones, stays at this address.
pub const fn static_atom(name: &'static str) -> Term {
    Term(Shape::Atom(SmolStr::new_static(name)))
}

/// An integer of any size. Each value has one form.
pub fn big_integer_term(value: IBig) -> Term {
    Term(i64::try_from(&value).map_or_else(|_| Shape::BigInteger(Arc::new(value)), Shape::Integer))
}

impl Drop for Term {
    #[inline]
    fn drop(&mut self) {
        if matches!(self.0, Shape::Compound(_)) {
            let mut pieces = Vec::new();
            self.dismantle(&mut pieces);
            while let Some(mut piece) = pieces.pop() {
                piece.dismantle(&mut pieces);
            }
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let (mut next, mut pending) = (Some((self, other)), Vec::new());
        while let Some((left, right)) = next {
            let is_alike = match (&left.0, &right.0) {
                (Shape::Variable(left), Shape::Variable(right))
                | (Shape::Atom(left), Shape::Atom(right))
                | (Shape::String(left), Shape::String(right)) => left == right,
                (Shape::Integer(left), Shape::Integer(right)) => left == right,
                (Shape::BigInteger(left), Shape::BigInteger(right)) => left == right,
                (Shape::Float(left), Shape::Float(right)) => left.to_bits() == right.to_bits(),
                (Shape::Compound(left), Shape::Compound(right)) => {
                    if !Arc::ptr_eq(left, right) {
                        pending.extend(left.iter().zip(right.iter()).rev());
                    }
                    left.len() == right.len()
                }
                _ => false,
            };
            if !is_alike {
                return false;
            }
            next = pending.pop();
        }
        true
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let (mut next, mut pending) = (Some(self), Vec::new());
        while let Some(term) = next {
            std::mem::discriminant(&term.0).hash(state);
            match &term.0 {
                Shape::Variable(text) | Shape::Atom(text) | Shape::String(text) => text.hash(state),
                Shape::Integer(value) => value.hash(state),
                Shape::BigInteger(value) => value.hash(state),
                Shape::Float(value) => value.to_bits().hash(state),
                Shape::Compound(parts) => parts.len().hash(state),
            }
            pending.extend(term.parts().iter().rev());
            next = pending.pop();
        }
    }
}
