//! The 64-bit tagged word that all terms are made of.
//!
//! A cell that holds an address is valid only until its machine next collects or backtracks,
//! which never happens inside a built-in. To keep a term longer, make a `Record` of it.

use super::{Address, Atom};

/// What the low three bits of a cell say. The tags below `Barrier` point into a heap.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub enum Tag {
    /// A variable; unbound when it refers to itself.
    Reference = 0,
    List = 1,
    Structure = 2,
    /// A float, big integer or string.
    Boxed = 3,
    /// A choice point, as the target of a cut.
    Barrier = 4,
    /// The first cell of a structure or a box; never a term.
    Header = 5,
    Atom = 6,
    /// All ones, so that one `and` tests two cells.
    Integer = 7,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Cell(pub u64);

/// A name and an arity, laid out as the header of a structure.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Functor(u64);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub enum BoxKind {
    Float = 0,
    PositiveInteger = 1,
    NegativeInteger = 2,
    String = 3,
}

const TAG_MASK: u64 = 7;
/// In the header of a string whose characters are one byte each.
const ASCII: u64 = 1 << 6;
const BOX_HEADER: u64 = 8 | Tag::Header as u64;

impl Functor {
    pub const MAX_ARITY: usize = (1 << 28) - 1;

    pub const fn new(name: Atom, arity: usize) -> Functor {
        debug_assert!(arity <= Self::MAX_ARITY);
        Functor((name.index() as u64) << 32 | (arity as u64) << 4 | Tag::Header as u64)
    }

    pub const fn name(self) -> Atom {
        Atom::from_index((self.0 >> 32) as u32)
    }

    pub const fn arity(self) -> usize {
        (self.0 as u32 >> 4) as usize
    }

    pub const fn header(self) -> Cell {
        Cell(self.0)
    }
}

impl Cell {
    pub const MAX_INTEGER: i64 = (1 << 60) - 1;
    pub const MIN_INTEGER: i64 = -(1 << 60);
    pub const NIL: Cell = Atom::NIL.cell();
    pub const FLOAT_HEADER: Cell = Cell::box_header(BoxKind::Float, 8);
    /// Precedes an attributed variable, whose attributes follow it. No float, string or big
    /// integer ends in this word.
    pub const ATTRIBUTED: Cell = Cell(!0 << 4 | Tag::Header as u64);

    #[inline(always)]
    pub const fn tag(self) -> Tag {
        match self.0 & TAG_MASK {
            0 => Tag::Reference,
            1 => Tag::List,
            2 => Tag::Structure,
            3 => Tag::Boxed,
            4 => Tag::Barrier,
            5 => Tag::Header,
            6 => Tag::Atom,
            _ => Tag::Integer,
        }
    }

    #[inline(always)]
    pub const fn is(self, tag: Tag) -> bool {
        self.0 & TAG_MASK == tag as u64
    }

    #[inline(always)]
    pub const fn pointer(tag: Tag, address: Address) -> Cell {
        Cell(address.0 as u64 + tag as u64)
    }

    #[inline(always)]
    pub const fn reference(address: Address) -> Cell {
        Cell::pointer(Tag::Reference, address)
    }

    /// An integer known to lie between `MIN_INTEGER` and `MAX_INTEGER`.
    #[inline(always)]
    pub const fn small(value: i64) -> Cell {
        debug_assert!(Cell::fits(value));
        Cell((value as u64) << 3 | Tag::Integer as u64)
    }

    #[inline(always)]
    pub const fn count(value: usize) -> Cell {
        Cell::small(value as i64)
    }

    #[inline(always)]
    pub const fn fits(value: i64) -> bool {
        (value << 3) >> 3 == value
    }

    pub const fn box_header(kind: BoxKind, bytes: usize) -> Cell {
        Cell((bytes as u64) << 8 | (kind as u64) << 4 | BOX_HEADER)
    }

    pub const fn string_header(text: &str) -> Cell {
        Cell(Cell::box_header(BoxKind::String, text.len()).0 | if text.is_ascii() { ASCII } else { 0 })
    }

    pub fn is_ascii_string(self) -> bool {
        self.is(Tag::Boxed) && self.address().read().0 & ASCII != 0
    }

    #[inline(always)]
    pub const fn address(self) -> Address {
        Address((self.0 & !TAG_MASK) as usize)
    }

    /// As `address`, where the tag is known: the subtraction folds into the load that follows.
    #[inline(always)]
    pub const fn untag(self, tag: Tag) -> Address {
        debug_assert!(self.is(tag));
        Address((self.0 - tag as u64) as usize)
    }

    #[inline(always)]
    pub const fn points_to_heap(self) -> bool {
        self.0 & 4 == 0
    }

    /// Whether a resolved cell is an unbound variable.
    #[inline(always)]
    pub const fn is_variable(self) -> bool {
        self.is(Tag::Reference)
    }

    #[inline(always)]
    pub const fn is_compound(self) -> bool {
        (self.0 & TAG_MASK).wrapping_sub(1) < 2
    }

    pub const fn is_atomic(self) -> bool {
        self.0 & TAG_MASK > Tag::Structure as u64
    }

