//! The runtime's cells and records, without its table of atoms.

#![expect(dead_code, reason = "only a machine uses the rest")]

#[path = "../../../runtime/src/term/address.rs"]
mod address;
#[path = "../../../runtime/src/term/cell.rs"]
mod cell;
#[path = "../../../runtime/src/term/known.rs"]
mod known;
#[path = "../../../runtime/src/term/record.rs"]
mod record;

pub use address::Address;
pub use cell::{Cell, Functor, Tag};
pub use record::Record;

#[derive(Clone, Copy, PartialEq)]
pub struct Atom(u32);

impl Atom {
    pub const fn from_index(index: u32) -> Atom {
        Atom(index)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn cell(self) -> Cell {
        Cell((self.0 as u64) << 32 | Tag::Atom as u64)
    }
}
