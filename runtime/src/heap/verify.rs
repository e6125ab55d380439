//! Checks of the heap around each collection, made when debug assertions are on.

use super::bitmap::Bitmap;
use super::collector::for_each_entry;
use crate::machine::Machine;
use crate::term::{Address, Cell, Tag};

impl Machine {
    /// Follows every term in use, whatever its generation. Each must be well formed and lie on the
    /// heap, and each of its cells must be one that `is_kept`.
    pub(super) fn verify_heap(&mut self, is_kept: impl Fn(Address) -> bool) {
        let (base, top) = (self.heap_base, self.heap_top.get());
        let mut pending = Vec::new();
        self.for_each_live_slot(|place| pending.push(place.read()));
        self.for_each_loose_root(|root| pending.push(*root));
        let mut seen = Bitmap::new(base, top);
        while let Some(cell) = pending.pop() {
            if !cell.points_to_heap() || !self.owns(cell.address()) {
                continue;
            }
            let start = cell.address();
            assert!(start < top, "a term lies above the heap's top");
            let (header, arguments) = match cell.tag() {
                Tag::Reference if start > base && start.sub(1).read() == Cell::ATTRIBUTED => (0, 2),
                Tag::Reference => (0, 1),
                Tag::List => (0, 2),
                Tag::Structure => {
                    assert!(
                        start.read().is(Tag::Header) && !start.read().is_box_header(),
                        "a structure has no functor"
                    );
                    (1, cell.arity())
                }
                _ => {
                    assert!(start.read().is_box_header(), "a box has no header");
                    (start.read().box_cells(), 0)
                }
            };
            assert!(start.add(header + arguments) <= top, "a term runs past the heap's top");
            for index in 0..header + arguments {
                let place = start.add(index);
                assert!(is_kept(place), "the collector missed a live cell");
                if index >= header && seen.insert(place) {
                    assert!(!place.read().is_box_header(), "a header stands for a term");
                    pending.push(place.read());
                }
            }
        }
        self.verify_marks();
    }

    fn verify_marks(&self) {
        let (top, mut trail) = (self.heap_top.get(), self.trail_top);
        for choice in self.choice.chain() {
            assert!(choice.heap() <= top && choice.trail() <= trail, "a choice point is out of order");
            trail = choice.trail();
        }
        for_each_entry(self.memory.trail.origin, self.trail_top, |place, _| {
            assert!(self.owns(place), "the trail leads out of the heap");
        });
    }
}
