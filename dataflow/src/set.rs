//! Bit sets that allocate only for members of 64 and above.

use std::fmt;
use std::marker::PhantomData;

const BITS: usize = u64::BITS as usize;

/// Literals of one clause body, numbered in source order.
pub type LiteralSet = IndexSet<Literals>;
/// Variables of one clause or one activation.
pub type VariableSet = IndexSet<Variables>;

pub enum Literals {}
pub enum Variables {}

/// A set of small numbers. `Kind` keeps sets of different things apart.
pub struct IndexSet<Kind> {
    first: u64,
    /// The words after the first. It may end in zeros.
    spill: Box<[u64]>,
    kind: PhantomData<Kind>,
}

impl<Kind> IndexSet<Kind> {
    #[inline]
    pub fn new() -> Self {
        Self::from_word(0)
    }

    #[inline]
    fn from_word(first: u64) -> Self {
        Self { first, spill: Box::default(), kind: PhantomData }
    }

    /// Every number less than `end`.
    #[inline]
    pub fn below(end: usize) -> Self {
        let word = |index: usize| match end - index * BITS {
            count @ ..BITS => (1 << count) - 1,
            _ => u64::MAX,
        };
        let mut set = Self::from_word(word(0));
        if end > BITS {
            set.spill = (1..end.div_ceil(BITS)).map(word).collect();
        }
        set
    }

    /// Returns whether `index` is new to the set.
    #[inline]
    pub fn insert(&mut self, index: usize) -> bool {
        let word = if index < BITS {
            &mut self.first
        } else {
            self.grow(index / BITS);
            &mut self.spill[index / BITS - 1]
        };
        let added = *word & bit(index) == 0;
        *word |= bit(index);
        added
    }

    /// Returns whether `index` was in the set.
    #[inline]
    pub fn remove(&mut self, index: usize) -> bool {
        let present = self.contains(index);
        if index < BITS {
            self.first &= !bit(index);
        } else if present {
            self.spill[index / BITS - 1] &= !bit(index);
        }
        present
    }

    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.word(index / BITS) & bit(index) != 0
    }

    #[inline]
    pub fn highest(&self) -> Option<usize> {
        match self.spill.iter().rposition(|&word| word != 0) {
            Some(index) => Some((index + 1) * BITS + self.spill[index].ilog2() as usize),
            None => self.first.checked_ilog2().map(|index| index as usize),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.first == 0 && self.spill.iter().all(|&word| word == 0)
    }

    #[inline]
    pub fn len(&self) -> usize {
        let spilled: u32 = self.spill.iter().map(|word| word.count_ones()).sum();
        (self.first.count_ones() + spilled) as usize
    }

    #[inline]
    pub fn union_with(&mut self, other: &Self) {
        self.first |= other.first;
        if let Some(last) = other.spill.iter().rposition(|&word| word != 0) {
            self.grow(last + 1);
            for (ours, theirs) in self.spill.iter_mut().zip(&other.spill) {
                *ours |= theirs;
            }
        }
    }

    /// Removes every member of `other`.
    #[inline]
    pub fn subtract(&mut self, other: &Self) {
        self.first &= !other.first;
        for (ours, theirs) in self.spill.iter_mut().zip(&other.spill) {
            *ours &= !theirs;
        }
    }

    /// Keeps only the members of `other`.
    #[inline]
    pub fn intersect_with(&mut self, other: &Self) {
        self.first &= other.first;
        for (index, ours) in (1..).zip(&mut self.spill) {
            *ours &= other.word(index);
        }
    }

    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        self.first & other.first != 0
            || self.spill.iter().zip(&other.spill).any(|(ours, theirs)| ours & theirs != 0)
    }

    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        self.first & !other.first == 0
            && (1..).zip(&self.spill).all(|(index, word)| word & !other.word(index) == 0)
    }

    /// The members in ascending order.
    #[inline]
    pub fn iter(&self) -> Indices<'_> {
        Indices { word: self.first, base: 0, rest: &self.spill }
    }

    /// The least member that is at least `start`.
    #[inline]
    pub fn first_from(&self, start: usize) -> Option<usize> {
        let index = start / BITS;
        let word = self.word(index) & (u64::MAX << (start % BITS));
        let rest = self.spill.get(index..).unwrap_or_default();
        Indices { word, base: index * BITS, rest }.next()
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        match index.checked_sub(1) {
            None => self.first,
            Some(index) => self.spill.get(index).copied().unwrap_or(0),
        }
    }

    fn grow(&mut self, words: usize) {
        if words > self.spill.len() {
            let mut spill = vec![0; words.max(2 * self.spill.len())];
            spill[..self.spill.len()].copy_from_slice(&self.spill);
            self.spill = spill.into();
        }
    }
}

#[inline]
fn bit(index: usize) -> u64 {
    1 << (index % BITS)
}

/// The members of an [`IndexSet`], in ascending order.
#[derive(Clone, Debug)]
pub struct Indices<'set> {
    word: u64,
    base: usize,
    rest: &'set [u64],
}

impl Iterator for Indices<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while self.word == 0 {
            self.word = *self.rest.split_off_first()?;
            self.base += BITS;
        }
        let index = self.base + self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(index)
    }
}

impl<'set, Kind> IntoIterator for &'set IndexSet<Kind> {
    type Item = usize;
    type IntoIter = Indices<'set>;

    #[inline]
    fn into_iter(self) -> Indices<'set> {
        self.iter()
    }
}

impl<Kind> Extend<usize> for IndexSet<Kind> {
    fn extend<I: IntoIterator<Item = usize>>(&mut self, indices: I) {
        for index in indices {
            self.insert(index);
        }
    }
}

impl<Kind> FromIterator<usize> for IndexSet<Kind> {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        let mut set = Self::new();
        set.extend(indices);
        set
    }
}

impl<Kind> Default for IndexSet<Kind> {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl<Kind> Clone for IndexSet<Kind> {
    #[inline]
    fn clone(&self) -> Self {
        let mut set = Self::from_word(self.first);
        if !self.spill.is_empty() {
            set.spill = self.spill.clone();
        }
        set
    }
}

impl<Kind> PartialEq for IndexSet<Kind> {
    fn eq(&self, other: &Self) -> bool {
        self.is_subset(other) && other.is_subset(self)
    }
}

impl<Kind> Eq for IndexSet<Kind> {}

impl<Kind> fmt::Debug for IndexSet<Kind> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self).finish()
    }
}
