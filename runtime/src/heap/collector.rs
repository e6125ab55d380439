//! Mark and slide. Cells keep their order, on which choice points and variable order depend.

use super::bitmap::Bitmap;
use crate::code::Code;
use crate::machine::{Choice, Environment, Machine};
use crate::term::{Address, Cell, Tag};

/// The part of a machine to collect: everything older is taken to be live, and does not move.
#[derive(Clone, Copy)]
pub struct Floor {
    pub heap: Address,
    /// Every older cell that may point above `heap` is on the trail from here up, or remembered.
    pub trail: Address,
}

struct Marker {
    floor: Address,
    span: usize,
    live: Bitmap,
    pending: Vec<Cell>,
    budget: isize,
    has_attributes: bool,
}

impl Marker {
    #[inline(always)]
    fn is_young(&self, cell: Cell) -> bool {
        cell.points_to_heap() && cell.address().0.wrapping_sub(self.floor.0) < self.span
    }

    /// Marks a cell and returns its content, if that is still to be traced.
    #[inline(always)]
    fn visit(&mut self, place: Address) -> Option<Cell> {
        self.live.insert(place).then(|| place.read()).filter(|&content| self.is_young(content))
    }

    fn mark(&mut self, root: Cell) {
        let mut next = Some(root).filter(|&root| self.is_young(root));
        while let Some(cell) = next.or_else(|| self.pending.pop()) {
            self.budget -= 1;
            if self.budget < 0 {
                return;
            }
            let start = cell.address();
            next = match cell.tag() {
                Tag::Reference => {
                    if self.has_attributes && start > self.floor && start.sub(1).read() == Cell::ATTRIBUTED {
                        self.live.insert(start.sub(1));
                        self.defer(start.add(1));
                    }
                    self.visit(start)
                }
                Tag::List => self.visit_list(start),
                Tag::Structure if self.live.insert(start) => {
                    self.visit_arguments(start.add(1), start.read().header_functor().arity())
                }
                Tag::Boxed if self.live.insert(start) => {
                    (1..start.read().box_cells()).for_each(|index| _ = self.live.insert(start.add(index)));
                    None
                }
                _ => None,
            };
        }
    }

    #[inline(always)]
    fn defer(&mut self, place: Address) {
        if let Some(content) = self.visit(place) {
            self.pending.push(content);
        }
    }

    /// Runs along a list for as long as its items need no tracing.
    #[inline(always)]
    fn visit_list(&mut self, mut pair: Address) -> Option<Cell> {
        loop {
            let tail = pair.add(1).read();
            if !tail.is(Tag::List)
                || !self.is_young(tail)
                || self.is_young(pair.read())
                || !self.live.insert_pair(pair)
            {
                return self.visit_arguments(pair, 2);
            }
            (pair, self.budget) = (tail.untag(Tag::List), self.budget - 1);
        }
    }

    /// The first argument is traced first, so that a long list needs no stack.
    #[inline(always)]
    fn visit_arguments(&mut self, first: Address, count: usize) -> Option<Cell> {
        let mut next = None;
        for index in (0..count).rev() {
            if let Some(content) = self.visit(first.add(index))
                && let Some(later) = next.replace(content)
            {
                self.pending.push(later);
            }
        }
        next
    }

    #[inline(always)]
    fn forward(&self, cell: Cell) -> Cell {
        if self.is_young(cell) { Cell::pointer(cell.tag(), self.live.slide(cell.address())) } else { cell }
    }

    fn forward_mark(&self, mark: Address) -> Address {
        if mark > self.floor { self.live.slide(mark) } else { mark }
    }

    fn slide(&self) {
        #[cfg(target_arch = "x86_64")]
        if std::is_x86_feature_detected!("popcnt") && std::is_x86_feature_detected!("bmi2") {
            #[target_feature(enable = "popcnt,bmi2")]
            fn counting(marker: &Marker) {
                marker.slide_portably();
            }
            // SAFETY: the processor has just said that it has the instructions.
            return unsafe { counting(self) };
        }
        self.slide_portably();
    }

    #[inline(always)]
    fn slide_portably(&self) {
        let (mut target, mut payload) = (self.floor, 0);
        self.live.for_each(
            #[inline(always)]
            |place| {
                let mut cell = place.read();
                if payload > 0 {
                    payload -= 1;
                } else if cell.is_box_header() {
                    payload = cell.box_cells() - 1;
                } else {
                    cell = self.forward(cell);
                }
                target.write(cell);
                target = target.add(1);
            },
        );
    }
}

