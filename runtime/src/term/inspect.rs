//! Looking at terms. Every cell that these methods return is resolved.

use super::{Atom, BoxKind, Cell, Functor, Tag};
use crate::machine::Machine;
use dashu_int::{IBig, Sign, UBig};

/// The top of a term. Read a compound term's arguments with `Machine::argument`.
#[derive(Clone, Debug)]
pub enum View<'a> {
    Variable,
    /// Between `Cell::MIN_INTEGER` and `Cell::MAX_INTEGER`.
    Integer(i64),
    BigInteger(IBig),
    Float(f64),
    Atom(Atom),
    String(&'a str),
    Compound(Functor),
}

impl Machine {
    pub fn name(&self, atom: Atom) -> &str {
        self.engine.atoms.name(atom)
    }

    pub fn view(&self, term: Cell) -> View<'_> {
        let term = self.resolve(term);
        match term.tag() {
            Tag::Reference => View::Variable,
            Tag::List => View::Compound(Functor::LIST),
            Tag::Structure => View::Compound(term.address().read().header_functor()),
            Tag::Atom => View::Atom(term.header_functor().name()),
            Tag::Integer | Tag::Barrier | Tag::Header => View::Integer(term.small_value()),
            Tag::Boxed => match (term.box_kind(), term.as_float()) {
                (_, Some(value)) => View::Float(value),
                (Some(BoxKind::String), _) => View::String(term.address().text()),
                (kind, _) => {
                    self.spend(term.address().read().box_cells());
                    View::BigInteger(big_integer(term, kind == Some(BoxKind::NegativeInteger)))
                }
            },
        }
    }

    /// An argument of a resolved compound term, counted from zero.
    #[inline]
    pub fn argument(&self, term: Cell, index: usize) -> Cell {
        self.resolve(term.raw_argument(index))
    }

    /// The arguments of a resolved term; none if it is not compound.
    pub fn arguments(&self, term: Cell) -> impl DoubleEndedIterator<Item = Cell> + ExactSizeIterator {
        (0..term.arity()).map(move |index| self.argument(term, index))
    }

    /// The text of a resolved string.
    pub fn as_string(&self, term: Cell) -> Option<&str> {
        (term.box_kind() == Some(BoxKind::String)).then(|| term.address().text())
    }

    /// Visits the items of a list and returns what ends it: `[]`, a variable, another term, or
    /// a list cell if the list is cyclic.
    #[inline]
    pub fn walk_list(&self, list: Cell, mut visit: impl FnMut(Cell)) -> Cell {
        let mut rest = self.resolve(list);
        let (mut landmark, mut steps) = (rest, 0usize);
        while rest.is(Tag::List) {
            let pair = rest.untag(Tag::List);
            visit(pair.read());
            rest = self.resolve(pair.add(1).read());
            if rest == landmark {
                break;
            }
            steps += 1;
            self.pace(steps);
            if steps.is_power_of_two() {
                landmark = rest;
            }
        }
        self.spend(steps);
        rest
    }

    /// The number of list cells, and what ends them, as for `walk_list`.
    pub fn skip_list(&self, list: Cell) -> (usize, Cell) {
        let mut length = 0;
        let end = self.walk_list(list, |_| length += 1);
        (length, end)
    }

    /// The attributes of a resolved attributed variable.
    pub fn attributes(&self, term: Cell) -> Option<Cell> {
        (self.has_attributes && term.is_variable() && term.address().sub(1).read() == Cell::ATTRIBUTED)
            .then(|| self.resolve(term.address().add(1).read()))
    }

    /// A number that names an unbound variable until the next collection.
    pub fn variable_number(&self, variable: Cell) -> usize {
        variable.address().cells_above(self.heap_base)
    }
}

pub fn big_integer(term: Cell, negative: bool) -> IBig {
    let start = term.address();
    let words: smallvec::SmallVec<[u64; 8]> =
        (1..start.read().box_cells() - 1).map(|index| start.add(index).read().0).collect();
    IBig::from_parts(if negative { Sign::Negative } else { Sign::Positive }, UBig::from_words(&words))
}
