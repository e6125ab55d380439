//! Text to terms.

mod boundary;
mod conversion;
mod lexer;
mod names;
mod number;
mod parser;
mod quoted;

use std::collections::BTreeMap;

pub use boundary::{clause_end_in, split_clauses};
pub use names::names_in_clause;
pub use number::{Number, parse_number};

use crate::{Operators, Span, SyntaxError, SyntaxErrorKind, Tree};
use conversion::Converted;
use lexer::Lexer;
use parser::{Parser, Stacks};

/// What text in double quotes or back quotes stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quotes {
    Codes,
    Chars,
    Atom,
    String,
}

impl Quotes {
    /// From the value of the flag `double_quotes` or `back_quotes`.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Codes, Self::Chars, Self::Atom, Self::String].into_iter().find(|quotes| quotes.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Codes => "codes",
            Self::Chars => "chars",
            Self::Atom => "atom",
            Self::String => "string",
        }
    }
}

/// The flags that affect reading. The default is SWI-Prolog's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadOptions {
    /// Accept the syntax of ISO 13211-1 and nothing more.
    pub iso: bool,
    pub double_quotes: Quotes,
    pub back_quotes: Quotes,
    /// Applied outside quotes. Leave it empty while the flag `char_conversion` is off.
    pub char_conversion: BTreeMap<char, char>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            iso: false,
            double_quotes: Quotes::String,
            back_quotes: Quotes::Codes,
            char_conversion: BTreeMap::new(),
        }
    }
}

impl ReadOptions {
    /// Strict syntax, with double quotes read as codes.
    pub fn iso() -> Self {
        Self { iso: true, double_quotes: Quotes::Codes, ..Self::default() }
    }
}

/// Reads the clauses of a text one by one. Operators and options may change between clauses.
#[derive(Debug)]
pub struct Reader<'a> {
    text: &'a str,
    offset: usize,
    full_stop_optional: bool,
    stacks: Stacks<'a>,
}

impl<'a> Reader<'a> {
    /// Starts at the top of a text, past any `#!` line.
    pub fn new(text: &'a str) -> Self {
        Self::at(text, boundary::script_line_end(text))
    }

    /// Starts at a byte offset between two clauses. Spans still count from the top of `text`.
    pub fn at(text: &'a str, offset: usize) -> Self {
        Self {
            text,
            offset: text.ceil_char_boundary(offset),
            full_stop_optional: false,
            stacks: Stacks::default(),
        }
    }

    /// The offset of the first byte not yet read: just past the last full stop.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The next clause, or `None` at the end of the text. After an error the reader stands past
    /// the faulty clause's full stop.
    pub fn read(
        &mut self,
        operators: &Operators,
        options: &ReadOptions,
    ) -> Result<Option<Tree>, SyntaxError> {
        let mut tree = Tree::new();
        let found = self.read_into(&mut tree, operators, options)?;
        Ok(found.then_some(tree))
    }

    /// Like [`read`](Self::read), reusing the buffers of `tree`. False at the end of the text.
    pub fn read_into(
        &mut self,
        tree: &mut Tree,
        operators: &Operators,
        options: &ReadOptions,
    ) -> Result<bool, SyntaxError> {
        if !options.char_conversion.is_empty() {
            return self.read_converted(tree, operators, options);
        }
        let lexer = Lexer::new(self.text, self.offset, options.iso);
        let mut parser = Parser::new(lexer, tree, &mut self.stacks, operators, options);
        let result = parser.clause(self.full_stop_optional);
        self.offset = parser.offset();
        result
    }

    fn read_converted(
        &mut self,
        tree: &mut Tree,
        operators: &Operators,
        options: &ReadOptions,
    ) -> Result<bool, SyntaxError> {
        let converted = Converted::clause(self.text, self.offset, options);
        let mut stacks = Stacks::default();
        let lexer = Lexer::new(&converted.text, 0, options.iso);
        let mut parser = Parser::new(lexer, tree, &mut stacks, operators, options);
        let result = parser.clause(self.full_stop_optional);
        self.offset = converted.origin(parser.offset());
        let restore = |span: Span| Span::new(converted.origin(span.start), converted.origin(span.end));
        tree.map_spans(restore);
        result.map_err(|error| SyntaxError { span: restore(error.span), ..error })
    }
}

/// Reads a text that holds exactly one term, with or without a full stop.
pub fn parse_term(text: &str, operators: &Operators, options: &ReadOptions) -> Result<Tree, SyntaxError> {
    let mut reader = Reader::at(text, 0);
    reader.full_stop_optional = true;
    let error = |kind, start| SyntaxError::new(kind, start, text.len());
    let tree = reader.read(operators, options)?.ok_or(error(SyntaxErrorKind::EndOfFile, text.len()))?;
    let mut rest = Lexer::new(text, reader.offset, options.iso);
    rest.skip_layout()?;
    if rest.offset < text.len() {
        return Err(error(SyntaxErrorKind::EndOfClauseExpected, rest.offset));
    }
    Ok(tree)
}
