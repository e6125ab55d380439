//! Terms to text.

mod atomic;
mod source;
mod spacing;

pub use atomic::{atom_needs_quotes, write_atom, write_float};
pub use source::{TermSource, View};

use crate::characters::{is_variable_name, starts_name};
use crate::operators::{ARGUMENT_PRIORITY, Fixity, TERM_PRIORITY};
use crate::{Operator, Operators};
use atomic::{append, write_quoted};
use spacing::{Gap, Output};

/// The options of `write_term/2`. The default has every option off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriteOptions {
    /// ISO's spacing, brackets and escapes rather than SWI-Prolog's.
    pub iso: bool,
    pub quoted: bool,
    pub ignore_ops: bool,
    /// Write `{a}` as `{}(a)`. In ISO mode `ignore_ops` does so too.
    pub ignore_braces: bool,
    pub numbervars: bool,
    /// Subterms below this depth are written as `...`; 0 means no limit.
    pub max_depth: usize,
    /// `spacing(next_argument)`: a space after each comma.
    pub space_arguments: bool,
    /// A term above this priority is written in parentheses.
    pub priority: u16,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            iso: false,
            quoted: false,
            ignore_ops: false,
            ignore_braces: false,
            numbervars: false,
            max_depth: 0,
            space_arguments: false,
            priority: TERM_PRIORITY,
        }
    }
}

impl WriteOptions {
    /// The options of `write/1`.
    pub fn write() -> Self {
        Self { numbervars: true, ..Self::default() }
    }

    /// The options of `writeq/1`.
    pub fn writeq() -> Self {
        Self { quoted: true, ..Self::write() }
    }

    /// The options of `write_canonical/1`.
    pub fn canonical() -> Self {
        Self { quoted: true, ignore_ops: true, ignore_braces: true, ..Self::default() }
    }
}

/// Appends a term to `out`. A cyclic term needs `max_depth`.
pub fn write_term<S: TermSource>(
    out: &mut String,
    source: &S,
    term: S::Term,
    operators: &Operators,
    options: &WriteOptions,
) {
    let mut writer =
        Writer { output: Output::new(out, options.iso), tasks: Vec::new(), source, operators, options };
    writer.term(term, Place::Alone(options.priority), 1);
    while let Some(task) = writer.tasks.pop() {
        writer.run(task);
    }
}

/// Where a term stands, which decides whether it needs parentheses.
#[derive(Clone, Copy)]
enum Place {
    /// Between brackets or separators, with this priority at most.
    Alone(u16),
    LeftOf(Operator),
    RightOf(Operator),
}

impl Place {
    const ARGUMENT: Self = Self::Alone(ARGUMENT_PRIORITY);

    fn admits(self, inner: Operator) -> bool {
        match self {
            Self::Alone(priority) => inner.priority <= priority,
            Self::RightOf(outer) => inner.priority <= outer.right_priority(),
            // At equal priorities, the last operand of `inner` would capture `outer`.
            Self::LeftOf(outer) => {
                inner.priority <= outer.left_priority() && inner.right_priority() < outer.priority
            }
        }
    }
}

