//! Sets of a clause's variables. Every step has one, so a long clause needs them to stay small.
//! Variables are numbered as they are met, which makes most sets a few runs of numbers.

use super::Variable;
use std::ops::Range;

const BITS: usize = u64::BITS as usize;

#[derive(Clone, Default)]
pub struct Variables {
    /// A bit for each of the lowest numbers, which are all that most clauses have.
    low: u64,
    /// The others, ascending. No two runs touch.
    runs: Vec<Range<Variable>>,
}

impl Variables {
    pub fn contains(&self, variable: Variable) -> bool {
        if variable < BITS {
            return self.low >> variable & 1 != 0;
        }
        let position = self.runs.partition_point(|run| run.end <= variable);
        self.runs.get(position).is_some_and(|run| run.start <= variable)
    }

    pub fn insert(&mut self, variable: Variable) {
        if variable < BITS { self.low |= 1 << variable } else { self.insert_run(variable..variable + 1) }
    }

    fn insert_run(&mut self, new: Range<Variable>) {
        let first = self.runs.partition_point(|run| run.end < new.start);
        let end = self.runs.partition_point(|run| run.start <= new.end);
        let touched = self.runs[first..end].iter();
        let merged = touched.fold(new, |all, run| all.start.min(run.start)..all.end.max(run.end));
        self.runs.splice(first..end, [merged]);
    }

    pub fn union_with(&mut self, other: &Variables) {
        self.low |= other.low;
        if self.runs.is_empty() {
            return self.runs.clone_from(&other.runs);
        }
        other.runs.iter().for_each(|run| self.insert_run(run.clone()));
    }

    pub fn intersect_with(&mut self, other: &Variables) {
        self.low &= other.low;
        for own in std::mem::take(&mut self.runs) {
            let first = other.runs.partition_point(|run| run.end <= own.start);
            let overlapping = other.runs[first..].iter().take_while(|run| run.start < own.end);
            self.runs.extend(overlapping.map(|run| own.start.max(run.start)..own.end.min(run.end)));
        }
    }

    /// In ascending order.
    pub fn iter(&self) -> impl Iterator<Item = Variable> {
        let words = std::iter::successors(Some(self.low), |word| Some(word & word.wrapping_sub(1)));
        let low = words.take_while(|&word| word != 0).map(|word| word.trailing_zeros() as Variable);
        low.chain(self.runs.iter().cloned().flatten())
    }
}

impl FromIterator<Variable> for Variables {
    fn from_iter<I: IntoIterator<Item = Variable>>(variables: I) -> Variables {
        let mut set = Variables::default();
        variables.into_iter().for_each(|variable| set.insert(variable));
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn agrees_with_a_tree_on_all_small_sets_around_the_last_bit() {
        let members = |mask: usize| (0..7).filter(move |bit| mask >> bit & 1 != 0).map(|bit| BITS - 1 + bit);
        for (left, right) in (0..128).flat_map(|left| (0..128).map(move |right| (left, right))) {
            let trees: [BTreeSet<_>; 2] = [members(left).collect(), members(right).collect()];
            let (mut union, other): (Variables, Variables) =
                (members(left).collect(), members(right).rev().collect());
            let mut intersection = union.clone();
            union.union_with(&other);
            intersection.intersect_with(&other);

            assert!(union.iter().eq(trees[0].union(&trees[1]).copied()));
            assert!(intersection.iter().eq(trees[0].intersection(&trees[1]).copied()));
            assert!((0..2 * BITS).filter(|&variable| other.contains(variable)).eq(members(right)));
            assert!(union.runs.windows(2).all(|pair| pair[0].end < pair[1].start));
        }
    }
}
