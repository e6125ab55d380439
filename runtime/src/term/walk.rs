//! Walks over all of a term.

use super::Cell;
use crate::machine::{LONG_PASS, Machine};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::hash::Hash;
use std::ops::ControlFlow;

/// Remembers what a walk has seen, but only once it has gone on for longer than any term without
/// cycles or sharing could make it, so that ordinary terms pay for no hashing.
pub(super) struct CycleGuard<K> {
    steps: usize,
    /// The step at which it next has anything to do.
    next_stop: usize,
    unchecked: usize,
    seen: Option<FxHashSet<K>>,
}

impl<K: Hash + Eq> CycleGuard<K> {
    #[inline]
    pub fn new(machine: &Machine) -> Self {
        let unchecked = machine.reachable_cells() / 2;
        CycleGuard { steps: 0, next_stop: unchecked.min(LONG_PASS), unchecked, seen: None }
    }

    /// How far the walk has gone.
    #[inline]
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Takes a step, which may break the walk off.
    #[inline]
    pub fn is_new(&mut self, machine: &Machine, key: K) -> bool {
        self.steps += 1;
        self.steps < self.next_stop || self.stop_at(machine, key)
    }

    #[inline(never)]
    fn stop_at(&mut self, machine: &Machine, key: K) -> bool {
        machine.pace(self.steps);
        self.next_stop = self.unchecked.min(self.steps + LONG_PASS);
        self.steps <= self.unchecked || self.seen.get_or_insert_default().insert(key)
    }
}

impl Machine {
    /// Visits the unbound variables depth first, from left to right, some perhaps many times.
    pub fn walk_variables(
        &self,
        term: Cell,
        mut visit: impl FnMut(Cell) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut guard, mut steps) = (CycleGuard::new(self), 0);
        let mut pending: SmallVec<[Cell; 32]> = smallvec::smallvec![term];
        while let Some(term) = pending.pop() {
            let term = self.resolve(term);
            if term.is_variable() {
                if visit(term).is_break() {
                    self.spend(steps);
                    return ControlFlow::Break(());
                }
            } else if term.is_compound() && guard.is_new(self, term) {
                steps += term.arity();
                let arguments = (0..term.arity()).rev().map(|index| term.raw_argument(index));
                pending.extend(arguments.filter(|argument| !argument.is_atomic()));
            }
        }
        self.spend(steps);
        ControlFlow::Continue(())
    }

    /// The distinct unbound variables, in the order of their first occurrence.
    pub fn variables(&self, term: Cell) -> Vec<Cell> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let _ = self.walk_variables(term, |variable| {
            if seen.insert(variable) {
                found.push(variable);
                self.pace(found.len());
            }
            ControlFlow::Continue(())
        });
        found
    }

    pub fn is_ground(&self, term: Cell) -> bool {
        self.walk_variables(term, |_| ControlFlow::Break(())).is_continue()
    }

    /// The compound terms at which the cycles of a term close; none if it is acyclic.
    pub fn cycle_heads(&self, term: Cell) -> Vec<Cell> {
        const SHORT_WALK: usize = 4096;
        /// About how much slower a walk is that remembers what it has seen.
        const HASHING: usize = 32;
        // The quick walk ends only on trees, so the two take turns, with more steps each time.
        let mut steps = SHORT_WALK;
        loop {
            if self.is_tree_within(term, steps) {
                return Vec::new();
            }
            if let Some(heads) = self.cycle_heads_within(term, steps / HASHING) {
                return heads;
            }
            steps *= 4;
        }
    }

    fn cycle_heads_within(&self, term: Cell, steps: usize) -> Option<Vec<Cell>> {
        #[derive(PartialEq)]
        enum State {
            OnPath,
            Head,
            Done,
        }
        let (mut heads, mut states) = (Vec::new(), FxHashMap::default());
        let root = self.resolve(term);
        let mut path = vec![(root, 0)];
        states.insert(root, State::OnPath);
        for step in 1..=steps {
            self.pace(step);
            let Some((parent, index)) = path.pop() else { return Some(heads) };
            if index == parent.arity() {
                states.insert(parent, State::Done);
                continue;
            }
            path.push((parent, index + 1));
            let child = self.argument(parent, index);
            match states.get(&child) {
                None if child.is_compound() => {
                    states.insert(child, State::OnPath);
                    path.push((child, 0));
                }
                Some(State::OnPath) => {
                    states.insert(child, State::Head);
                    heads.push(child);
                }
                _ => {}
            }
        }
        None
    }

    pub fn is_acyclic(&self, term: Cell) -> bool {
        self.cycle_heads(term).is_empty()
    }

    /// Whether the term, written out in full, has no more than `limit` subterms.
    pub(crate) fn is_tree_within(&self, term: Cell, limit: usize) -> bool {
        let mut pending: SmallVec<[Cell; 32]> = smallvec::smallvec![term];
        let (mut count, mut step) = (0, 0);
        while let Some(term) = pending.pop() {
            step += 1;
            self.pace(step);
            let term = self.resolve(term);
            count += term.arity();
            if count > limit {
                break;
            }
            pending.extend(
                (0..term.arity()).map(|index| term.raw_argument(index)).filter(|cell| !cell.is_atomic()),
            );
        }
        self.spend(count);
        count <= limit
    }
}
