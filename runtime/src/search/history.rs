//! What the current path has read and bound, in order. It answers the two questions that stamps
//! cannot: why a cut was reached, and why a variable is still unbound.

use super::levels::Levels;
use crate::term::Address;

/// How far back to look before blaming everything.
const LONGEST_SEARCH: usize = 48;

#[derive(Clone, Copy)]
pub struct Period {
    /// The heap's top when it began: newer variables were made during it or after.
    heap: Address,
    pub causes: Levels,
    /// The oldest variable bound, and the oldest bound to a compound term.
    pub oldest_bound: Address,
    oldest_holder: Address,
}

impl Period {
    fn new(heap: Address, causes: Levels) -> Period {
        Period { heap, causes, oldest_bound: Address::HIGHEST, oldest_holder: Address::HIGHEST }
    }

    fn absorb(&mut self, later: &Period) {
        self.causes |= later.causes;
        self.oldest_bound = self.oldest_bound.min(later.oldest_bound);
        self.oldest_holder = self.oldest_holder.min(later.oldest_holder);
    }
}

pub struct History {
    past: Vec<Period>,
    pub present: Period,
}

impl History {
    pub fn new() -> History {
        History { past: Vec::new(), present: Period::new(Address::HIGHEST, Levels::NONE) }
    }

    pub fn length(&self) -> usize {
        self.past.len()
    }

    /// Ends the present period.
    #[inline]
    pub fn turn(&mut self, heap: Address, causes: Levels) {
        self.past.push(std::mem::replace(&mut self.present, Period::new(heap, causes)));
    }

    #[inline]
    pub fn rewind(&mut self, length: usize, heap: Address, causes: Levels) {
        self.past.truncate(length);
        self.present = Period::new(heap, causes);
    }

    #[inline]
    pub fn note_binding(&mut self, variable: Address, is_compound: bool) {
        self.present.oldest_bound = self.present.oldest_bound.min(variable);
        if is_compound {
            self.present.oldest_holder = self.present.oldest_holder.min(variable);
        }
    }

    /// Everything since `length`, as one period.
    pub fn since(&self, length: usize) -> Period {
        let mut whole = self.present;
        self.past.iter().skip(length).for_each(|period| whole.absorb(period));
        whole
    }

    /// Makes one present period of everything since `length`.
    pub fn merge_since(&mut self, length: usize) {
        while self.past.len() > length
            && let Some(mut earlier) = self.past.pop()
        {
            earlier.absorb(&self.present);
            self.present = earlier;
        }
    }

    /// The choices whose other alternatives could have bound a variable, unless any could have:
    /// all that has mattered since it was made. An older variable that was given a compound term
    /// in that time might have come to it already bound, so its past counts too.
    pub fn why_unbound(&self, mut variable: Address) -> Option<Levels> {
        let mut causes = Levels::NONE;
        for period in std::iter::once(&self.present).chain(self.past.iter().rev()).take(LONGEST_SEARCH) {
            causes |= period.causes;
            variable = variable.min(period.oldest_holder);
            if variable >= period.heap {
                return Some(causes);
            }
        }
        None
    }
}
