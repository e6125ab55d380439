//! Unification, and the binding of variables.

use super::walk::CycleGuard;
use super::{Address, Cell, Tag};
use crate::machine::{Machine, escape_with};
use std::ops::ControlFlow;

/// How deep `unify_shallow` may go on the native stack before the general loop takes over.
const SHALLOW_DEPTH: u32 = 4;
/// How many last arguments it may follow, so that it ends on cyclic terms.
const SHALLOW_LENGTH: u32 = 32;
/// In place of the steps taken, when a failure only means that an inner part has given up.
const GIVEN_UP: usize = usize::MAX;

impl Machine {
    /// Binds a resolved, unbound variable.
    #[inline(always)]
    pub fn bind(&mut self, variable: Cell, value: Cell) {
        let address = variable.untag(Tag::Reference);
        if address < self.boundary {
            if address < self.watch {
                self.bind_watched(address, value);
                return;
            }
            self.push_trail(variable);
        }
        address.write(value);
    }

    /// Binds a variable that may have attributes, or that a thief may see, or in a tracked search.
    /// Returns the cells that now hold the value.
    #[cold]
    #[inline(never)]
    fn bind_watched(&mut self, address: Address, value: Cell) -> [Address; 2] {
        let mut holders = [address; 2];
        if let Some(attributes) = self.attributes(Cell::reference(address)) {
            holders[1] = self.wake(attributes, value);
        }
        let (newest, heap, trail) = (self.choice, self.heap_top.get(), self.trail_top);
        let stamped = self
            .tracker
            .as_mut()
            .and_then(|tracker| tracker.stamp(address, value.is_compound(), newest, heap, trail));
        self.push_trail(Cell::reference(address));
        if stamped.is_some() || address < self.pinned {
            // A thief stops at a reference above the pin, so it never sees a later binding.
            holders = [stamped.unwrap_or_else(|| self.hidden_cell(address)); 2];
            address.bind_through(holders[0], value);
        } else {
            address.write(value);
        }
        holders
    }

    /// Binds a watched variable to the term that the caller is about to build at the heap's top.
    #[cold]
    #[inline(never)]
    pub(crate) fn bind_to_next_term(&mut self, variable: Cell, tag: Tag) {
        for holder in self.bind_watched(variable.address(), Cell::pointer(tag, self.heap_top.get())) {
            holder.write(Cell::pointer(tag, self.heap_top.get()));
        }
    }

    #[inline(always)]
    fn bind_variables(&mut self, left: Cell, right: Cell) {
        let (older, younger) = if left.0 < right.0 { (left, right) } else { (right, left) };
        if self.has_attributes && self.attributes(younger).is_some() && self.attributes(older).is_none() {
            self.bind(older, younger);
        } else {
            self.bind(younger, older);
        }
    }

