//! Environments and choice points. They share one stack, which grows down.

use crate::code::Code;
use crate::term::{Address, Cell, Tag};

/// A clause's frame: its caller's environment and continuation, then its slots.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(transparent)]
pub struct Environment(pub Address);

impl Environment {
    pub const NONE: Environment = Environment(Address::NULL);
    pub const HEADER_CELLS: usize = 2;

    #[inline(always)]
    pub fn parent(self) -> Environment {
        Environment(Address(self.0.read().0 as usize))
    }

    #[inline(always)]
    pub fn continuation(self) -> Code {
        Code(self.0.add(1).read().0 as usize)
    }

    #[inline(always)]
    pub fn set_caller(self, parent: Environment, continuation: Code) {
        self.0.write(Cell::reference(parent.0));
        self.0.add(1).write(Cell(continuation.0 as u64));
    }

    #[inline(always)]
    pub const fn slot(self, index: usize) -> Address {
        self.0.add(Self::HEADER_CELLS + index)
    }

    pub fn is_newer_than(self, other: Environment) -> bool {
        self.0 < other.0
    }
}

/// Why `throw/1` may stop at a choice point.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Purpose {
    Alternative,
    Catch,
    /// The loader's or the toplevel's: an error that reaches it counts as uncaught.
    Report,
}

/// The state to backtrack to. It begins with an environment and a continuation, as an
/// `Environment` does, so that one scan finds every copy of a continuation.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(transparent)]
pub struct Choice(pub Address);

impl Choice {
    pub const NONE: Choice = Choice(Address::NULL);
    pub const ALTERNATIVE: usize = 2;
    pub const PREVIOUS: usize = 3;
    pub const HEAP: usize = 4;
    pub const TRAIL: usize = 5;
    /// A small integer: the number of saved registers, with the purpose and `EXITED` above it.
    pub const SHAPE: usize = 6;
    const EXITED: i64 = 1 << 18;
    pub const HEADER_CELLS: usize = 7;

    #[inline(always)]
    fn word(self, index: usize) -> Address {
        Address(self.0.add(index).read().0 as usize)
    }

    #[inline(always)]
    pub fn environment(self) -> Environment {
        Environment(self.0).parent()
    }

    #[inline(always)]
    pub fn continuation(self) -> Code {
        Environment(self.0).continuation()
    }

    #[inline(always)]
    pub fn set_caller(self, environment: Environment, continuation: Code) {
        Environment(self.0).set_caller(environment, continuation);
    }

    #[inline(always)]
    pub fn alternative(self) -> Code {
        Code(self.word(Self::ALTERNATIVE).0)
    }

    #[inline(always)]
    pub fn set_alternative(self, alternative: Code) {
        self.0.add(Self::ALTERNATIVE).write(Cell(alternative.0 as u64));
    }

    #[inline(always)]
    pub fn previous(self) -> Choice {
        Choice(self.word(Self::PREVIOUS))
    }

    #[inline(always)]
    pub fn set_previous(self, previous: Choice) {
        self.0.add(Self::PREVIOUS).write(Cell::reference(previous.0));
    }

    #[inline(always)]
    pub fn heap(self) -> Address {
        self.word(Self::HEAP)
    }

    #[inline(always)]
    pub fn set_heap(self, top: Address) {
        self.0.add(Self::HEAP).write(Cell::reference(top));
    }

    #[inline(always)]
    pub fn trail(self) -> Address {
        self.word(Self::TRAIL)
    }

    #[inline(always)]
    pub fn set_trail(self, top: Address) {
        self.0.add(Self::TRAIL).write(Cell::reference(top));
    }

    #[inline(always)]
    pub fn arity(self) -> usize {
        usize::from(self.0.add(Self::SHAPE).read().small_value() as u16)
    }

    pub fn purpose(self) -> Purpose {
        match self.0.add(Self::SHAPE).read().small_value() >> 16 & 3 {
            0 => Purpose::Alternative,
            1 => Purpose::Catch,
            _ => Purpose::Report,
        }
    }

    /// Of a catcher: whether its goal has ever succeeded. Until then it is surely still running.
    pub fn has_exited(self) -> bool {
        self.0.add(Self::SHAPE).read().small_value() & Self::EXITED != 0
    }

    pub fn note_exit(self) {
        let shape = self.0.add(Self::SHAPE);
        shape.write(Cell::small(shape.read().small_value() | Self::EXITED));
    }

    #[inline(always)]
    pub fn set_shape(self, arity: usize, purpose: Purpose) {
        self.0.add(Self::SHAPE).write(Cell::count(arity | (purpose as usize) << 16));
    }

    #[inline(always)]
    pub const fn argument(self, index: usize) -> Address {
        self.0.add(Self::HEADER_CELLS + index)
    }

    #[inline(always)]
    pub const fn barrier(self) -> Cell {
        Cell::pointer(Tag::Barrier, self.0)
    }

    #[inline(always)]
    pub const fn from_barrier(barrier: Cell) -> Choice {
        Choice(barrier.untag(Tag::Barrier))
    }

    #[inline(always)]
    pub fn is_newer_than(self, other: Choice) -> bool {
        self.0 < other.0
    }

    /// This choice point and all older ones.
    pub fn chain(self) -> impl Iterator<Item = Choice> {
        std::iter::successors(Some(self), |choice| {
            Some(choice.previous()).filter(|&older| older != Choice::NONE)
        })
    }
}
