//! When a copy of an answer is as good as the answer. `setarg/3` could tell a copy from a term that
//! is older, that is mentioned twice, or that has a cell which another refers to.

use crate::machine::Machine;
use crate::term::{Address, Cell};
use smallvec::SmallVec;

/// Subterms in a term that is copied.
const LARGEST_COPY: usize = 256;

impl Machine {
    /// Whether these terms together are small, ground, made by this machine since `mark`, and trees.
    pub(crate) fn may_copy(&self, terms: impl IntoIterator<Item = Cell>, mark: Address) -> bool {
        let mut pending: SmallVec<[Cell; 16]> = terms.into_iter().collect();
        // The arguments of each compound term, and the cells that references pass through.
        let (mut places, mut passed) = (SmallVec::<[Address; 32]>::new(), SmallVec::<[Address; 8]>::new());
        while let Some(mut term) = pending.pop() {
            while term.is_variable() && self.owns(term.address()) && term.address().read() != term {
                passed.push(term.address());
                term = term.address().read();
            }
            term = self.peek(term);
            let is_older = term.is_compound() && (!self.owns(term.address()) || term.address() < mark);
            if is_older || term.is_variable() || places.len() + term.arity() > LARGEST_COPY {
                return false;
            }
            places.extend((0..term.arity()).map(|index| term.arguments().add(index)));
            pending.extend((0..term.arity()).map(|index| term.raw_argument(index)));
        }
        // Each output passes its own, older cell once. A second reference to that would be lost.
        places.extend(passed.iter().copied().filter(|&cell| cell < mark));
        places.sort_unstable();
        places.windows(2).all(|pair| pair[0] != pair[1])
            && passed.iter().all(|cell| *cell < mark || places.binary_search(cell).is_err())
    }
}
