//! Terms on a heap as text.

use crate::error::Signal;
use crate::machine::Machine;
use crate::term::{Cell, View};
use andiron_frontend::{TermSource, View as Shown, WriteOptions, write_term};
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::cell::Cell as Mutable;

/// What the writer keeps for a compound term that it is inside.
const LEVEL_BYTES: usize = 32;

/// All that decides how a term is written.
#[derive(Default)]
pub struct Style {
    pub options: WriteOptions,
    /// Names for unbound variables.
    pub names: FxHashMap<Cell, String>,
    /// Subterms to write as this text.
    pub portrayals: FxHashMap<Cell, String>,
}

impl From<WriteOptions> for Style {
    fn from(options: WriteOptions) -> Style {
        Style { options, ..Style::default() }
    }
}

/// A cyclic term is written as `@(Term, [S_1 = Cycle, ...])`, which is never built.
#[derive(Clone, Copy)]
enum Part {
    /// Resolved. A cycle's head is written as its name.
    Term(Cell),
    /// A cycle's head, written out.
    Cycle(Cell),
    Factorised(Cell),
    Equations(usize),
    Equation(usize),
}

struct Printer<'a> {
    machine: &'a Machine,
    style: &'a Style,
    heads: Vec<Cell>,
    head_numbers: FxHashMap<Cell, usize>,
    /// Bytes that the text may still grow by. A term that shares subterms can be vast in writing.
    room: Mutable<usize>,
    /// Counted for each subterm, where the writer's stack may grow as the text does.
    level_bytes: usize,
    interruption: Mutable<Option<Signal>>,
}

impl Printer<'_> {
    /// With quotes or brackets. Escapes are counted only in a text long enough to matter.
    fn written_bytes(&self, text: &str) -> usize {
        const SHORT: usize = 16;
        const ESCAPE_BYTES: usize = 5;
        let is_counted = self.style.options.quoted && text.len() > SHORT;
        let may_escape = |&character: &char| {
            !character.is_alphanumeric() && character != ' ' && !character.is_ascii_graphic()
                || matches!(character, '\\' | '\'' | '"')
        };
        2 + text.len() + if is_counted { ESCAPE_BYTES * text.chars().filter(may_escape).count() } else { 0 }
    }

    /// False if the text must end here.
    fn take_room(&self, bytes: usize) -> bool {
        self.room.set(self.room.get().saturating_sub(bytes));
        self.machine.spend(bytes);
        self.machine.toil().unwrap_or_else(|signal| self.give_up(signal));
        self.room.get() > 0
    }

    fn give_up(&self, signal: Signal) {
        self.interruption.set(Some(signal));
        self.room.set(0);
    }

    fn show(&self, term: Cell) -> Shown<'_> {
        let machine = self.machine;
        if let Some(text) = self.style.portrayals.get(&term) {
            return Shown::Opaque(text.into());
        }
        match machine.view(term) {
            View::Variable => Shown::Variable(machine.variable_number(term) as u64),
            View::Integer(value) => Shown::Integer(value),
            View::BigInteger(value) => Shown::BigInteger(Cow::Owned(value)),
            View::Float(value) => Shown::Float(value),
            View::Atom(atom) => Shown::Atom(machine.name(atom)),
            View::String(text) => Shown::String(text.into()),
            View::Compound(functor) => match machine.stream_number(term) {
                Some(number) if !self.style.options.ignore_ops => {
                    Shown::Opaque(format!("<stream>({number})").into())
                }
                _ => Shown::Compound(machine.name(functor.name()), functor.arity()),
            },
        }
    }
}

