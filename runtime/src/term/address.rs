//! Raw access to cells. Every read and write of a heap, stack, trail or record passes here.

use super::Cell;
use crate::sync::word;
use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

const CELL_BYTES: usize = size_of::<Cell>();

/// The place of a cell in a live `Region` or `Record`. The crate never lets one outlive them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
#[repr(transparent)]
pub struct Address(pub usize);

impl Address {
    pub const NULL: Address = Address(0);
    pub const HIGHEST: Address = Address(usize::MAX);

    pub fn of(cells: &mut [Cell]) -> Address {
        Address(cells.as_mut_ptr().expose_provenance())
    }

    #[inline(always)]
    pub const fn add(self, cells: usize) -> Address {
        Address(self.0 + cells * CELL_BYTES)
    }

    #[inline(always)]
    pub const fn sub(self, cells: usize) -> Address {
        Address(self.0 - cells * CELL_BYTES)
    }

    #[inline(always)]
    pub const fn cells_above(self, lower: Address) -> usize {
        (self.0 - lower.0) / CELL_BYTES
    }

    #[inline(always)]
    pub fn read(self) -> Cell {
        debug_assert!(self.0 >= 4096 && self.0.is_multiple_of(CELL_BYTES));
        // SAFETY: the address is live and aligned. The load is atomic because a thief may read
        // a variable while its owner binds it.
        Cell(unsafe { word::load(self.0) })
    }

    /// Writes a cell that no other thread can see.
    #[inline(always)]
    pub fn write(self, cell: Cell) {
        debug_assert!(self.0 >= 4096 && self.0.is_multiple_of(CELL_BYTES));
        // SAFETY: the address is live and aligned, and private to this machine.
        unsafe { word::write(self.0, cell.0) }
    }

    /// Writes a cell that a thief may be reading.
    #[inline(always)]
    pub fn write_shared(self, cell: Cell) {
        // SAFETY: the address is live and aligned.
        unsafe { word::store(self.0, cell.0) }
    }

    /// Binds a variable that a thief may be reading. The thief stops at the reference to the
    /// indirection cell, which is outside its window, so the two writes need no ordering.
    #[inline]
    pub fn bind_through(self, indirection: Address, value: Cell) {
        indirection.write(value);
        self.write_shared(Cell::reference(indirection));
    }

    /// Makes this cell an unbound variable.
    #[inline(always)]
    pub fn unbind(self) -> Cell {
        self.write(Cell::reference(self));
        Cell::reference(self)
    }

    /// Copies cells as they are; the two ranges may overlap.
    #[inline]
    pub fn copy_to(self, target: Address, cells: usize) {
        // SAFETY: both ranges are live and aligned.
        unsafe {
            std::ptr::copy(
                with_exposed_provenance::<Cell>(self.0),
                with_exposed_provenance_mut(target.0),
                cells,
            );
        }
    }

    /// The payload of a box, which never changes. The caller ties the lifetime to its machine.
    pub fn bytes<'a>(self, length: usize) -> &'a [u8] {
        // SAFETY: the range is live, and nothing writes a box once it is made.
        unsafe { std::slice::from_raw_parts(with_exposed_provenance(self.0), length) }
    }

    /// A run of cells that no other thread is writing, in one load where the processor can.
    #[inline(always)]
    pub fn read_run<const N: usize>(self) -> [Cell; N] {
        // SAFETY: the range is live and aligned, and its machine is stopped.
        unsafe { with_exposed_provenance::<[Cell; N]>(self.0).read() }
    }

    #[inline(always)]
    pub fn write_run<const N: usize>(self, cells: [Cell; N]) {
        // SAFETY: the range is live and aligned, and private to this machine.
        unsafe { with_exposed_provenance_mut::<[Cell; N]>(self.0).write(cells) }
    }

    pub fn write_bytes(self, bytes: &[u8]) {
        // SAFETY: the caller has just allocated this many bytes here.
        unsafe { std::ptr::copy(bytes.as_ptr(), with_exposed_provenance_mut(self.0), bytes.len()) }
    }

    /// The text of the string box that starts here.
    pub fn text<'a>(self) -> &'a str {
        // SAFETY: a string box is only ever filled from a `str`.
        unsafe { std::str::from_utf8_unchecked(self.add(1).bytes(self.read().payload_bytes())) }
    }
}
