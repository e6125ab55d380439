//! Copying terms. The original is only read, since other threads may be reading it too.

use super::visited::Visited;
use super::{Address, Cell, Record, Tag};
use crate::machine::Machine;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// From old cells to their copies; a short list at first, as most terms have few variables.
#[derive(Default)]
struct Copies {
    few: SmallVec<[(Cell, Cell); 8]>,
    many: Option<FxHashMap<Cell, Cell>>,
}

impl Copies {
    #[inline]
    fn get(&self, original: Cell) -> Option<Cell> {
        let found = self.few.iter().find(|pair| pair.0 == original).map(|pair| pair.1);
        found.or_else(|| self.many.as_ref()?.get(&original).copied())
    }

    #[inline]
    fn insert(&mut self, original: Cell, copy: Cell) {
        if self.few.len() < self.few.inline_size() {
            self.few.push((original, copy));
        } else {
            self.many.get_or_insert_default().insert(original, copy);
        }
    }
}

/// What becomes of a subterm that is mentioned twice.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sharing {
    /// The copy mentions one term twice, as `setarg/3` can tell.
    Kept,
    /// Only if the copy would otherwise be larger than the heap. A clause's terms are trees.
    IfLarge,
}

impl Machine {
    /// A copy with new variables and without attributes.
    pub fn copy(&self, term: Cell) -> Cell {
        self.copy_block(term, false, Sharing::Kept).read()
    }

    /// A copy with new variables that have copies of the old ones' attributes.
    pub fn copy_with_attributes(&self, term: Cell) -> Cell {
        self.copy_block(term, self.has_attributes, Sharing::Kept).read()
    }

    /// A copy off the heap, without attributes.
    pub fn record(&self, term: Cell) -> Record {
        self.lend_block(self.copy_block(term, false, Sharing::IfLarge), Record::from_block)
    }

    /// Lends `keep` a self-contained copy, as its start and length, then frees it.
    pub(crate) fn with_scratch_copy<T>(
        &self,
        term: Cell,
        attributes: bool,
        keep: impl FnOnce(Address, usize) -> T,
    ) -> T {
        self.lend_block(self.copy_block(term, attributes, Sharing::Kept), keep)
    }

    fn lend_block<T>(&self, start: Address, keep: impl FnOnce(Address, usize) -> T) -> T {
        let kept = keep(start, self.heap_top.get().cells_above(start));
        self.heap_top.set(start);
        kept
    }

    /// Copies to the top of the heap, as a block whose first cell is the root.
    fn copy_block(&self, term: Cell, attributes: bool, sharing: Sharing) -> Address {
        let start = self.heap_top.get();
        // Only a term with cycles or sharing can outgrow the heap that it lies in.
        let budget = (self.reachable_cells() + 64).min(self.free_cells());
        if !self.copy_within::<false>(term, attributes, sharing, start.add(budget)) {
            self.spend(self.heap_top.replace(start).cells_above(start));
            self.copy_within::<true>(term, attributes, sharing, Address::HIGHEST);
        }
        self.spend(self.heap_top.get().cells_above(start));
        start
    }

    fn copy_within<const KEEP_SHARING: bool>(
        &self,
        term: Cell,
        attributes: bool,
        sharing: Sharing,
        limit: Address,
    ) -> bool {
        let (mut copies, mut visited) = (Copies::default(), Visited::default());
        let mut pending: SmallVec<[(Cell, Address); 16]> = smallvec::smallvec![(term, self.allocate(1))];
        let mut step = 0;
        while let Some((original, place)) = pending.pop() {
            step += 1;
            self.pace(step);
            let original = self.resolve(original);
            if !original.points_to_heap() {
                place.write(original);
                continue;
            }
            let is_remembered = KEEP_SHARING || original.is_variable();
            if is_remembered && let Some(copy) = copies.get(original) {
                place.write(copy);
                continue;
            }
            let copy = if let Some(functor) = original.functor() {
                let is_shared =
                    !KEEP_SHARING && sharing == Sharing::Kept && !visited.insert(original.address());
                if is_shared || self.heap_top.get().add(functor.arity() + 1) > limit {
                    return false;
                }
                let copy = self.allocate_compound(functor);
                for index in (0..functor.arity()).rev() {
                    let (argument, place) = (original.raw_argument(index), copy.arguments().add(index));
                    if argument.points_to_heap() {
                        pending.push((argument, place))
                    } else {
                        place.write(argument)
                    }
                }
                copy
            } else if original.is(Tag::Boxed) {
                let cells = original.address().read().box_cells();
                if self.heap_top.get().add(cells) > limit {
                    return false;
                }
                let start = self.allocate(cells);
                original.address().copy_to(start, cells);
                Cell::pointer(Tag::Boxed, start)
            } else if let Some(values) = self.attributes(original).filter(|_| attributes) {
                let start = self.allocate(3);
                start.write(Cell::ATTRIBUTED);
                pending.push((values, start.add(2)));
                start.add(1).unbind()
            } else {
                Cell::reference(place)
            };
            place.write(copy);
            if is_remembered {
                copies.insert(original, copy);
            }
        }
        true
    }
}