    /// On failure some bindings may remain, for backtracking to undo.
    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left.is_variable() && !right.is_variable() {
            self.bind(left, right);
            return true;
        }
        self.unify_shallow(left, right, SHALLOW_DEPTH)
    }

    /// Settles two resolved terms unless both are compound.
    #[inline(always)]
    fn unify_top(&mut self, left: Cell, right: Cell) -> Option<bool> {
        if left == right {
        } else if left.is_variable() {
            if right.is_variable() { self.bind_variables(left, right) } else { self.bind(left, right) }
        } else if right.is_variable() {
            self.bind(right, left);
        } else if left.tag() != right.tag() {
            return Some(false);
        } else if left.is_compound() {
            return (left.is(Tag::Structure) && left.address().read() != right.address().read())
                .then_some(false);
        } else {
            return Some(left.is(Tag::Boxed) && left.same_box(right));
        }
        Some(true)
    }

    /// For two resolved terms.
    fn unify_shallow(&mut self, mut left: Cell, mut right: Cell, depth: u32) -> bool {
        if let Some(settled) = self.unify_top(left, right) {
            return settled;
        }
        'compounds: for _ in 0..SHALLOW_LENGTH {
            let (mut lefts, mut rights) = (left.arguments(), right.arguments());
            let mut remaining =
                if left.is(Tag::List) { 2 } else { lefts.sub(1).read().header_functor().arity() };
            while remaining > 0 {
                (left, right) = (self.resolve(lefts.read()), self.resolve(rights.read()));
                let unified = match self.unify_top(left, right) {
                    Some(settled) => settled,
                    None if remaining == 1 => continue 'compounds,
                    None if depth == 0 => return self.unify_rest(lefts, rights, remaining, depth),
                    None if self.unify_shallow(left, right, depth - 1) => true,
                    None => {
                        let has_given_up = depth == SHALLOW_DEPTH && self.effort.unifying == GIVEN_UP;
                        return has_given_up && self.unify_rest(lefts, rights, remaining, depth);
                    }
                };
                if !unified {
                    return false;
                }
                (lefts, rights, remaining) = (lefts.add(1), rights.add(1), remaining - 1);
            }
            return true;
        }
        self.unify_last(left, right, depth)
    }

    #[inline(never)]
    fn unify_last(&mut self, left: Cell, right: Cell, depth: u32) -> bool {
        self.unify_part(vec![(left, right)], depth)
    }

    #[inline(never)]
    fn unify_rest(&mut self, lefts: Address, rights: Address, count: usize, depth: u32) -> bool {
        let pairs = (0..count).rev().map(|index| (lefts.add(index).read(), rights.add(index).read()));
        self.unify_part(pairs.collect(), depth)
    }

    /// Inner parts forget what they have seen, so terms with cycles or sharing could start millions.
    /// Once they have cost more than the heap explains they give up, and the outermost does it all.
    fn unify_part(&mut self, pending: Vec<(Cell, Cell)>, depth: u32) -> bool {
        if depth == SHALLOW_DEPTH {
            self.effort.unifying = 0;
        } else if self.effort.unifying > 2 * self.reachable_cells() {
            self.effort.unifying = GIVEN_UP;
            return false;
        }
        let mut guard = CycleGuard::new(self);
        let unified = self.unify_deep::<false>(pending, &mut guard);
        self.spend(guard.steps());
        self.effort.unifying += if depth == SHALLOW_DEPTH { 0 } else { guard.steps() };
        unified
    }

    pub fn unify_with_occurs_check(&mut self, left: Cell, right: Cell) -> bool {
        self.unify_deep::<true>(vec![(left, right)], &mut CycleGuard::new(self))
    }

    #[inline(always)]
    fn unify_deep<const OCCURS_CHECK: bool>(
        &mut self,
        mut pending: Vec<(Cell, Cell)>,
        guard: &mut CycleGuard<(Cell, Cell)>,
    ) -> bool {
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.resolve(left), self.resolve(right));
            if OCCURS_CHECK
                && (self.toil().map_err(escape_with).is_err()
                    || self.occurs_in(left, right)
                    || self.occurs_in(right, left))
            {
                return false;
            }
            match self.unify_top(left, right) {
                Some(false) => return false,
                None if guard.is_new(self, (left, right)) => {
                    let indices = (0..left.arity()).rev();
                    pending
                        .extend(indices.map(|index| (left.raw_argument(index), right.raw_argument(index))));
                }
                _ => {}
            }
        }
        true
    }

    fn occurs_in(&self, variable: Cell, term: Cell) -> bool {
        let stop_at_it =
            |found| if found == variable { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        variable.is_variable() && term.is_compound() && self.walk_variables(term, stop_at_it).is_break()
    }

    /// Runs `attempt`, then undoes its bindings and forgets the goals that they woke. Terms that
    /// it made stay on the heap.
    pub fn tentatively<T>(&mut self, attempt: impl FnOnce(&mut Machine) -> T) -> T {
        let (boundary, trail, woken) = (self.boundary, self.trail_top, self.pending_goals.len());
        self.boundary = Address::HIGHEST;
        let result = attempt(self);
        self.undo_to(trail);
        self.pending_goals.truncate(woken);
        self.boundary = boundary;
        result
    }

    /// The bindings that unifying two terms would make, as variable and value, oldest first.
    pub fn unifier(&mut self, left: Cell, right: Cell) -> Option<Vec<(Cell, Cell)>> {
        self.tentatively(|machine| {
            let start = machine.trail_top;
            machine.unify(left, right).then(|| {
                let bound = (0..machine.trail_top.cells_above(start)).map(|index| start.add(index).read());
                bound.map(|variable| (variable, variable.address().read())).collect()
            })
        })
    }
}
