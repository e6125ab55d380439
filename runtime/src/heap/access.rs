//! Allocating on the heap, following references, and the trail.

use crate::error::Signal;
use crate::machine::{Machine, escape_with};
use crate::term::{Address, Atom, Cell, Tag};

impl Machine {
    #[inline]
    pub(crate) fn allocate(&self, cells: usize) -> Address {
        let start = self.heap_top.get();
        if start.add(cells) > self.heap_limit {
            self.allocate_past_limit(cells);
        }
        self.heap_top.set(start.add(cells));
        start
    }

    #[cold]
    fn allocate_past_limit(&self, cells: usize) {
        if cells > self.free_cells() {
            escape_with(Signal::OutOfMemory);
            assert!(self.owns(self.heap_top.get().add(cells)), "a built-in has outgrown the spare heap");
        }
        // Backtracking may free these before the safepoint sees them.
        self.memory.heap.note_use(self.heap_top.get().add(cells).0 - self.heap_base.0);
        self.request_safepoint();
    }

    /// The cells that can still be allocated before the memory limit.
    #[inline]
    pub fn free_cells(&self) -> usize {
        // A little past the limit is allowed, to build the error that reports it.
        const GRACE_BYTES: usize = 1 << 20;
        (self.memory.limit + GRACE_BYTES).saturating_sub(self.used_bytes()) / size_of::<Cell>()
    }

    /// Refuses work that would need this many bytes, on the heap or off it, before it begins.
    pub fn reserve(&self, bytes: usize) -> Result<(), Signal> {
        if bytes / size_of::<Cell>() > self.free_cells() { Err(Signal::OutOfMemory) } else { Ok(()) }
    }

    /// As `reserve`, for a compound term. The slack has room for any small one.
    #[inline]
    pub(crate) fn reserve_compound(&self, arity: usize) -> Result<(), Signal> {
        const SMALL: usize = 1 << 10;
        if arity <= SMALL { Ok(()) } else { self.reserve(arity * size_of::<Cell>()) }
    }

    #[inline]
    pub fn used_bytes(&self) -> usize {
        self.regions_in_use().iter().map(|(_, used)| used).sum::<usize>() + self.bags.bytes()
    }

    /// A bound on the size of any term here that has no cycles and shares nothing.
    #[inline]
    pub(crate) fn reachable_cells(&self) -> usize {
        self.heap_top.get().cells_above(self.heap_base) + self.window.cells
    }

    /// Follows references to a value or to an unbound variable.
    #[inline(always)]
    pub fn resolve(&self, mut cell: Cell) -> Cell {
        while cell.is(Tag::Reference) {
            if !self.owns(cell.untag(Tag::Reference)) {
                return self.resolve_foreign(cell);
            }
            let next = cell.untag(Tag::Reference).read();
            if next == cell {
                break;
            }
            cell = next;
        }
        cell
    }

    /// Follows references for as long as they lead to this machine's own cells. Unlike `resolve` it
    /// never waits or gives up, and a tracked search does not count it as reading.
    #[inline(always)]
    pub(crate) fn shorten(&self, mut cell: Cell) -> Cell {
        while cell.is(Tag::Reference) && self.owns(cell.untag(Tag::Reference)) {
            let next = cell.untag(Tag::Reference).read();
            if next == cell {
                break;
            }
            cell = next;
        }
        cell
    }

    #[inline(always)]
    pub(crate) fn owns(&self, address: Address) -> bool {
        address.0.wrapping_sub(self.heap_base.0) < self.heap_span
    }

    /// A thief follows references in the pinned part of its owners' heaps. What a variable there
    /// will become cannot be known, so meeting one spoils the speculation.
    #[inline(never)]
    pub(crate) fn resolve_foreign(&self, mut cell: Cell) -> Cell {
        if let Some(tracker) = &self.tracker {
            cell = self.resolve_tracked(tracker, cell);
            if !cell.is_variable() || self.owns(cell.address()) {
                return cell;
            }
        }
        loop {
            match self.window.dereference(cell) {
                Ok(value) => return value,
                Err(awaited) => cell = awaited,
            }
            if !self.wait_for_binding(cell) {
                break;
            }
        }
        self.spoil();
        Cell::NIL
    }

