//! Owned terms as text, which is also how serde sees them.

use super::{Shape, Term, big_integer_term};
use crate::{Node, Operators, ReadOptions, SourceFile, TermSource, Tree, View, WriteOptions};
use crate::{parse_term, write_term};
use serde::de::{self, Deserialize, Deserializer, Visitor};
use serde::{Serialize, Serializer};
use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

/// The operators and flags that terms are written with. Answers count their references to one, so
/// it shares no cache line.
#[derive(Clone)]
#[repr(align(128))]
pub struct Syntax {
    pub operators: Arc<Operators>,
    pub is_iso: bool,
}

impl Syntax {
    /// The name of the newtype that a term is to serde.
    pub const SERDE_NAME: &str = "andiron::Term";

    pub fn standard() -> &'static Syntax {
        static STANDARD: LazyLock<Syntax> =
            LazyLock::new(|| Syntax { operators: Arc::new(Operators::standard()), is_iso: false });
        &STANDARD
    }

    /// The top of a term, for a message.
    pub(super) fn excerpt(&self, term: &Term) -> String {
        self.write(term, WriteOptions { max_depth: 10, ..WriteOptions::writeq() })
    }

    /// Text that reads back as an equal term.
    pub fn exact(&self, term: &Term) -> String {
        self.write(term, WriteOptions { numbervars: false, ..WriteOptions::writeq() })
    }

    pub fn write(&self, term: &Term, options: WriteOptions) -> String {
        let (mut text, options) = (String::new(), WriteOptions { iso: self.is_iso, ..options });
        write_term(&mut text, &Terms::default(), term, &self.operators, &options);
        text
    }
}

/// Owned terms, as something to walk.
#[derive(Default)]
pub struct Terms<'a>(PhantomData<&'a Term>);

impl<'a> TermSource for Terms<'a> {
    type Term = &'a Term;

    #[inline]
    fn view(&self, term: &'a Term) -> View<'a> {
        match &term.0 {
            Shape::Variable(_) => View::Variable(0),
            Shape::Integer(value) => View::Integer(*value),
            Shape::BigInteger(value) => View::BigInteger(Cow::Borrowed(value)),
            Shape::Float(value) => View::Float(*value),
            Shape::Atom(name) => View::Atom(name),
            Shape::String(text) => View::String(Cow::Borrowed(text)),
            Shape::Compound(parts) => View::Compound(term.name().unwrap_or_default(), parts.len() - 1),
        }
    }

    fn argument(&self, term: &'a Term, index: usize) -> &'a Term {
        &term.arguments()[index]
    }

    fn variable_name(&self, term: &'a Term) -> Option<Cow<'a, str>> {
        if let Shape::Variable(name) = &term.0 { Some(Cow::Borrowed(name)) } else { None }
    }
}

/// The term at a tree's root.
fn term_of_tree(tree: &Tree) -> Term {
    let mut terms: Vec<Term> = Vec::with_capacity(tree.len());
    for node in tree.nodes() {
        terms.push(match node {
            Node::Variable(index) => {
                Term(Shape::Variable(tree.name_of_variable(index).unwrap_or("_").into()))
            }
            Node::Integer(value) => value.into(),
            Node::BigInteger(value) => big_integer_term(value.clone()),
            Node::Float(value) => value.into(),
            Node::Atom(name) => Term::atom(name),
            Node::String(text) => Term::string(text),
            Node::Compound(name, arguments) => {
                Term::compound(name, arguments.iter().map(|argument| terms[argument.index()].clone()))
            }
        });
    }
    terms.pop().unwrap_or(Term::NIL)
}

/// A text is not one term.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("syntax error at line {line}, column {column}: {message}")]
#[non_exhaustive]
pub struct ParseError {
    /// What is wrong.
    pub message: String,
    /// Counts from 1.
    pub line: usize,
    /// Counts characters from 1.
    pub column: usize,
}

/// Reads one term, whose full stop is optional.
pub fn read_term(text: &str, operators: &Operators, options: &ReadOptions) -> Result<Term, ParseError> {
    parse_term(text, operators, options).map(|tree| term_of_tree(&tree)).map_err(|error| {
        let position = SourceFile::new("", text).position(error.span.start);
        ParseError { message: error.to_string(), line: position.line, column: position.column }
    })
}

/// Reads one term with the standard operators. Its full stop is optional.
impl FromStr for Term {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Term, ParseError> {
        read_term(text, &Syntax::standard().operators, &ReadOptions::default())
    }
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&Syntax::standard().write(self, WriteOptions::writeq()))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&Syntax::standard().exact(self))
    }
}

// Text, since serialisers recurse over nested data and a term may be very deep.
impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(Syntax::SERDE_NAME, &Syntax::standard().exact(self))
    }
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Term, D::Error> {
        // Serde buffers the input of tagged, untagged and flattened types. What it has buffered from
        // `from_term` is the term itself and not its text, and only the type's name shows that.
        let source = std::any::type_name::<D>();
        if source.contains("::Content") && source.contains("andiron::data::DataError") {
            return deserializer.deserialize_any(BufferedVisitor);
        }
        deserializer.deserialize_newtype_struct(Syntax::SERDE_NAME, TextVisitor)
    }
}

/// `from_term` lends the text of an atom, and copies that of a string.
struct BufferedVisitor;

impl<'de> Visitor<'de> for BufferedVisitor {
    type Value = Term;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .write_str("an atomic `Term`, the only kind that a tagged, untagged or flattened type can hold")
    }

    fn visit_borrowed_str<E>(self, name: &'de str) -> Result<Term, E> {
        Ok(Term::atom(name))
    }

    fn visit_str<E>(self, text: &str) -> Result<Term, E> {
        Ok(Term::string(text))
    }

    fn visit_none<E>(self) -> Result<Term, E> {
        Ok(Term::atom("none"))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Term, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Term, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Term, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Term, E> {
        Ok(value.into())
    }
}

struct TextVisitor;

impl<'de> Visitor<'de> for TextVisitor {
    type Value = Term;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("the text of a Prolog term")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Term, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<Term, D::Error> {
        deserializer.deserialize_str(self)
    }
}