impl Machine {
    /// Collects above the floor, at a safepoint. Gives up, changing nothing, once it has met more
    /// than `budget` live terms.
    pub(super) fn collect_above(&mut self, floor: Floor, budget: usize, may_leave_garbage: bool) -> bool {
        let top = self.heap_top.get();
        let mut marker = Marker {
            floor: floor.heap,
            span: top.0 - floor.heap.0,
            live: Bitmap::new(floor.heap, top),
            pending: Vec::new(),
            budget: isize::try_from(budget).unwrap_or(isize::MAX),
            has_attributes: self.has_attributes,
        };
        let slots = self.live_slots();
        let old_places = self.old_places(floor);
        slots.for_each(|place| marker.mark(place.read()));
        old_places.iter().for_each(|place| marker.mark(place.read()));
        self.for_each_loose_root(|root| marker.mark(*root));
        for_each_entry(floor.trail, self.trail_top, |_, old| {
            old.into_iter().for_each(|old| marker.mark(old))
        });
        if marker.budget < 0 {
            return false;
        }

        if cfg!(debug_assertions) {
            self.verify_heap(|place| place < floor.heap || marker.live.contains(place));
        }
        let (cells, mut survivors) = (top.cells_above(floor.heap), marker.live.count());
        // Too little garbage to be worth moving the rest for is left until the next full collection.
        let is_dense = may_leave_garbage && survivors > cells - cells / 8;
        if is_dense {
            marker.live.fill(top);
            survivors = marker.live.count();
        }
        self.compact_trail(floor, &marker);
        slots.for_each(|place| place.write(marker.forward(place.read())));
        old_places.iter().for_each(|place| place.write_shared(marker.forward(place.read())));
        self.for_each_loose_root(|root| *root = marker.forward(*root));
        self.choice.chain().for_each(|choice| choice.set_heap(marker.forward_mark(choice.heap())));
        self.frozen = marker.forward_mark(self.frozen);
        if !is_dense {
            marker.slide();
        }
        self.heap_top.set(floor.heap.add(survivors));
        if cfg!(debug_assertions) {
            self.verify_heap(|_| true);
        }
        true
    }

    /// The cells that the machine holds outside its stack.
    pub(crate) fn for_each_loose_root(&mut self, mut visit: impl FnMut(&mut Cell)) {
        self.registers[..self.live_registers].iter_mut().for_each(&mut visit);
        self.pending_goals.iter_mut().for_each(&mut visit);
        self.cleanups.iter_mut().for_each(|cleanup| visit(&mut cleanup.goal));
        self.globals.values_mut().for_each(visit);
    }

    /// The words of the stack that hold terms still needed.
    pub(crate) fn live_slots(&self) -> Bitmap {
        let mut slots = Bitmap::new(self.stack_top(), self.memory.stack.origin);
        let mut visited = Bitmap::new(self.stack_top(), self.memory.stack.origin);
        let mut walk = |slots: &mut Bitmap, mut environment: Environment, mut continuation: Code| {
            while environment != Environment::NONE {
                for &slot in &continuation.site().live {
                    slots.insert(environment.slot(slot.into()));
                }
                if !visited.insert(environment.0) {
                    break;
                }
                (environment, continuation) = (environment.parent(), environment.continuation());
            }
        };
        walk(&mut slots, self.environment, self.continuation);
        for choice in self.choice.chain() {
            (0..choice.arity()).for_each(|index| _ = slots.insert(choice.argument(index)));
            walk(&mut slots, choice.environment(), choice.continuation());
        }
        slots
    }

    /// The cells below the floor that point above it, each once.
    fn old_places(&self, floor: Floor) -> Vec<Address> {
        let mut places = self.generations.remembered().to_vec();
        for_each_entry(floor.trail, self.trail_top, |place, _| {
            // A stream's holders may lie below the floor too. They are found through their variables,
            // past the newer cells that each later pin has put in between.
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
    fn compact_trail(&mut self, floor: Floor, marker: &Marker) {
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
                if place >= needed_below || place >= floor.heap && !marker.live.contains(place) {
                    return;
                }
                // Backtracking needs only the value from before the first assignment.
                if old.is_some() && !assigned.insert(place.0) {
                    return;
                }
                let tag = old.map_or(Tag::Reference, |old| {
                    target.write(marker.forward(old));
                    target = target.add(1);
                    Tag::Barrier
                });
                target.write(Cell::pointer(tag, marker.forward_mark(place)));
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