impl TermSource for Printer<'_> {
    type Term = Part;

    fn view(&self, part: Part) -> Shown<'_> {
        let shown = match part {
            _ if self.room.get() == 0 => Shown::Opaque("...".into()),
            Part::Term(term) => match self.head_numbers.get(&term) {
                Some(number) => Shown::Opaque(format!("S_{number}").into()),
                None => self.show(term),
            },
            Part::Cycle(term) => self.show(term),
            Part::Factorised(_) => Shown::Compound("@", 2),
            Part::Equations(index) if index == self.heads.len() => Shown::Atom("[]"),
            Part::Equations(_) => Shown::Compound(".", 2),
            Part::Equation(_) => Shown::Compound("=", 2),
        };
        let size = match &shown {
            Shown::Atom(name) | Shown::Compound(name, _) => self.written_bytes(name),
            Shown::String(text) | Shown::Opaque(text) => self.written_bytes(text),
            Shown::BigInteger(value) => 20 * value.as_sign_words().1.len(),
            _ => 8,
        };
        if self.take_room(size + self.level_bytes) { shown } else { Shown::Opaque("...".into()) }
    }

    fn argument(&self, part: Part, index: usize) -> Part {
        match (part, index) {
            (Part::Term(term) | Part::Cycle(term), _) => Part::Term(self.machine.argument(term, index)),
            (Part::Factorised(term), 0) => Part::Term(term),
            (Part::Factorised(_), _) => Part::Equations(0),
            (Part::Equations(first), 0) => Part::Equation(first),
            (Part::Equations(first), _) => Part::Equations(first + 1),
            (Part::Equation(head), 0) => Part::Term(self.heads[head]),
            (Part::Equation(head), _) => Part::Cycle(self.heads[head]),
        }
    }

    fn digits(&self, value: &IBig) -> String {
        self.machine.digits(value.clone(), 10).map_err(|signal| self.give_up(signal)).unwrap_or_default()
    }

    fn variable_name(&self, part: Part) -> Option<Cow<'_, str>> {
        let Part::Term(variable) = part else { return None };
        self.style.names.get(&variable).filter(|name| self.take_room(name.len())).map(Cow::from)
    }
}

impl Machine {
    /// Appends the term in the engine's syntax, whatever `options.iso` says.
    pub fn append_term(&self, text: &mut String, term: Cell, style: &Style) -> Result<(), Signal> {
        let term = self.resolve(term);
        let options = WriteOptions { iso: self.engine.options.iso, ..style.options };
        let heads =
            if term.is_compound() && options.max_depth == 0 { self.cycle_heads(term) } else { Vec::new() };
        let root = if heads.is_empty() { Part::Term(term) } else { Part::Factorised(term) };
        let head_numbers = heads.iter().copied().zip(1..).collect();
        let room = Mutable::new(self.longest_text().saturating_sub(text.len()));
        let operators = self.engine.operators.read().clone();
        // Only a cycle is that deep.
        let level_bytes = if options.max_depth > self.reachable_cells() { LEVEL_BYTES } else { 0 };
        let printer = Printer {
            machine: self,
            style,
            heads,
            head_numbers,
            room,
            level_bytes,
            interruption: Mutable::new(None),
        };
        write_term(text, &printer, root, &operators, &options);
        if printer.room.get() == 0 {
            Err(printer.interruption.get().unwrap_or(Signal::OutOfMemory))
        } else {
            Ok(())
        }
    }

    /// The style of `write_canonical/1`, which outside ISO names the variables `A`, `B` and `_`.
    pub fn canonical_style(&self, term: Cell) -> Style {
        let mut style = Style::from(WriteOptions::canonical());
        if self.engine.options.iso {
            return style;
        }
        let mut occurrences = FxHashMap::<Cell, usize>::default();
        let is_tree = self.is_tree_within(term, self.reachable_cells() / 2);
        let _ = self.walk_variables(term, |variable| {
            // A walk over shared subterms misses occurrences, so it proves no variable single.
            *occurrences.entry(variable).or_default() += if is_tree { 1 } else { 2 };
            std::ops::ControlFlow::Continue(())
        });
        let (shared, single): (Vec<_>, Vec<_>) =
            self.variables(term).into_iter().partition(|variable| occurrences[variable] > 1);
        style.names.extend(single.into_iter().map(|variable| (variable, "_".into())));
        style.names.extend(shared.into_iter().enumerate().map(|(index, variable)| {
            let letter = char::from(b'A' + (index % 26) as u8);
            (variable, if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) })
        }));
        style
    }
}
