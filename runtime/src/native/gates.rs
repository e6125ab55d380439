//! The way from a bytecode address to its native code.

use crate::code::Code;
use std::sync::atomic::{AtomicUsize, Ordering};

const GATES: usize = 1 << 14;
/// Turns a key into the byte offset of its gate.
pub const GATE_MASK: usize = (GATES - 1) * size_of::<usize>();

pub type Gates = [AtomicUsize; GATES];

/// What a machine looks in before anything is compiled.
pub static NO_GATES: Gates = [const { AtomicUsize::new(0) }; GATES];

/// Where control is going: a bytecode address, with the manner of arrival in its low bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Key(pub usize);

impl Key {
    /// By backtracking: the registers are still in the choice point.
    pub const RETRY: usize = 1;
    /// Not code but a predicate, on whose call the fuel ran out. No function has such a key.
    pub const OUT_OF_FUEL: usize = 2;

    #[inline(always)]
    pub fn new(code: Code, is_retry: bool) -> Key {
        Key(code.0 | usize::from(is_retry))
    }

    pub fn code(self) -> Code {
        Code(self.0 & !Key::RETRY)
    }

    pub fn is_retry(self) -> bool {
        self.0 & Key::RETRY != 0
    }

    /// The first function to try. Each checks the key, and passes on one that is not its own.
    #[inline(always)]
    pub fn function(self, gates: &Gates) -> usize {
        self.gate(gates).load(Ordering::Acquire)
    }

    #[inline(always)]
    pub fn gate(self, gates: &Gates) -> &AtomicUsize {
        &gates[(self.0 & GATE_MASK) / size_of::<usize>()]
    }
}

pub fn gates_leading_to(function: usize) -> Option<Box<Gates>> {
    let gates: Box<[AtomicUsize]> = (0..GATES).map(|_| AtomicUsize::new(function)).collect();
    gates.try_into().ok()
}
