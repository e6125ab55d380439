//! Hashing terms by their content, the same in every process.

use super::{Cell, View};
use crate::machine::Machine;
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

/// Only this many arguments are looked at, so that hashing ends on a cyclic term.
const MOST_ARGUMENTS: usize = 1 << 20;

impl Machine {
    /// A hash that is the same for all variants of a term.
    pub fn variant_hash(&self, term: Cell) -> u64 {
        let (mut hasher, mut variables, mut budget) =
            (FxHasher::default(), FxHashMap::default(), MOST_ARGUMENTS);
        let mut pending: SmallVec<[Cell; 32]> = smallvec::smallvec![self.resolve(term)];
        while let Some(term) = pending.pop() {
            hasher.write_u8(term.tag() as u8);
            match self.view(term) {
                View::Variable => {
                    let next = variables.len();
                    variables.entry(term).or_insert(next).hash(&mut hasher);
                }
                View::Integer(value) => value.hash(&mut hasher),
                View::BigInteger(value) => value.hash(&mut hasher),
                View::Float(value) => value.to_bits().hash(&mut hasher),
                View::Atom(atom) => self.name(atom).hash(&mut hasher),
                View::String(text) => text.hash(&mut hasher),
                View::Compound(functor) => {
                    (self.name(functor.name()), functor.arity()).hash(&mut hasher);
                    let taken = functor.arity().min(budget);
                    budget -= taken;
                    pending.extend((0..taken).rev().map(|index| self.argument(term, index)));
                }
            }
        }
        self.spend(MOST_ARGUMENTS - budget);
        // Spreads the entropy to the high bits, which short hashes are taken from.
        hasher.finish().wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }
}
