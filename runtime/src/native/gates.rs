//! The way from a bytecode address to its native code, and the memory that holds that code.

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

const CHUNK_BYTES: usize = 1 << 20;
const FUNCTION_ALIGNMENT: usize = 32;

/// Functions are added while others on the same page run, so the pages stay writable.
#[derive(Default)]
pub struct CodeMemory {
    chunks: Vec<(usize, usize)>,
    used: usize,
}

impl CodeMemory {
    /// The address of the copy, or `None` if the system refuses executable memory.
    pub fn add(&mut self, code: &[u8]) -> Option<usize> {
        if self.chunks.last().is_none_or(|&(_, length)| self.used + code.len() > length) {
            let length = code.len().next_multiple_of(CHUNK_BYTES);
            let access = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            // SAFETY: a new anonymous mapping touches nothing that exists.
            let start = unsafe { libc::mmap(std::ptr::null_mut(), length, access, flags, -1, 0) };
            if start == libc::MAP_FAILED {
                return None;
            }
            self.chunks.push((start.expose_provenance(), length));
            self.used = 0;
        }
        let address = self.chunks.last()?.0 + self.used;
        self.used += code.len().next_multiple_of(FUNCTION_ALIGNMENT);
        let target = std::ptr::with_exposed_provenance_mut(address);
        // SAFETY: the range is inside the last chunk, and nothing leads to it yet.
        unsafe { std::ptr::copy_nonoverlapping(code.as_ptr(), target, code.len()) };
        Some(address)
    }
}

impl Drop for CodeMemory {
    fn drop(&mut self) {
        for &(start, length) in &self.chunks {
            // SAFETY: this is dropped with the engine, which every machine keeps alive.
            unsafe { libc::munmap(std::ptr::with_exposed_provenance_mut(start), length) };
        }
    }
}
