//! Keeping the part of a heap that thieves read from moving or changing.

use crate::code::Code;
use crate::heap::for_each_entry;
use crate::machine::{Choice, Environment, Machine};
use crate::speculation::{CALL, Venture};
use crate::term::{Address, Cell};

impl Machine {
    /// The newest choice point older than the call that returns to this place.
    pub(super) fn fence_for(&mut self, environment: Environment, continuations: [Code; 2]) -> Choice {
        let newer: Vec<Choice> = self.choice.chain().take_while(|choice| choice.0 < environment.0).collect();
        let mut steps = newer.len();
        let inside = newer.partition_point(|choice| {
            let (mut caller, mut continuation) = (choice.environment(), choice.continuation());
            while caller.is_newer_than(environment) {
                (caller, continuation) = (caller.parent(), caller.continuation());
                steps += 1;
            }
            caller == environment && continuations.contains(&continuation)
        });
        self.charge_steps(steps);
        newer[..inside].last().map_or(self.choice, |oldest| oldest.previous())
    }

    /// Makes the heap as it stands readable by a thief until backtracking reaches the fence.
    /// Bindings that newer choice points could undo are hidden, as all later ones will be.
    pub(super) fn pin(&mut self, fence: Choice) -> bool {
        // Any other thief would see a stream's holders change.
        !self.forks.outlet.is_open() && self.pin_as(fence, false)
    }

    pub(super) fn pin_as(&mut self, fence: Choice, is_for_stream: bool) -> bool {
        let newer: Vec<Choice> = self.choice.chain().take_while(|&choice| choice != fence).collect();
        let settled_trail = newer.last().map_or(self.trail_top, |oldest| oldest.trail());
        let was_pinned = self.pinned != Address::NULL;
        let (mut tentative, mut has_assignment) = (Vec::new(), false);
        for_each_entry(settled_trail, self.trail_top, |place, old| {
            has_assignment |= old.is_some();
            tentative.push(place);
        });
        self.charge_steps(self.trail_top.cells_above(settled_trail) / 4);
        // Raising the newer choice points would also lift the fence of work that began inside them.
        let lifts_fence = self.forks.offers.iter().any(|offer| offer.fence.is_newer_than(fence))
            || (self.forks.prefetched.as_ref().zip(newer.last()))
                .is_some_and(|(prefetched, oldest)| oldest.heap() < prefetched.mark);
        if has_assignment || lifts_fence {
            return false;
        }
        tentative.sort_unstable();
        let contents: Vec<Cell> = tentative.iter().map(|&place| self.content_past_holder(place)).collect();
        self.forks.outlet.close_batch(&tentative);
        self.allocate(1).write(Cell::NIL);
        self.pinned = self.heap_top.get();
        if is_for_stream {
            self.open_batch();
        }
        let settled_heap = newer.last().map_or(Address::NULL, |oldest| oldest.heap());
        for (place, content) in tentative.into_iter().zip(contents) {
            self.forks.hidden.insert(place);
            let indirection = if place < settled_heap { self.hidden_cell(place) } else { self.allocate(1) };
            place.bind_through(indirection, content);
        }
        newer.iter().for_each(|choice| choice.set_heap(self.heap_top.get()));
        self.generations.rescan_trail_from(settled_trail);
        self.forks.lowest_trail =
            if was_pinned { self.forks.lowest_trail.min(settled_trail) } else { settled_trail };
        self.update_watch();
        true
    }

    /// A pinned variable is about to be bound through a cell above the pin.
    pub(super) fn note_hidden(&mut self, variable: Address) {
        /// What the slow path costs, there and in the reads that follow.
        const SLOW_BINDING: u64 = 10 * CALL;
        self.forks.hidden.insert(variable);
        self.charge(Venture::Forks, SLOW_BINDING);
    }

    /// Binds the variables that are no longer pinned directly. Native code that had never met a
    /// reference there would otherwise be compiled again, and stay slower for good.
    pub(super) fn reveal_bindings(&mut self) {
        let pinned = self.pinned;
        let freed: Vec<Address> = self.forks.hidden.extract_if(|variable| *variable >= pinned).collect();
        // The next pass over it takes as long as it has room.
        self.forks.hidden.shrink_to(2 * self.forks.hidden.len() + 16);
        for variable in freed {
            let content = variable.read();
            let is_hidden =
                content.is_variable() && content.address() > variable && self.owns(content.address());
            if is_hidden && !self.holds_young_value(content.address()) {
                variable.write(content.address().read());
            }
        }
    }

    /// Before backtracking to a choice point.
    #[inline]
    pub(crate) fn release_pins_above(&mut self, choice: Choice) {
        if choice.heap() < self.pinned {
            if self.forks.prefetched.as_ref().is_some_and(|prefetched| choice.heap() < prefetched.mark) {
                self.drop_prefetched();
            }
            self.withdraw_batches(choice);
            self.withdraw_if(true, |_, offer| choice.heap() < offer.mark);
        }
    }
}
