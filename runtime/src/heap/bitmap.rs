//! One bit for each cell of a range, with the ranks that sliding compaction needs.

use crate::term::Address;

pub struct Bitmap {
    start: Address,
    words: Vec<u64>,
    /// How many bits are set before each word; filled by `count`.
    ranks: Vec<usize>,
}

impl Bitmap {
    /// Covers `start..=end`.
    pub fn new(start: Address, end: Address) -> Bitmap {
        Bitmap { start, words: vec![0; end.cells_above(start) / 64 + 1], ranks: Vec::new() }
    }

    #[inline]
    fn position(&self, address: Address) -> (usize, u64) {
        let index = address.cells_above(self.start);
        (index / 64, 1 << (index % 64))
    }

    #[inline]
    pub fn contains(&self, address: Address) -> bool {
        let (word, bit) = self.position(address);
        self.words[word] & bit != 0
    }

    /// Returns whether the bit was clear.
    #[inline]
    pub fn insert(&mut self, address: Address) -> bool {
        let (word, bit) = self.position(address);
        let was_clear = self.words[word] & bit == 0;
        self.words[word] |= bit;
        was_clear
    }

    /// Sets this bit and the next, unless either is set or they lie in two words.
    #[inline]
    pub fn insert_pair(&mut self, address: Address) -> bool {
        let (word, bit) = self.position(address);
        let (word, both) = (&mut self.words[word], bit | bit << 1);
        let are_clear = *word & both == 0 && both != bit;
        if are_clear {
            *word |= both;
        }
        are_clear
    }

    /// Sets every bit below `end`.
    pub fn fill(&mut self, end: Address) {
        let (last, bit) = self.position(end);
        self.words[..last].fill(!0);
        self.words[last] = bit - 1;
    }

    pub fn count(&mut self) -> usize {
        let mut total = 0;
        self.ranks = Vec::with_capacity(self.words.len());
        for word in &self.words {
            self.ranks.push(total);
            total += word.count_ones() as usize;
        }
        total
    }

    /// Where an address goes when the set cells slide down to the start.
    #[inline(always)]
    pub fn slide(&self, address: Address) -> Address {
        let (word, bit) = self.position(address);
        self.start.add(self.ranks[word] + (self.words[word] & (bit - 1)).count_ones() as usize)
    }

    #[inline(always)]
    pub fn for_each(&self, visit: impl FnMut(Address)) {
        self.for_each_among(0..self.words.len(), visit);
    }

    /// `None` if it was broken off.
    pub fn for_each_while(&self, may_go_on: &dyn Fn() -> bool, mut visit: impl FnMut(Address)) -> Option<()> {
        const WORDS_BETWEEN_LOOKS: usize = 1 << 12;
        for first in (0..self.words.len()).step_by(WORDS_BETWEEN_LOOKS) {
            (first == 0 || may_go_on()).then_some(())?;
            self.for_each_among(first..self.words.len().min(first + WORDS_BETWEEN_LOOKS), &mut visit);
        }
        Some(())
    }

    #[inline(always)]
    fn for_each_among(&self, words: std::ops::Range<usize>, mut visit: impl FnMut(Address)) {
        for (index, &word) in words.clone().zip(&self.words[words]) {
            let mut rest = word;
            while rest != 0 {
                visit(self.start.add(index * 64 + rest.trailing_zeros() as usize));
                rest &= rest - 1;
            }
        }
    }
}