/// Output still owed. `depth` is that of the next subterm to write.
enum Task<'a, T> {
    Term { term: T, place: Place, depth: usize },
    Arguments { compound: T, next: usize, arity: usize, depth: usize },
    ListRest { rest: T, depth: usize },
    Infix(&'a str),
    Postfix(&'a str),
    Close(&'static str),
}

struct Writer<'a, S: TermSource> {
    output: Output<'a>,
    tasks: Vec<Task<'a, S::Term>>,
    source: &'a S,
    operators: &'a Operators,
    options: &'a WriteOptions,
}

impl<'a, S: TermSource> Writer<'a, S> {
    fn run(&mut self, task: Task<'a, S::Term>) {
        match task {
            Task::Term { term, place, depth } => self.term(term, place, depth),
            Task::Arguments { compound, next, arity, depth } if next < arity => {
                if next > 0 {
                    self.separator(",");
                }
                self.tasks.push(Task::Arguments { compound, next: next + 1, arity, depth });
                self.term(self.source.argument(compound, next), Place::ARGUMENT, depth);
            }
            Task::Arguments { .. } => self.output.punctuation(")"),
            Task::ListRest { rest, depth } => self.list_rest(rest, depth),
            Task::Infix(name @ ("," | "|")) => self.separator(name),
            Task::Infix(name) => {
                // An operator that needs a space before it gets one after it, for symmetry.
                if self.atom(name) && (!self.options.iso || name.starts_with(starts_name)) {
                    self.output.punctuation(" ");
                }
            }
            Task::Postfix(name) => {
                self.atom(name);
            }
            Task::Close(bracket) => self.output.punctuation(bracket),
        }
    }

    fn schedule(&mut self, parent: S::Term, index: usize, place: Place, depth: usize) {
        let term = self.source.argument(parent, index);
        self.tasks.push(Task::Term { term, place, depth });
    }

    fn too_deep(&self, depth: usize) -> bool {
        self.options.max_depth != 0 && depth > self.options.max_depth
    }

    fn separator(&mut self, separator: &str) {
        self.output.punctuation(separator);
        if self.options.space_arguments {
            self.output.punctuation(" ");
        }
    }

    fn open_parenthesis(&mut self) {
        self.output.token("(");
        self.tasks.push(Task::Close(")"));
    }

    /// Tells whether the atom took a space before it.
    fn atom(&mut self, name: &str) -> bool {
        self.output.token_with(|text| {
            if self.options.quoted {
                write_atom(text, name, self.options.iso);
            } else {
                text.push_str(name);
            }
        })
    }

    fn formatted(&mut self, token: std::fmt::Arguments<'_>) {
        self.output.token_with(|text| append(text, token));
    }

    /// Writes the start of a term, and schedules the rest.
    fn term(&mut self, term: S::Term, place: Place, depth: usize) {
        if self.too_deep(depth) {
            return self.output.token("...");
        }
        match self.source.view(term) {
            View::Variable(number) => match self.source.variable_name(term) {
                Some(name) => self.output.token(&name),
                None => self.formatted(format_args!("_{number}")),
            },
            View::Integer(value) => self.formatted(format_args!("{value}")),
            View::BigInteger(value) => {
                let digits = self.source.digits(&value);
                self.formatted(format_args!("{digits}"));
            }
            View::Float(value) => {
                self.output.token_with(|text| write_float(text, value));
            }
            View::String(string) if self.options.quoted => {
                let iso = self.options.iso;
                self.output.token_with(|text| write_quoted(text, &string, '"', iso));
            }
            View::String(text) | View::Opaque(text) => self.output.token(&text),
            View::Atom(name) => {
                if !matches!(place, Place::Alone(_)) && self.operators.is_operator(name) {
                    self.open_parenthesis();
                }
                self.atom(name);
            }
            View::Compound(name, arity) => self.compound(term, name, arity, place, depth + 1),
        }
    }

    fn compound(&mut self, term: S::Term, name: &'a str, arity: usize, place: Place, depth: usize) {
        let canonical = self.options.iso && self.options.ignore_ops;
        if let Some(variable) = self.numbered_variable(term, name, arity) {
            self.output.token(&variable);
        } else if (name, arity) == (".", 2) && !canonical {
            self.output.token("[");
            self.list_cell(term, depth);
        } else if (name, arity) == ("{}", 1) && !canonical && !self.options.ignore_braces {
            self.output.token("{");
            self.tasks.push(Task::Close("}"));
            self.schedule(term, 0, Place::Alone(TERM_PRIORITY), depth);
        } else if let Some(operator) = self.operator(name, arity) {
            if !place.admits(operator) {
                self.open_parenthesis();
            }
            self.operation(term, name, operator, depth);
        } else {
            self.atom(name);
            self.output.punctuation("(");
            self.tasks.push(Task::Arguments { compound: term, next: 0, arity, depth });
        }
    }

    fn operator(&self, name: &str, arity: usize) -> Option<Operator> {
        match arity {
            _ if self.options.ignore_ops => None,
            1 => (self.operators.prefix(name)).or_else(|| self.operators.postfix(name)),
            2 if name != "." => self.operators.infix(name),
            _ => None,
        }
    }

    fn operation(&mut self, term: S::Term, name: &'a str, operator: Operator, depth: usize) {
        match operator.specifier.fixity() {
            Fixity::Infix => {
                self.schedule(term, 1, Place::RightOf(operator), depth);
                self.tasks.push(Task::Infix(name));
                self.schedule(term, 0, Place::LeftOf(operator), depth);
            }
            Fixity::Postfix => {
                self.tasks.push(Task::Postfix(name));
                self.schedule(term, 0, Place::LeftOf(operator), depth);
            }
            Fixity::Prefix => {
                self.atom(name);
                let minus = name == "-";
                self.output.gap = if minus { Gap::AfterPrefixMinus } else { Gap::AfterPrefixOperator };
                let mut place = Place::RightOf(operator);
                if minus && self.options.iso && self.may_start_with_digit(self.source.argument(term, 0)) {
                    self.open_parenthesis();
                    place = Place::Alone(TERM_PRIORITY);
                }
                self.schedule(term, 0, place, depth);
            }
        }
    }

    /// ISO reads `- 1` as a number, so such operands of a minus go in parentheses.
    fn may_start_with_digit(&self, term: S::Term) -> bool {
        match self.source.view(term) {
            View::Integer(value) => value >= 0,
            View::BigInteger(value) => *value >= dashu_int::IBig::ZERO,
            View::Float(value) => value.is_sign_positive(),
            View::Compound(name, arity) => {
                self.operator(name, arity)
                    .is_some_and(|operator| operator.specifier.fixity() != Fixity::Prefix)
                    && self.numbered_variable(term, name, arity).is_none()
            }
            _ => false,
        }
    }

    /// The name that `numbervars(true)` gives to `'$VAR'(N)`.
    fn numbered_variable(&self, term: S::Term, name: &str, arity: usize) -> Option<String> {
        if !self.options.numbervars || (name, arity) != ("$VAR", 1) {
            return None;
        }
        let letter = |index: u8| char::from(b'A' + index);
        match self.source.view(self.source.argument(term, 0)) {
            View::Integer(number @ 0..26) => Some(letter(number as u8).into()),
            View::Integer(number @ 26..) => Some(format!("{}{}", letter((number % 26) as u8), number / 26)),
            _ if self.options.iso => None,
            View::Integer(number) => Some(format!("S_{}", number.unsigned_abs())),
            View::Atom(name) if is_variable_name(name) => Some(name.into()),
            _ => None,
        }
    }

    /// Each element counts as one level deeper than the one before it.
    fn list_cell(&mut self, cell: S::Term, depth: usize) {
        let rest = self.source.argument(cell, 1);
        self.tasks.push(Task::ListRest { rest, depth: depth + 1 });
        self.schedule(cell, 0, Place::ARGUMENT, depth);
    }

    fn list_rest(&mut self, rest: S::Term, depth: usize) {
        match self.source.view(rest) {
            View::Atom("[]") => self.output.punctuation("]"),
            View::Compound(".", 2) if !self.too_deep(depth) => {
                self.separator(",");
                self.list_cell(rest, depth);
            }
            _ => {
                self.output.punctuation("|");
                self.tasks.push(Task::Close("]"));
                self.term(rest, Place::ARGUMENT, depth);
            }
        }
    }
}