    #[inline(always)]
    pub(crate) fn push_trail(&mut self, entry: Cell) {
        self.trail_top.write(entry);
        self.trail_top = self.trail_top.add(1);
    }

    /// A trail entry is a reference to a variable to unbind, or an old value followed by its
    /// place tagged as a barrier.
    #[inline(always)]
    pub(crate) fn undo_to(&mut self, mark: Address) {
        let mut top = self.trail_top;
        while top > mark {
            top = top.sub(1);
            let entry = top.read();
            if entry.is(Tag::Reference) {
                entry.untag(Tag::Reference).write_shared(entry);
            } else {
                top = top.sub(1);
                entry.address().write(top.read());
            }
        }
        self.trail_top = top;
    }

    /// Overwrites a heap cell until backtracking. Only for built-ins declared as effects.
    pub fn assign(&mut self, place: Address, value: Cell) {
        self.prepare_to_overwrite(place);
        if place < self.boundary {
            self.push_trail(place.read());
            self.push_trail(Cell::pointer(Tag::Barrier, place));
            // Only a collection tidies the trail, so it comes as much sooner as the trail has grown.
            if self.heap_limit >= self.heap_top.get() {
                self.heap_limit = self.heap_limit.sub(2);
            }
        }
        place.write(value);
    }

    /// Overwrites a heap cell with a copy of a term, for good. Only for effects.
    pub fn assign_forever(&mut self, place: Address, value: Cell) {
        self.prepare_to_overwrite(place);
        let mut value = self.resolve(value);
        if value.points_to_heap() {
            value = self.copy_with_attributes(value);
            self.note_overwriting(value);
            self.freeze_heap();
            self.generations.remember(place);
        }
        place.write(value);
    }

    fn prepare_to_overwrite(&mut self, place: Address) {
        if place < self.pinned {
            self.cancel_forks();
        }
        // A stream's holder is about to lose the variable through which the collector finds it.
        let mut content = place.read();
        while content.is_variable() && content.address() > place && self.owns(content.address()) {
            let holder = content.address();
            if self.holds_young_value(holder) {
                self.freeze_heap();
                self.generations.remember(holder);
            }
            content = if holder.read() == content { Cell::NIL } else { holder.read() };
        }
    }

    /// Keeps backtracking from freeing anything that is now on the heap.
    pub fn freeze_heap(&mut self) {
        self.frozen = self.heap_top.get();
        self.update_watch();
    }

    /// Gives a resolved variable these attributes, until backtracking. Only for effects.
    pub fn set_attributes(&mut self, variable: Cell, attributes: Cell) {
        if !self.has_attributes {
            self.has_attributes = true;
            self.leave_native_code();
            self.cancel_forks();
            self.update_watch();
        }
        if self.attributes(variable).is_some() {
            return self.assign(variable.address().add(1), attributes);
        }
        let start = self.allocate(3);
        start.write(Cell::ATTRIBUTED);
        start.add(2).write(attributes);
        self.bind(variable, start.add(1).unbind());
    }

    /// Makes a resolved attributed variable plain again, waking nothing.
    pub fn remove_attributes(&mut self, variable: Cell) {
        let woken = self.pending_goals.len();
        self.bind(variable, self.variable());
        self.pending_goals.truncate(woken);
    }

    /// Queues the hooks of a variable being bound. Returns where the queued goal holds the value.
    pub(crate) fn wake(&mut self, attributes: Cell, value: Cell) -> Address {
        let goal = self.compound(Atom::WAKE, &[attributes, value]);
        self.run_soon(self.compound(Atom::COLON, &[Atom::SYSTEM.cell(), goal]));
        goal.arguments().add(1)
    }

    /// Recomputes the address below which binding and backtracking take the slow path.
    pub(crate) fn update_watch(&mut self) {
        self.watch = if self.has_attributes || self.tracker.is_some() {
            Address::HIGHEST
        } else {
            self.pinned.max(self.frozen).max(self.generations.tenured)
        };
        self.boundary = self.choice.heap().max(self.watch);
    }
}
