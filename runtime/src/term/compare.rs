//! The standard order of terms.

use super::walk::CycleGuard;
use super::{BoxKind, Cell, Tag, View};
use crate::machine::Machine;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cmp::Ordering;

impl Machine {
    #[inline]
    pub fn compare(&self, left: Cell, right: Cell) -> Ordering {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left.both_small(right) {
            return left.small_value().cmp(&right.small_value());
        }
        self.compare_pairwise::<false>(left, right, |left, right| self.compare_top(left, right))
    }

    #[inline]
    pub fn identical(&self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        left == right
            || left.tag() == right.tag()
                && (left.is_compound() || left.is(Tag::Boxed))
                && self.compare(left, right).is_eq()
    }

    /// Whether two terms are the same but for the names of their variables.
    pub fn is_variant(&self, left: Cell, right: Cell) -> bool {
        let (mut forward, mut backward) = (FxHashMap::default(), FxHashMap::default());
        self.compare_pairwise::<true>(left, right, |left, right| {
            if !left.is_variable() || !right.is_variable() {
                return self.compare_top(left, right);
            }
            let matched = *forward.entry(left).or_insert(right) == right
                && *backward.entry(right).or_insert(left) == left;
            if matched { Ordering::Equal } else { Ordering::Less }
        })
        .is_eq()
    }

    /// Walks two terms side by side until `order` tells two subterms apart by their tops. A subterm
    /// that both share is passed over, unless `WALKS_SHARED`.
    fn compare_pairwise<const WALKS_SHARED: bool>(
        &self,
        left: Cell,
        right: Cell,
        mut order: impl FnMut(Cell, Cell) -> Ordering,
    ) -> Ordering {
        let mut guard = CycleGuard::new(self);
        let mut pending: SmallVec<[(Cell, Cell); 16]> = SmallVec::new();
        let (mut pair, mut steps) = ((left, right), 0);
        let ordering = loop {
            let (left, right) = (self.resolve(pair.0), self.resolve(pair.1));
            let ordering = order(left, right);
            steps += 1;
            if ordering.is_ne() {
                break ordering;
            }
            if left.is_compound() && (WALKS_SHARED || left != right) && guard.is_new(self, (left, right)) {
                for index in (1..left.arity()).rev() {
                    pending.push((left.raw_argument(index), right.raw_argument(index)));
                }
                pair = (left.raw_argument(0), right.raw_argument(0));
            } else if let Some(next) = pending.pop() {
                pair = next;
            } else {
                break Ordering::Equal;
            }
        };
        self.spend(steps);
        ordering
    }

    #[inline]
    fn compare_top(&self, left: Cell, right: Cell) -> Ordering {
        if left == right {
            return Ordering::Equal;
        }
        if left.both_small(right) {
            return left.small_value().cmp(&right.small_value());
        }
        if let (Some(first), Some(second)) = (left.functor(), right.functor()) {
            if first == second {
                return Ordering::Equal;
            }
            return first
                .arity()
                .cmp(&second.arity())
                .then_with(|| self.name(first.name()).cmp(self.name(second.name())));
        }
        rank(left).cmp(&rank(right)).then_with(|| match (self.view(left), self.view(right)) {
            (View::String(first), View::String(second)) => first.cmp(second),
            (View::Float(first), View::Float(second)) => {
                second.is_nan().cmp(&first.is_nan()).then(first.total_cmp(&second))
            }
            _ if left.is_number() && right.is_number() => self.order_numbers(left, right),
            _ => left.0.cmp(&right.0),
        })
    }

    /// By value, a float before an equal integer; in strict ISO, every float before every integer.
    fn order_numbers(&self, left: Cell, right: Cell) -> Ordering {
        let by_type = left.is_integer().cmp(&right.is_integer());
        if by_type.is_ne() && self.engine.flags.is_iso() {
            return by_type;
        }
        self.compare_numbers(left, right).unwrap_or(by_type).then(by_type)
    }
}

fn rank(term: Cell) -> u8 {
    match term.tag() {
        Tag::Reference => 0,
        Tag::Boxed if term.box_kind() == Some(BoxKind::String) => 2,
        Tag::Atom => 3,
        Tag::List | Tag::Structure => 4,
        _ => 1,
    }
}
