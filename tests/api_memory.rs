//! The memory of a host that never stops querying. It has a process to itself, to be measured.

use andiron::{Engine, Term};
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

static LIVE_BYTES: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every request goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LIVE_BYTES.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promise is the one that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the block came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Makes 400 MB of atoms and as much of clauses, and says whether half was never held at once.
fn frees_garbage() -> bool {
    let engine = Engine::new();
    let churn =
        engine.prepare("assertz(note(Id, Atom, Text)), retract(note(Id, _, _))", &["Id", "Atom", "Text"]);
    let (churn, text, has_piled_up) = (&churn.unwrap(), &"x".repeat(20_000), &AtomicBool::new(false));
    std::thread::scope(|scope| {
        for id in 0..8 {
            scope.spawn(move || {
                for turn in (0..2500).take_while(|_| !has_piled_up.load(Relaxed)) {
                    let values = [id.into(), format!("{id} {turn} {text}").into(), Term::string(text)];
                    assert!(churn.run(&values).unwrap());
                    has_piled_up.fetch_or(LIVE_BYTES.load(Relaxed) > 400 << 20, Relaxed);
                }
            });
        }
    });
    !has_piled_up.load(Relaxed)
}

#[test]
fn busy_threads_do_not_keep_garbage_from_being_freed() {
    // The engine waits only briefly for open queries to end, and on a busy machine may do so in vain.
    let deadline = Instant::now() + Duration::from_secs(600);
    while !frees_garbage() {
        assert!(Instant::now() < deadline, "garbage piled up every time");
    }
}
