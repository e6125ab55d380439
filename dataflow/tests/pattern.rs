//! `Pattern` against a tiny Prolog whose answers alias variables and leave terms open.

use std::collections::BTreeSet;

use andiron_dataflow::{LiteralSet, Pattern, VariableSet};
use fastrand::Rng;

#[derive(Clone, Debug, PartialEq)]
enum Term {
    Variable(usize),
    Atom(u8),
    Pair(Box<Term>, Box<Term>),
}

/// The binding of each variable. The entry variables come first.
#[derive(Clone)]
struct Store(Vec<Option<Term>>);

impl Store {
    fn resolve(&self, term: &Term) -> Term {
        match term {
            Term::Variable(variable) => match &self.0[*variable] {
                Some(value) => self.resolve(value),
                None => term.clone(),
            },
            Term::Atom(_) => term.clone(),
            Term::Pair(left, right) => Term::Pair(self.resolve(left).into(), self.resolve(right).into()),
        }
    }

    fn unbound(&self, term: &Term) -> BTreeSet<usize> {
        match self.resolve(term) {
            Term::Variable(variable) => BTreeSet::from([variable]),
            Term::Atom(_) => BTreeSet::new(),
            Term::Pair(left, right) => &self.unbound(&left) | &self.unbound(&right),
        }
    }

    fn is_open(&self, variable: usize) -> bool {
        !self.unbound(&Term::Variable(variable)).is_empty()
    }

    fn unify(&mut self, left: &Term, right: &Term) -> bool {
        match (self.resolve(left), self.resolve(right)) {
            (left, right) if left == right => true,
            (Term::Variable(variable), value) | (value, Term::Variable(variable)) => {
                let acyclic = !self.unbound(&value).contains(&variable);
                self.0[variable] = acyclic.then_some(value);
                acyclic
            }
            (Term::Pair(a, b), Term::Pair(c, d)) => self.unify(&a, &c) && self.unify(&b, &d),
            _ => false,
        }
    }
}

const FACT_VARIABLES: usize = 2;

/// A call of a predicate made of facts.
struct Literal {
    arguments: Vec<usize>,
    /// It fails when its first argument is not ground.
    sensitive: bool,
    facts: Vec<u64>,
}

fn random_term(rng: &mut Rng, first_fresh: usize) -> Term {
    match rng.u8(..10) {
        0..5 => Term::Variable(first_fresh + rng.usize(..FACT_VARIABLES)),
        5..9 => Term::Atom(rng.u8(..2)),
        _ => Term::Pair(Term::Variable(first_fresh).into(), random_term(rng, first_fresh).into()),
    }
}

impl Literal {
    fn answers(&self, before: &Store) -> Vec<Store> {
        if self.sensitive && before.is_open(self.arguments[0]) {
            return Vec::new();
        }
        let answer = |&fact: &u64| {
            let (mut rng, mut store) = (Rng::with_seed(fact), before.clone());
            store.0.resize(before.0.len() + FACT_VARIABLES, None);
            let matches = self.arguments.iter().all(|&argument| {
                store.unify(&Term::Variable(argument), &random_term(&mut rng, before.0.len()))
            });
            matches.then_some(store)
        };
        self.facts.iter().filter_map(answer).collect()
    }

    fn values(&self, store: &Store) -> Vec<Term> {
        self.arguments.iter().map(|&argument| store.resolve(&Term::Variable(argument))).collect()
    }
}

struct Search {
    seed: u64,
    literals: Vec<Literal>,
    pattern: Pattern,
    /// The store after each count of solved literals, on the current path.
    stores: Vec<Store>,
    answers: Vec<Vec<Vec<Term>>>,
    jumps: usize,
}

