//! When to collect, and how much.
//!
//! Survivors are tenured at once. Binding a tenured variable is always trailed, so the trail is
//! the record of old cells that point to young ones.

use super::collector::{Floor, Leeway};
use crate::machine::{Choice, Machine};
use crate::term::{Address, Cell};

/// Small enough to stay in cache.
const SMALLEST_NURSERY: usize = 256 << 10;
const LARGEST_NURSERY: usize = 2 << 20;
/// Tenured cells below which a full collection is not worth its while.
const SMALLEST_FULL: usize = 2 << 20;
/// Under `--eager`, tiny programs are collected too.
const EAGER_NURSERY: usize = 1 << 10;

/// So few cells are sooner handed over as they are.
const NOT_WORTH_COLLECTING: usize = 2048;
/// Marking a term takes about as long as moving this many cells.
const CELLS_PER_TERM: usize = 8;

#[derive(Default)]
pub struct Generations {
    pub tenured: Address,
    /// The top of the trail when the heap was last collected.
    trail: Address,
    /// Cells overwritten for good, which the trail does not record.
    remembered: Vec<Address>,
    /// Cells to allocate between collections.
    nursery: usize,
    /// The tenured cells at which the next collection is a full one.
    full_at: usize,
    /// The clock before which a collection ahead of a pin is not tried again.
    next_sweep: u64,
    /// The last collection was interrupted, so the next must not be.
    is_overdue: bool,
}

impl Generations {
    pub fn remember(&mut self, place: Address) {
        if place < self.tenured && self.remembered.last() != Some(&place) {
            self.remembered.push(place);
        }
    }

    pub fn remembered(&self) -> &[Address] {
        &self.remembered
    }

    /// Cells trailed from here on have been pointed at young ones.
    pub fn rescan_trail_from(&mut self, position: Address) {
        self.trail = self.trail.min(position);
    }

    /// Backtracking has freed the heap above this choice point.
    pub fn shrink_to(&mut self, choice: Choice) {
        self.trail = self.trail.min(choice.trail());
        if choice.heap() < self.tenured {
            self.tenured = choice.heap();
            // Backtracking on to an older one with the same top will not come this way.
            let level = choice.chain().take_while(|older| older.heap() >= choice.heap());
            self.trail = level.fold(self.trail, |lowest, older| lowest.min(older.trail()));
        }
    }
}

impl Machine {
    pub(crate) fn start_generations(&mut self) {
        let nursery = if self.engine.options.eager { EAGER_NURSERY } else { SMALLEST_NURSERY };
        let (tenured, trail) = (self.heap_base, self.memory.trail.origin);
        self.generations =
            Generations { tenured, trail, nursery, full_at: 8 * nursery, ..Generations::default() };
        self.schedule_collection();
    }

    pub(super) fn schedule_collection(&mut self) {
        // Every collection walks the stack, so a deep one must be collected less often.
        let stack = self.stack_cells();
        // An owner and its thief share what one machine would have.
        let is_sharing = self.pinned > self.heap_floor || self.speculation.is_some();
        let nursery = self.generations.nursery.min(LARGEST_NURSERY >> u8::from(is_sharing));
        let room = self.memory.limit.saturating_sub(self.used_bytes()) / size_of::<Cell>();
        self.heap_limit = self.heap_top.get().add((nursery + 2 * stack).min(room / 2));
    }

    /// After a lack of memory. A pin may have raised the catcher's choice point above the garbage.
    pub(crate) fn collect_all_soon(&mut self) {
        (self.generations.full_at, self.heap_limit) = (0, self.heap_base);
        self.request_safepoint();
    }

    pub(crate) fn is_nearly_full(&self) -> bool {
        self.used_bytes() > self.memory.limit / 16 * 15
    }

    /// Collects if it is time to. Returns false if what is live is too close to the limit to go on.
    #[inline]
    pub(crate) fn collect_if_due(&mut self) -> bool {
        self.keep_pages_within_limit();
        if self.is_nearly_full() {
            self.cancel_forks();
            return !self.collect_unless_wanted(true) || self.used_bytes() < self.memory.limit / 16 * 13;
        }
        if self.heap_top.get() > self.heap_limit {
            self.collect_unless_wanted(self.is_full_collection_due());
        }
        true
    }

