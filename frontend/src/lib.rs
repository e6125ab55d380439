//! Prolog text to terms and back.
//!
//! [`decode`] turns bytes into text, a [`Reader`] turns text into one [`Tree`] per clause, and
//! [`write_term`] prints any [`TermSource`]. Nothing here recurses on the native stack, and
//! nothing knows the engine's heap or atom table.
//!
//! ```
//! use andiron_frontend::{Operators, ReadOptions, WriteOptions, parse_term, write_term};
//!
//! let operators = Operators::standard();
//! let tree = parse_term("+(X, 'a b')", &operators, &ReadOptions::default())?;
//! let mut text = String::new();
//! write_term(&mut text, &tree, tree.root(), &operators, &WriteOptions::writeq());
//! assert_eq!(text, "X+'a b'");
//! # Ok::<(), andiron_frontend::SyntaxError>(())
//! ```

#![forbid(unsafe_code)]

pub mod characters;
mod dcg;
mod decode;
mod diagnostic;
mod error;
mod operators;
mod read;
mod term;
mod tree;
mod write;

pub use dcg::{DcgError, translate_body, translate_rule};
pub use decode::{DecodeError, Encoding, decode};
pub use diagnostic::{Position, Severity, SourceFile, render_diagnostic};
pub use error::{Span, SyntaxError, SyntaxErrorKind};
pub use operators::{Operator, OperatorError, Operators, Specifier};
pub use read::{
    Number, Quotes, ReadOptions, Reader, clause_end_in, names_in_clause, parse_number, parse_term,
    split_clauses,
};
pub use term::{
    ConversionError, FromTerm, ParseError, Syntax, Term, Terms, Value, big_integer_term, read_term,
    static_atom,
};
pub use tree::{Node, NodeId, Tree, Variable};
pub use write::{TermSource, View, WriteOptions, atom_needs_quotes, write_atom, write_float, write_term};
