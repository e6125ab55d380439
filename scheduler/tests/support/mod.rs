//! Random clauses whose literals are tables, and their answers by nested loops.

use andiron_scheduler::LiteralSet;
use fastrand::Rng;

pub fn mix(seed: u64, values: impl IntoIterator<Item = u64>) -> u64 {
    values.into_iter().fold(seed, |hash, value| Rng::with_seed(hash.rotate_left(7) ^ value).u64(..))
}

pub struct Clause {
    seed: u64,
    pub generators: Vec<LiteralSet>,
    /// The literals that can fail or have several answers. The others have exactly one.
    branching: LiteralSet,
}

impl Clause {
    /// A clause of `length` literals, about seven of which branch.
    pub fn new(seed: u64, length: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let branching: LiteralSet = (0..length).filter(|_| rng.usize(..length) < 7).collect();
        let generators = (0..length)
            .map(|literal| {
                let odds = |earlier| {
                    if branching.contains(earlier) { 3 } else { length }
                };
                (0..literal).filter(|&earlier| rng.usize(..odds(earlier)) == 0).collect()
            })
            .collect();
        Self { seed, generators, branching }
    }

    /// All that the answers of `literal` depend on.
    pub fn call(&self, literal: usize, values: &[u64]) -> u64 {
        let inputs = self.generators[literal].iter().map(|generator| values[generator]);
        mix(self.seed, inputs.chain([literal as u64]))
    }

    pub fn table(&self, literal: usize, values: &[u64]) -> Vec<u64> {
        let mut rng = Rng::with_seed(self.call(literal, values));
        let branches = self.branching.contains(literal);
        let count = if branches { [0, 0, 1, 1, 2, 2, 3][rng.usize(..7)] } else { 1 };
        (0..count).map(|_| rng.u64(..3)).collect()
    }
}

/// Every combination, in Prolog's order, given each literal's answers after the earlier values.
pub fn nested_loops(length: usize, answers: impl Fn(&[u64]) -> Vec<u64>) -> Vec<Vec<u64>> {
    (0..length).fold(vec![Vec::new()], |prefixes, _| {
        let extend = |prefix: &Vec<u64>| -> Vec<_> {
            answers(prefix).into_iter().map(|value| [&prefix[..], &[value]].concat()).collect()
        };
        prefixes.iter().flat_map(extend).collect()
    })
}
