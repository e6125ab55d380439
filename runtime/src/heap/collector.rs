//! Mark and slide. Cells keep their order, on which choice points and variable order depend.

use super::bitmap::Bitmap;
use super::marker::{Marker, Survivors};
use crate::code::Code;
use crate::machine::{Choice, Environment, Machine};
use crate::term::{Address, Cell, Tag};

/// Environments and choice points walked between two looks at whether to go on.
const FRAMES_BETWEEN_LOOKS: usize = 1 << 16;

/// The part of a machine to collect: everything older is taken to be live, and does not move.
#[derive(Clone, Copy)]
pub struct Floor {
    pub heap: Address,
    /// Every older cell that may point above `heap` is on the trail from here up, or remembered.
    pub trail: Address,
}

/// What one collection may leave undone.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// It gives up once it has met this many live terms.
    pub budget: usize,
    /// It gives up if the machine is wanted, as by a time limit.
    pub may_be_interrupted: bool,
    /// Garbage that is too little to be worth moving the rest for may stay.
    pub may_leave_garbage: bool,
}

impl Leeway {
    pub const NONE: Leeway =
        Leeway { budget: usize::MAX, may_be_interrupted: false, may_leave_garbage: false };
}

/// The places outside the collected cells that may point into them.
struct Roots {
    slots: Bitmap,
    old_places: Vec<Address>,
}

impl Machine {
    /// Collects above the floor, at a safepoint. Returns false if it gave up, which changes nothing.
    pub(super) fn collect_above(&mut self, floor: Floor, leeway: Leeway) -> bool {
        let top = self.heap_top.get();
        let Some((roots, mut survivors)) = self.mark_above(floor, leeway) else { return false };
        if cfg!(debug_assertions) {
            self.verify_heap(|place| place < floor.heap || survivors.live.contains(place));
        }
        let (cells, live) = (top.cells_above(floor.heap), survivors.live.count());
        if leeway.may_leave_garbage && cells - live < (cells + self.stack_cells()) / 8 {
            // Tidying the trail walks the choice points, which a short one does not repay.
            if self.trail_top.cells_above(floor.trail) > self.stack_cells() / 8 {
                survivors.live.fill(top);
                survivors.live.count();
                self.compact_trail(floor, &survivors);
            }
        } else {
            self.compact_trail(floor, &survivors);
            self.forward_roots(&roots, &survivors);
            survivors.slide();
            self.heap_top.set(floor.heap.add(live));
        }
        if cfg!(debug_assertions) {
            self.verify_heap(|_| true);
        }
        true
    }

    fn mark_above(&mut self, floor: Floor, leeway: Leeway) -> Option<(Roots, Survivors)> {
        let mut loose = Vec::new();
        self.for_each_loose_root(|root| loose.push(*root));
        let may_go_on = || !leeway.may_be_interrupted || self.check_interruption().is_ok();
        let slots = self.live_slots_while(&may_go_on)?;
        let old_places = self.old_places(floor);
        let mut marker =
            Marker::new(floor.heap..self.heap_top.get(), self.has_attributes, leeway.budget, &may_go_on);
        slots.for_each_while(&may_go_on, |place| marker.mark(place.read()))?;
        old_places.iter().for_each(|place| marker.mark(place.read()));
        loose.into_iter().for_each(|root| marker.mark(root));
        for_each_entry(floor.trail, self.trail_top, |_, old| {
            old.into_iter().for_each(|old| marker.mark(old))
        });
        Some((Roots { slots, old_places }, marker.finish()?))
    }

    fn forward_roots(&mut self, roots: &Roots, survivors: &Survivors) {
        roots.slots.for_each(|place| place.write(survivors.forward(place.read())));
        roots.old_places.iter().for_each(|place| place.write_shared(survivors.forward(place.read())));
        self.for_each_loose_root(|root| *root = survivors.forward(*root));
        self.choice.chain().for_each(|choice| choice.set_heap(survivors.forward_mark(choice.heap())));
        self.frozen = survivors.forward_mark(self.frozen);
    }

