//! The paths that a search takes at every step do not allocate, up to 64 literals.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use andiron_dataflow::{Pattern, VariableSet};
use andiron_scheduler::{Arrival, Frame, Order};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every request goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promise is the one that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the block came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_search_without_offers_allocates_once_for_its_frame() {
    const LITERALS: usize = 64;
    let variables = |literal: usize| VariableSet::from_iter([literal / 2, literal]);
    let mut pattern = Pattern::new((0..LITERALS).map(variables).collect());
    let before = ALLOCATIONS.get();

    let mut frame = Frame::<()>::new(LITERALS);
    for literal in 0..LITERALS {
        assert!(pattern.is_independent(literal, literal));
        let generators = pattern.generators(literal, literal, true);
        assert!(matches!(frame.arrive(literal, generators), Arrival::Run));
        pattern.solved(literal, |variable| variable % 3 == 0);
        assert_eq!(frame.solved(literal), None);
    }
    let mut order = frame.next_answer();
    while let Order::Redo(literal) = order {
        order = frame.failed(literal);
    }
    assert_eq!(frame.counts().redos, LITERALS as u64);
    assert_eq!(ALLOCATIONS.get() - before, 1);
}