impl Search {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        // Some clauses straddle the first word of a set.
        let first = if seed.is_multiple_of(8) { 61 } else { 0 };
        let variables = first..first + rng.usize(2..8);
        let literals: Vec<_> = (0..rng.usize(2..7))
            .map(|_| Literal {
                arguments: (0..rng.usize(1..3)).map(|_| rng.usize(variables.clone())).collect(),
                sensitive: rng.u8(..6) == 0,
                facts: (0..rng.usize(1..4)).map(|_| rng.u64(..)).collect(),
            })
            .collect();
        let sets = literals.iter().map(|literal| literal.arguments.iter().copied().collect());
        let pattern = Pattern::new(sets.collect());
        let stores = vec![Store(vec![None; variables.end])];
        Self { seed, literals, pattern, stores, answers: Vec::new(), jumps: 0 }
    }

    /// Finds all answers from `index` on, and returns the B-list of the final failure.
    fn explore(&mut self, index: usize, jumping: bool) -> LiteralSet {
        let store = self.stores[index].clone();
        let Some(literal) = self.literals.get(index) else {
            self.answers.push(self.literals.iter().map(|literal| literal.values(&store)).collect());
            return LiteralSet::below(index);
        };
        if !jumping {
            self.check_claims(index);
        }
        let mut b_list = self.pattern.generators(index, index, literal.sensitive);
        for answer in literal.answers(&store) {
            self.pattern.solved(index, |variable| answer.is_open(variable));
            self.stores.truncate(index + 1);
            self.stores.push(answer);
            let mut blamed = self.explore(index + 1, jumping);
            if !blamed.remove(index) && jumping {
                self.jumps += 1;
                return blamed;
            }
            b_list.union_with(&blamed);
        }
        b_list
    }

    fn check_claims(&self, index: usize) {
        let (literal, seed) = (&self.literals[index], self.seed);
        let values = |solved: usize| literal.values(&self.stores[solved]);
        for solved in 0..=index {
            if self.pattern.is_independent(index, solved) {
                assert_eq!(values(solved), values(index), "seed {seed}");
            }
            let generators = self.pattern.generators(index, solved, false);
            assert!(generators.highest() < Some(solved), "seed {seed}");
            for earlier in (0..solved).filter(|&earlier| !generators.contains(earlier)) {
                assert_eq!(values(earlier), values(earlier + 1), "seed {seed}");
            }
        }
    }
}

#[test]
fn claims_hold_and_jumping_by_generators_loses_no_answer() {
    let (mut answers, mut jumps) = (0, 0);
    for seed in 0..3000 {
        let (mut plain, mut jumping) = (Search::new(seed), Search::new(seed));
        plain.explore(0, false);
        jumping.explore(0, true);
        assert_eq!(jumping.answers, plain.answers, "seed {seed}");
        answers += plain.answers.len();
        jumps += jumping.jumps;
    }
    assert!(answers > 3000 && jumps > 1000, "{answers} answers, {jumps} jumps");
}

fn pattern(literals: &[&[usize]]) -> Pattern {
    Pattern::new(literals.iter().map(|&one| VariableSet::from_iter(one.to_vec())).collect())
}

#[test]
fn only_open_answers_pass_a_dependency_on() {
    let mut pattern = pattern(&[&[0, 1], &[0], &[1]]);
    pattern.solved(0, |_| false);
    assert!(pattern.is_independent(2, 1));
    pattern.solved(1, |_| panic!("nothing is open"));
    assert!(pattern.generators(2, 2, true).iter().eq([0]));

    pattern.solved(0, |_| true);
    assert!(!pattern.is_independent(2, 1));
    pattern.solved(1, |_| false);
    assert!(pattern.generators(2, 2, false).iter().eq([0, 1]));
}

#[test]
fn a_sensitive_literal_blames_those_that_could_have_bound_its_variable() {
    let mut pattern = pattern(&[&[0, 1], &[2], &[1], &[0]]);
    pattern.solved(0, |variable| variable == 0);
    pattern.solved(1, |_| false);
    pattern.solved(2, |_| false);
    assert!(pattern.generators(3, 3, false).iter().eq([0]));
    assert!(pattern.generators(3, 3, true).iter().eq([0, 2]));
}

#[test]
fn a_literal_without_a_record_is_assumed_to_alias_everything_it_holds() {
    let mut pattern = pattern(&[&[0, 1], &[0], &[1]]);
    assert!(pattern.generators(2, 2, false).iter().eq([0, 1]));
    assert!(!pattern.is_independent(2, 2));
    pattern.solved(1, |_| false);
    assert!(pattern.generators(2, 2, false).iter().eq([0, 1]));
}
