//! Terms that the host owns.

use andiron_frontend::{Node, NodeId, Operators, Tree, WriteOptions, write_term};
use andiron_runtime::Runtime;
use std::fmt;
use std::sync::Arc;

/// The terms of one answer, and the syntax that was in force when it was found.
pub(crate) struct Forest {
    tree: Tree,
    operators: Arc<Operators>,
    is_iso: bool,
}

impl Forest {
    pub(crate) fn new(tree: Tree, runtime: &Runtime) -> Arc<Forest> {
        Arc::new(Forest { tree, operators: runtime.operators(), is_iso: runtime.is_iso() })
    }

    pub(crate) fn term(self: &Arc<Forest>, node: NodeId) -> Term {
        Term { forest: self.clone(), node }
    }
}

/// A term that depends on no engine and is cheap to clone. `Display` writes it as `writeq/1` does.
/// However deep it is, printing and dropping it use no more native stack.
#[derive(Clone)]
pub struct Term {
    forest: Arc<Forest>,
    node: NodeId,
}

/// The outermost layer of a [`Term`].
#[derive(Clone, Debug)]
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
    Compound(&'a str, Vec<Term>),
}

impl Term {
    /// What kind of term it is, and its parts.
    pub fn value(&self) -> Value<'_> {
        let tree = &self.forest.tree;
        match tree.node(self.node) {
            Node::Variable(index) => Value::Variable(tree.name_of_variable(index).unwrap_or("_")),
            Node::Integer(value) => Value::Integer(value),
            Node::BigInteger(value) => Value::BigInteger(value.to_string()),
            Node::Float(value) => Value::Float(value),
            Node::Atom(name) => Value::Atom(name),
            Node::String(text) => Value::String(text),
            Node::Compound(name, arguments) => {
                Value::Compound(name, arguments.iter().map(|&node| self.forest.term(node)).collect())
            }
        }
    }

    /// The items, if it is a proper list.
    pub fn to_list(&self) -> Option<Vec<Term>> {
        let (tree, mut rest, mut items) = (&self.forest.tree, self.node, Vec::new());
        while let Node::Compound(".", &[head, tail]) = tree.node(rest) {
            items.push(self.forest.term(head));
            rest = tail;
        }
        (tree.node(rest) == Node::Atom("[]")).then_some(items)
    }

    /// The text of `writeq/1`, in brackets if the term's priority is above this one.
    pub(crate) fn text(&self, priority: u16) -> String {
        self.written(WriteOptions { priority, ..WriteOptions::writeq() })
    }

    /// As [`text`](Self::text), with a space between arguments.
    pub(crate) fn spaced_text(&self, priority: u16) -> String {
        self.written(WriteOptions { priority, space_arguments: true, ..WriteOptions::writeq() })
    }

    fn written(&self, options: WriteOptions) -> String {
        let Forest { tree, operators, is_iso } = &*self.forest;
        let mut text = String::new();
        write_term(&mut text, tree, self.node, operators, &WriteOptions { iso: *is_iso, ..options });
        text
    }
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.text(1200))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
