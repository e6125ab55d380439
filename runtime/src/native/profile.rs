//! All that has been observed, and which entry points deserve compiling.

use super::gates::Key;
use super::observe::{Observation, Results, Seen};
use crate::code::Code;
use crate::term::Cell;
use rustc_hash::FxHashMap;

/// Observed arrivals in the interpreter after which an entry point is compiled.
const HOT: u32 = 200;
/// After this many versions, an entry point is compiled to assume nothing.
const MOST_VERSIONS: u32 = 7;

#[derive(Default)]
struct Entry {
    /// Observed arrivals, or once it is compiled, observed wrong guesses.
    heat: u32,
    versions: u32,
    /// Of the last version, to tell whether another would be any different.
    size: usize,
    is_final: bool,
}

#[derive(Default)]
pub struct Profile {
    instructions: FxHashMap<Code, Seen>,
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
            self.instructions.entry(code).or_default().add(seen);
            if let Some(case) = case {
                let count = self.cases.entry((code, case)).or_default();
                *count = count.saturating_add(1);
            }
        }
    }

    /// `None` for an instruction never seen to run.
    pub fn seen(&self, code: Code) -> Option<Seen> {
        self.instructions.get(&code).copied()
    }

    pub fn times_taken(&self, switch: Code, case: Cell) -> u32 {
        self.cases.get(&(switch, case)).copied().unwrap_or(0)
    }

    /// Counts an arrival in the interpreter, or a wrong guess in the key's native code.
    pub fn warm(&mut self, key: Key) {
        let entry = self.entries.entry(key).or_default();
        entry.heat = entry.heat.saturating_add(1);
    }

    /// Another function now does this one's work, at least for some callers.
    pub fn cool(&mut self, key: Key) {
        if let Some(entry) = self.entries.get_mut(&key).filter(|entry| entry.versions == 0) {
            entry.heat = 0;
        }
    }

    pub fn is_hot(&self, key: Key) -> bool {
        self.entries
            .get(&key)
            .is_some_and(|entry| !entry.is_final && entry.heat >= HOT << (entry.versions / 2))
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
        *entry = Entry { heat: 0, versions: entry.versions + 1, size, is_final };
    }
}