    /// An atom or a small integer: equal only to an equal cell.
    #[inline(always)]
    pub const fn is_constant(self) -> bool {
        self.0 & TAG_MASK > Tag::Header as u64
    }

    pub const fn is_callable(self) -> bool {
        self.is(Tag::Atom) || self.is_compound()
    }

    pub fn is_integer(self) -> bool {
        self.is(Tag::Integer)
            || matches!(self.box_kind(), Some(BoxKind::PositiveInteger | BoxKind::NegativeInteger))
    }

    pub fn is_number(self) -> bool {
        self.is(Tag::Integer) || self.box_kind().is_some_and(|kind| kind != BoxKind::String)
    }

    #[inline(always)]
    pub const fn both_small(self, other: Cell) -> bool {
        self.0 & other.0 & TAG_MASK == TAG_MASK
    }

    /// The value of a cell known to be a small integer.
    #[inline(always)]
    pub const fn small_value(self) -> i64 {
        self.0 as i64 >> 3
    }

    #[inline(always)]
    pub const fn as_small(self) -> Option<i64> {
        if self.is(Tag::Integer) { Some(self.small_value()) } else { None }
    }

    #[inline(always)]
    pub const fn as_atom(self) -> Option<Atom> {
        if self.is(Tag::Atom) { Some(Atom::from_index((self.0 >> 32) as u32)) } else { None }
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        (self.is(Tag::Boxed) && self.untag(Tag::Boxed).read() == Cell::FLOAT_HEADER)
            .then(|| f64::from_bits(self.untag(Tag::Boxed).add(1).read().0))
    }

    pub fn box_kind(self) -> Option<BoxKind> {
        self.is(Tag::Boxed).then(|| match self.address().read().0 >> 4 & 3 {
            0 => BoxKind::Float,
            1 => BoxKind::PositiveInteger,
            2 => BoxKind::NegativeInteger,
            _ => BoxKind::String,
        })
    }

    #[inline(always)]
    pub const fn is_box_header(self) -> bool {
        self.0 & 15 == BOX_HEADER
    }

    /// The bytes that follow this box header.
    pub const fn payload_bytes(self) -> usize {
        (self.0 >> 8) as usize
    }

    /// The cells of the box that this header starts, itself included.
    pub const fn box_cells(self) -> usize {
        1 + self.payload_bytes().div_ceil(8)
    }

    /// Whether two boxes hold the same number or text.
    pub fn same_box(self, other: Cell) -> bool {
        let (left, right) = (self.address(), other.address());
        (0..left.read().box_cells()).all(|index| left.add(index).read() == right.add(index).read())
    }

    #[inline(always)]
    pub const fn header_functor(self) -> Functor {
        Functor(self.0)
    }

    /// The name and arity of an atom or a compound term; a list cell is `'.'/2`.
    #[inline]
    pub fn functor(self) -> Option<Functor> {
        match self.tag() {
            Tag::Structure => Some(self.untag(Tag::Structure).read().header_functor()),
            Tag::List => Some(Functor::LIST),
            _ => self.as_atom().map(|name| Functor::new(name, 0)),
        }
    }

    #[inline]
    pub fn has_functor(self, functor: Functor) -> bool {
        self.functor() == Some(functor)
    }

    /// Zero for anything but a compound term.
    #[inline]
    pub fn arity(self) -> usize {
        self.functor().map_or(0, Functor::arity)
    }

    /// Where the first argument of a compound term lies.
    #[inline(always)]
    pub const fn arguments(self) -> Address {
        debug_assert!(self.is_compound());
        self.address().add(self.is(Tag::Structure) as usize)
    }

    /// An argument of a compound term, counted from zero and not yet resolved.
    #[inline(always)]
    pub fn raw_argument(self, index: usize) -> Cell {
        debug_assert!(index < self.arity());
        self.arguments().add(index).read()
    }

    /// Follows references inside a `Record`. Terms on a heap need `Machine::resolve`.
    #[inline]
    pub fn follow(mut self) -> Cell {
        while self.is(Tag::Reference) {
            let next = self.address().read();
            if next == self {
                break;
            }
            self = next;
        }
        self
    }

    /// What an index files a resolved term under. Terms with different keys cannot unify.
    #[inline]
    pub fn key(self) -> Option<Cell> {
        match self.tag() {
            Tag::Reference => None,
            Tag::List => Some(Functor::LIST.header()),
            Tag::Structure => Some(self.untag(Tag::Structure).read()),
            Tag::Boxed => Some(self.box_key()),
            _ => Some(self),
        }
    }

    fn box_key(self) -> Cell {
        let start = self.address();
        let hash = (0..start.read().box_cells()).fold(0u64, |hash, index| {
            (hash ^ start.add(index).read().0).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29)
        });
        Cell(hash << 4 | BOX_HEADER)
    }

    /// The atom that this word names, as an atom or as the header of a structure.
    pub const fn named_atom(self) -> Option<Atom> {
        if self.0 & 15 == Tag::Header as u64 { Some(self.header_functor().name()) } else { self.as_atom() }
    }
}
