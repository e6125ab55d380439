//! Which variables of a large clause stay within one part of it, and so concern no other.

use crate::term::Cell;
use rustc_hash::{FxHashMap, FxHashSet};

/// How often each variable occurs in some subterms of a record.
pub struct Census {
    counts: FxHashMap<Cell, usize>,
    /// In the order of their first occurrence.
    variables: Vec<Cell>,
    /// Some compound term is reached twice, so the counts are too low.
    has_sharing: bool,
}

impl Census {
    pub fn of(terms: impl DoubleEndedIterator<Item = Cell>) -> Census {
        let mut census = Census { counts: FxHashMap::default(), variables: Vec::new(), has_sharing: false };
        let (mut pending, mut seen): (Vec<Cell>, _) = (terms.rev().collect(), FxHashSet::default());
        while let Some(term) = pending.pop().map(Cell::follow) {
            if term.is_variable() {
                *census.counts.entry(term).or_insert_with(|| {
                    census.variables.push(term);
                    0
                }) += 1;
            } else if term.is_compound() && !seen.insert(term) {
                census.has_sharing = true;
            } else {
                pending.extend((0..term.arity()).rev().map(|index| term.raw_argument(index)));
            }
        }
        census
    }

    /// The variables of a part that also occur in the rest of this whole.
    pub fn shared_by(&self, part: &Census) -> Vec<Cell> {
        let is_shared =
            |variable: &Cell| self.has_sharing || self.counts.get(variable) != part.counts.get(variable);
        part.variables.iter().copied().filter(is_shared).collect()
    }
}
