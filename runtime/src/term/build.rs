//! Making terms on a machine's heap.
//!
//! None of this returns an error: past the memory limit it escapes to the machine, which raises
//! a resource error.

use super::{Address, Atom, Cell, Functor, Record, Tag, move_block};
use crate::machine::{Machine, is_escaping};
use dashu_int::IBig;

impl Machine {
    pub fn intern(&self, name: &str) -> Atom {
        // A stretch of calls that each make a long atom could fill the memory before a sweep.
        const LONG_NAME: usize = 4 << 10;
        if name.len() > LONG_NAME {
            self.request_safepoint();
        }
        self.engine.atoms.intern(name)
    }

    pub fn atom(&self, name: &str) -> Cell {
        self.intern(name).cell()
    }

    #[inline]
    pub fn variable(&self) -> Cell {
        self.allocate(1).unbind()
    }

    #[inline]
    pub fn integer(&self, value: i64) -> Cell {
        if Cell::fits(value) { Cell::small(value) } else { self.big_integer(&IBig::from(value)) }
    }

    /// An integer of any size, unboxed if it is small: each value has one form.
    pub fn big_integer(&self, value: &IBig) -> Cell {
        if let Some(small) = i64::try_from(value).ok().filter(|&small| Cell::fits(small)) {
            return Cell::small(small);
        }
        let start = self.allocate(value.as_sign_words().1.len() + 2);
        self.spend(value.as_sign_words().1.len());
        super::tree::big_integer_box(value)
            .enumerate()
            .for_each(|(index, cell)| start.add(index).write(cell));
        Cell::pointer(Tag::Boxed, start)
    }

    #[inline]
    pub fn float(&self, value: f64) -> Cell {
        let start = self.allocate(2);
        start.write(Cell::FLOAT_HEADER);
        start.add(1).write(Cell(if value.is_nan() { f64::NAN } else { value }.to_bits()));
        Cell::pointer(Tag::Boxed, start)
    }

    pub fn string(&self, text: &str) -> Cell {
        let header = Cell::string_header(text);
        let start = self.allocate(header.box_cells());
        self.spend(header.box_cells());
        start.add(header.box_cells() - 1).write(Cell(0));
        start.write(header);
        start.add(1).write_bytes(text.as_bytes());
        Cell::pointer(Tag::Boxed, start)
    }

    /// A compound term with the arguments still to be written; the arity is not zero.
    #[inline]
    pub(crate) fn allocate_compound(&self, functor: Functor) -> Cell {
        if functor == Functor::LIST {
            return Cell::pointer(Tag::List, self.allocate(2));
        }
        let start = self.allocate(1 + functor.arity());
        start.write(functor.header());
        Cell::pointer(Tag::Structure, start)
    }

    /// `name(arguments...)`; the atom if there are none, and a list cell for `'.'/2`.
    #[inline]
    pub fn compound(&self, name: Atom, arguments: &[Cell]) -> Cell {
        if arguments.is_empty() {
            return name.cell();
        }
        let term = self.allocate_compound(Functor::new(name, arguments.len()));
        for (index, &argument) in arguments.iter().enumerate() {
            term.arguments().add(index).write(argument);
        }
        term
    }

    /// As `compound`, for a name that is not among the known atoms.
    pub fn term(&self, name: &str, arguments: &[Cell]) -> Cell {
        self.compound(self.intern(name), arguments)
    }

    /// The term with this functor whose arguments are new variables.
    #[inline]
    pub fn skeleton(&self, functor: Functor) -> Cell {
        if functor.arity() == 0 {
            return functor.name().cell();
        }
        let term = self.allocate_compound(functor);
        self.spend(functor.arity());
        for index in 0..functor.arity() {
            term.arguments().add(index).unbind();
        }
        term
    }

    pub fn list(&self, items: &[Cell]) -> Cell {
        self.partial_list(items.iter().copied(), Cell::NIL)
    }

    /// The items followed by `tail`. The iterator may itself make terms.
    pub fn partial_list(&self, items: impl IntoIterator<Item = Cell>, tail: Cell) -> Cell {
        let (mut list, mut hole, start) = (tail, None::<Address>, self.heap_top.get());
        for (step, item) in (1..).zip(items) {
            self.pace(step);
            let pair = self.allocate(2);
            pair.write(item);
            pair.add(1).write(tail);
            match hole.replace(pair.add(1)) {
                Some(hole) => hole.write(Cell::pointer(Tag::List, pair)),
                None => list = Cell::pointer(Tag::List, pair),
            }
            if pair > self.heap_limit && is_escaping() {
                break;
            }
        }
        self.spend(self.heap_top.get().cells_above(start));
        list
    }

    /// `Name/Arity`.
    pub fn indicator(&self, functor: Functor) -> Cell {
        self.compound(Atom::SLASH, &[functor.name().cell(), Cell::count(functor.arity())])
    }

    /// A copy of a recorded term, with new variables.
    #[inline]
    pub fn recall(&self, record: &Record) -> Cell {
        let start = self.allocate(record.size());
        self.spend(record.size());
        move_block(record.start(), start, record.size());
        start.read()
    }
}
