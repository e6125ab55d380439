//! Terms: their cells, and the operations on them that need no control.
//!
//! Nothing here recurses on the native stack, and everything ends on cyclic terms.

mod address;
mod atom;
mod build;
mod cell;
mod compare;
mod copy;
mod hash;
mod inspect;
mod known;
mod record;
mod tree;
mod unify;
mod visited;
mod walk;

pub use address::Address;
pub use atom::{Atom, AtomTable};
pub use cell::{BoxKind, Cell, Functor, Tag};
pub use inspect::{View, big_integer};
pub use record::{Record, move_block, shift_block};