    /// The cells that the machine holds outside its stack.
    pub(crate) fn for_each_loose_root(&mut self, mut visit: impl FnMut(&mut Cell)) {
        self.registers[..self.live_registers].iter_mut().for_each(&mut visit);
        self.pending_goals.iter_mut().for_each(&mut visit);
        self.cleanups.iter_mut().for_each(|cleanup| visit(&mut cleanup.goal));
        self.globals.values_mut().for_each(visit);
    }

    /// Visits the words of the stack that hold terms still needed.
    pub(crate) fn for_each_live_slot(&self, visit: impl FnMut(Address)) {
        self.live_slots_while(&|| true).inspect(|slots| slots.for_each(visit));
    }

    fn live_slots_while(&self, may_go_on: &dyn Fn() -> bool) -> Option<Bitmap> {
        let mut slots = Bitmap::new(self.stack_top(), self.memory.stack.origin);
        let mut visited = Bitmap::new(self.stack_top(), self.memory.stack.origin);
        let mut frames = 0_usize;
        let mut walk = |slots: &mut Bitmap, mut environment: Environment, mut continuation: Code| {
            while environment != Environment::NONE {
                frames += 1;
                (!frames.is_multiple_of(FRAMES_BETWEEN_LOOKS) || may_go_on()).then_some(())?;
                for &slot in &continuation.site().live {
                    slots.insert(environment.slot(slot.into()));
                }
                if !visited.insert(environment.0) {
                    break;
                }
                (environment, continuation) = (environment.parent(), environment.continuation());
            }
            Some(())
        };
        walk(&mut slots, self.environment, self.continuation)?;
        for choice in self.choice.chain() {
            (0..choice.arity()).for_each(|index| _ = slots.insert(choice.argument(index)));
            walk(&mut slots, choice.environment(), choice.continuation())?;
        }
        Some(slots)
    }

    /// The cells below the floor that point above it, each once.
    fn old_places(&self, floor: Floor) -> Vec<Address> {
        let mut places = self.generations.remembered().to_vec();
        for_each_entry(floor.trail, self.trail_top, |place, _| {
            // A stream's holders may lie below the floor too. They are found through their variables.
            let next = |cell: &Address| {
                let content = Some(cell.read()).filter(|content| content.is_variable())?.address();
                (content > place && content != *cell && self.owns(content)).then_some(content)
            };
            places.extend(std::iter::successors(Some(place), next));
        });
        let young = floor.heap..self.heap_top.get();
        places.retain(|&place| {
            place < floor.heap && place.read().points_to_heap() && young.contains(&place.read().address())
        });
        places.sort_unstable();
        places.dedup();
        places
    }

    /// Drops the entries that no choice point, and no later collection under a pin, will need.
    fn compact_trail(&mut self, floor: Floor, survivors: &Survivors) {
        let mut choices: Vec<Choice> = Vec::new();
        for choice in self.choice.chain() {
            choices.push(choice);
            if choice.trail() < floor.trail {
                break;
            }
        }
        let mut target = floor.trail;
        while let Some(choice) = choices.pop() {
            let (start, end) = (choice.trail(), choices.last().map_or(self.trail_top, |next| next.trail()));
            if start >= floor.trail {
                choice.set_trail(target);
            }
            let needed_below = choice.heap().max(self.pinned).max(self.frozen);
            let mut assigned = rustc_hash::FxHashSet::default();
            for_each_entry(start.max(floor.trail), end, |place, old| {
                if place >= needed_below || place >= floor.heap && !survivors.live.contains(place) {
                    return;
                }
                // Backtracking needs only the value from before the first assignment.
                if old.is_some() && !assigned.insert(place.0) {
                    return;
                }
                let tag = old.map_or(Tag::Reference, |old| {
                    target.write(survivors.forward(old));
                    target = target.add(1);
                    Tag::Barrier
                });
                target.write(Cell::pointer(tag, survivors.forward_mark(place)));
                target = target.add(1);
            });
        }
        self.trail_top = target;
    }
}

/// Visits trail entries, oldest first, as their place and, for an assignment, the old value.
pub fn for_each_entry(mut position: Address, end: Address, mut visit: impl FnMut(Address, Option<Cell>)) {
    while position < end {
        let (first, second) = (position.read(), position.add(1));
        if second < end && second.read().is(Tag::Barrier) {
            position = position.add(2);
            visit(second.read().address(), Some(first));
        } else {
            position = second;
            visit(first.address(), None);
        }
    }
}
