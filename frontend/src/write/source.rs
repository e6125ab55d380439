//! What the writer needs to know about a term.

use std::borrow::Cow;

use dashu_int::IBig;

use crate::{Node, NodeId, Tree};

/// The outermost layer of a term.
#[derive(Clone, Debug, PartialEq)]
pub enum View<'a> {
    /// Written as `_` and this number, unless [`TermSource::variable_name`] names it.
    Variable(u64),
    Integer(i64),
    BigInteger(Cow<'a, IBig>),
    Float(f64),
    Atom(&'a str),
    String(Cow<'a, str>),
    /// A name and an arity. A list cell is `"."` with arity 2.
    Compound(&'a str, usize),
    /// Text that is never quoted, such as a stream handle.
    Opaque(Cow<'a, str>),
}

/// A store of terms that [`write_term`](crate::write_term) can walk.
pub trait TermSource {
    type Term: Copy;

    /// Looks at a term, through any bindings.
    fn view(&self, term: Self::Term) -> View<'_>;

    /// An argument of a term that was viewed as a compound, counting from 0.
    fn argument(&self, term: Self::Term, index: usize) -> Self::Term;

    /// A big integer in decimal, which can take long enough for a source to want a hand in it.
    fn digits(&self, value: &IBig) -> String {
        value.to_string()
    }

    /// The name to write for a term that was viewed as a variable.
    fn variable_name(&self, _term: Self::Term) -> Option<Cow<'_, str>> {
        None
    }
}

impl TermSource for Tree {
    type Term = NodeId;

    fn view(&self, term: NodeId) -> View<'_> {
        match self.node(term) {
            Node::Variable(index) => View::Variable(index.into()),
            Node::Integer(value) => View::Integer(value),
            Node::BigInteger(value) => View::BigInteger(Cow::Borrowed(value)),
            Node::Float(value) => View::Float(value),
            Node::Atom(name) => View::Atom(name),
            Node::String(text) => View::String(Cow::Borrowed(text)),
            Node::Compound(name, arguments) => View::Compound(name, arguments.len()),
        }
    }

    fn argument(&self, term: NodeId, index: usize) -> NodeId {
        match self.node(term) {
            Node::Compound(_, arguments) => arguments[index],
            _ => term,
        }
    }

    fn variable_name(&self, term: NodeId) -> Option<Cow<'_, str>> {
        let Node::Variable(index) = self.node(term) else { return None };
        let invent = || {
            let mut name = format!("_{index}");
            // The text may have used that name for another variable.
            while self.variables().any(|variable| variable.name == name) {
                name.insert(0, '_');
            }
            Cow::Owned(name)
        };
        Some(self.name_of_variable(index).map_or_else(invent, Cow::Borrowed))
    }
}
