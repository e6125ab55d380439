//! All that has been observed, and which entry points deserve compiling.

use super::gates::Key;
use super::observe::{Kinds, Observation, Results, Seen};
use crate::code::Code;
use crate::term::Cell;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Observed arrivals in the interpreter after which an entry point is compiled.
const HOT: u32 = 200;
/// A large function waits until the time lost without it is a fair share of what compiling it takes.
const HEAT_PER_INSTRUCTION: usize = 2;
/// After this many versions, an entry point is compiled to assume nothing.
const MOST_VERSIONS: u32 = 7;

struct Entry {
    /// Observed arrivals, or once it is compiled, observed wrong guesses.
    heat: u32,
    /// The heat at which it is next considered.
    bar: u32,
    versions: u32,
    /// Of the last version, to tell whether another would be any different.
    size: usize,
    is_final: bool,
}

impl Default for Entry {
    fn default() -> Entry {
        Entry { heat: 0, bar: HOT, versions: 0, size: 0, is_final: false }
    }
}

#[derive(Default)]
struct Tally {
    seen: Seen,
    /// For each operand, how often it was a value, a reference to one, and unbound.
    ways: [[u32; 3]; 2],
    /// The lead that `seen.clash` has over all other outcomes.
    votes: u32,
}

#[derive(Default)]
pub struct Profile {
    /// The entry points that have become hot.
    pub queue: VecDeque<Key>,
    /// Some thread is working through the queue, or is about to.
    pub is_queue_served: bool,
    pub compiled_size: usize,
    instructions: FxHashMap<Code, Tally>,
    cases: FxHashMap<(Code, Cell), u32>,
    entries: FxHashMap<Key, Entry>,
}

impl Profile {
    pub fn absorb(&mut self, observations: &[Observation]) {
        for (index, &Observation { code, mut seen, case }) in observations.iter().enumerate() {
            if let Some(next) = observations.get(index + 1) {
                seen.results =
                    seen.results | if next.code == code.next() { Results::WENT_ON } else { Results::JUMPED };
            }
            let tally = self.instructions.entry(code).or_default();
            tally.seen.add(seen);
            if tally.votes == 0 {
                tally.seen.clash = seen.clash;
            }
            // One clash in four is enough to be worth looking for.
            let is_for = seen.clash.is_some() && seen.clash == tally.seen.clash;
            tally.votes = tally.votes.saturating_add_signed(if is_for { 3 } else { -1 });
            for (ways, kinds) in tally.ways.iter_mut().zip([seen.left, seen.right]) {
                let way = if kinds.has(Kinds::UNBOUND) { 2 } else { usize::from(kinds.has(Kinds::INDIRECT)) };
                ways[way] = ways[way].saturating_add(1);
            }
            if let Some(case) = case {
                let count = self.cases.entry((code, case)).or_default();
                *count = count.saturating_add(1);
            }
        }
    }

    /// `None` for an instruction never seen to run.
    pub fn seen(&self, code: Code) -> Option<Seen> {
        let Tally { seen, ways, .. } = *self.instructions.get(&code)?;
        let [left, right] = ways.map(|[direct, indirect, unbound]| match direct.max(indirect).max(unbound) {
            most if most == direct => Kinds::default(),
            most if most == indirect => Kinds::USUALLY_INDIRECT,
            _ => Kinds::USUALLY_UNBOUND,
        });
        Some(Seen { left: seen.left | left, right: seen.right | right, ..seen })
    }

    pub fn times_taken(&self, switch: Code, case: Cell) -> u32 {
        self.cases.get(&(switch, case)).copied().unwrap_or(0)
    }

    /// Counts an arrival in the interpreter, or a wrong guess in the key's native code. Returns
    /// whether that has just made it hot.
    pub fn warm(&mut self, key: Key) -> bool {
        let entry = self.entries.entry(key).or_default();
        entry.heat = entry.heat.saturating_add(1);
        entry.heat == entry.bar && !entry.is_final
    }

    /// Raises the bar if a function of this size is not yet worth compiling.
    pub fn postpones(&mut self, key: Key, size: usize) -> bool {
        let entry = self.entries.entry(key).or_default();
        entry.bar = entry.bar.max((size * HEAT_PER_INSTRUCTION) as u32);
        entry.heat < entry.bar
    }

    /// Another function now does this one's work, at least for some callers.
    pub fn cool(&mut self, key: Key) {
        if let Some(entry) = self.entries.get_mut(&key).filter(|entry| entry.versions == 0) {
            entry.heat = 0;
        }
    }

    pub fn is_hot(&self, key: Key) -> bool {
        self.entries.get(&key).is_some_and(|entry| !entry.is_final && entry.heat >= entry.bar)
    }

    pub fn is_compiled(&self, key: Key) -> bool {
        self.entries.get(&key).is_some_and(|entry| entry.versions > 0)
    }

    /// Whether guessing has stopped paying, given the size that another guess would have.
    pub fn should_stop_guessing(&self, key: Key, size: usize) -> bool {
        self.entries.get(&key).is_some_and(|entry| entry.size == size || entry.versions >= MOST_VERSIONS)
    }

    pub fn note_version(&mut self, key: Key, size: usize, is_final: bool) {
        let entry = self.entries.entry(key).or_default();
        let versions = entry.versions + 1;
        *entry = Entry { heat: 0, bar: HOT << (versions / 2), versions, size, is_final };
        self.compiled_size += size;
    }
}