    /// Gives way to a time limit or a cancellation, which the next safepoint then sees to.
    fn collect_unless_wanted(&mut self, full: bool) -> bool {
        let may_be_interrupted = !self.generations.is_overdue;
        let is_done =
            self.collect_with(full, Leeway { may_be_interrupted, may_leave_garbage: true, ..Leeway::NONE });
        self.generations.is_overdue = !is_done;
        if !is_done {
            self.request_safepoint();
        }
        is_done
    }

    /// Collects at a safepoint: all that is not pinned, or only the young cells.
    pub(crate) fn collect(&mut self, full: bool) {
        self.collect_with(full, Leeway { may_leave_garbage: !full, ..Leeway::NONE });
    }

    fn collect_with(&mut self, full: bool, leeway: Leeway) -> bool {
        self.stop_tracking();
        if full {
            self.release_terms();
        }
        let floor = self.floor(full);
        let before = self.heap_top.get().cells_above(floor.heap);
        if !self.collect_and_tenure(full, leeway) {
            return false;
        }
        let survivors = self.heap_top.get().cells_above(floor.heap);
        let used = self.heap_top.get().cells_above(self.heap_base);
        if full {
            let smallest = if self.engine.options.eager { EAGER_NURSERY } else { SMALLEST_FULL };
            self.generations.full_at = smallest.max(used + 2 * survivors);
        } else if survivors > before / 16 {
            self.generations.nursery = (2 * self.generations.nursery).min(LARGEST_NURSERY);
        }
        self.schedule_collection();
        true
    }

    fn collect_and_tenure(&mut self, full: bool, leeway: Leeway) -> bool {
        let started = std::time::Instant::now();
        let _collecting = tracing::debug_span!(target: "andiron", "collect", full).entered();
        let is_done = self.collect_above(self.floor(full), leeway);
        if is_done {
            self.tenure();
        }
        self.counters.collections += u64::from(is_done);
        self.counters.collection_nanoseconds += started.elapsed().as_nanos() as u64;
        is_done
    }

    /// The young cells, if there are so many more of them than the stack has, which is walked too.
    fn young_beyond_stack(&self, fewest: usize) -> Option<usize> {
        let young = self.heap_top.get().cells_above(self.generations.tenured.max(self.pinned));
        (young > fewest + self.stack_cells()).then_some(young)
    }

    /// A pin would keep the young garbage for as long as its thief runs. Gives up if much is live.
    pub(crate) fn collect_before_pinning(&mut self) {
        let is_due = self.forks.clock >= self.generations.next_sweep;
        let Some(young) = self.young_beyond_stack(2 * SMALLEST_NURSERY).filter(|_| is_due) else { return };
        if self.collect_and_tenure(false, Leeway { budget: young / CELLS_PER_TERM, ..Leeway::NONE }) {
            self.schedule_collection();
        } else {
            self.generations.next_sweep = 2 * self.forks.clock;
        }
    }

    /// What is published stays until the stream ends, so its garbage is taken out first.
    pub(crate) fn collect_before_publishing(&mut self) {
        if self.young_beyond_stack(NOT_WORTH_COLLECTING).is_some() {
            self.collect(false);
        }
    }

    fn is_full_collection_due(&self) -> bool {
        self.generations.tenured.cells_above(self.heap_base) > self.generations.full_at
    }

    /// Collects everything if little is live, so that little is left to move to another machine.
    /// Returns false if it tried and found too much.
    pub(crate) fn collect_if_mostly_garbage(&mut self) -> bool {
        let cells = self.heap_top.get().cells_above(self.heap_base);
        let leeway = Leeway { budget: cells / CELLS_PER_TERM, may_be_interrupted: true, ..Leeway::NONE };
        cells <= NOT_WORTH_COLLECTING || self.collect_and_tenure(true, leeway)
    }

    fn floor(&self, full: bool) -> Floor {
        let young = Floor { heap: self.generations.tenured, trail: self.generations.trail };
        let lowest = self.pinned.max(self.heap_floor).max(self.forks.outlet.floor());
        if !full && young.heap >= lowest {
            young
        } else if self.pinned > self.heap_floor {
            Floor { heap: lowest, trail: self.forks.lowest_trail }
        } else {
            Floor { heap: lowest, trail: self.memory.trail.origin }
        }
    }

    fn tenure(&mut self) {
        // One more cell puts every choice point strictly below, so that backtracking notices.
        self.allocate(1).write(Cell::NIL);
        self.generations.tenured = self.heap_top.get();
        self.generations.trail = self.trail_top;
        let pinned = self.pinned;
        self.generations.remembered.retain(|&place| place < pinned);
        self.update_watch();
    }
}
