//! Sets, static graphs and traits, against plain definitions of each.

use std::collections::BTreeSet;

use andiron_dataflow::{Graph, LiteralSet, Traits, VariableSet, analyse};
use fastrand::Rng;

fn random_set(rng: &mut Rng) -> (LiteralSet, BTreeSet<usize>) {
    let end = [3, 64, 66, 300][rng.usize(..4)];
    let (mut set, mut plain) = (LiteralSet::new(), BTreeSet::new());
    for _ in 0..rng.usize(..12) {
        let index = rng.usize(..end);
        assert_eq!(set.insert(index), plain.insert(index));
        if rng.bool() {
            let index = if rng.bool() { index } else { rng.usize(..400) };
            assert_eq!(set.remove(index), plain.remove(&index));
        }
    }
    (set, plain)
}

#[test]
fn sets_behave_like_ordered_sets() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..5000 {
        let (mut left, plain_left) = random_set(&mut rng);
        let (right, plain_right) = random_set(&mut rng);
        let index = rng.usize(..400);
        assert!(left.iter().eq(plain_left.iter().copied()));
        assert_eq!(left, plain_left.iter().copied().collect());
        assert_eq!(left.len(), plain_left.len());
        assert_eq!(left.is_empty(), plain_left.is_empty());
        assert_eq!(left.highest(), plain_left.last().copied());
        assert_eq!(left.contains(index), plain_left.contains(&index));
        assert_eq!(left.first_from(index), plain_left.range(index..).next().copied());
        assert_eq!(left == right, plain_left == plain_right);
        assert_eq!(left.intersects(&right), !plain_left.is_disjoint(&plain_right));
        assert_eq!(left.is_subset(&right), plain_left.is_subset(&plain_right));
        let mut union = left.clone();
        union.union_with(&right);
        assert!(union.iter().eq(&plain_left | &plain_right));
        let mut common = left.clone();
        common.intersect_with(&right);
        assert!(common.iter().eq(&plain_left & &plain_right));
        left.subtract(&right);
        assert!(left.iter().eq(&plain_left - &plain_right));
    }
}

#[test]
fn below_is_exact_at_word_boundaries() {
    for end in 0..200 {
        assert!(LiteralSet::below(end).iter().eq(0..end));
    }
}

fn variables<const N: usize>(members: [usize; N]) -> VariableSet {
    members.into_iter().collect()
}

#[test]
fn the_first_mention_generates_a_variable_that_is_not_bound_before() {
    let literals = [variables([0, 1]), variables([0, 2]), variables([1]), variables([1, 2, 3])];
    let graph = Graph::new(4, &variables([0]), &literals);
    let generators: Vec<Vec<_>> =
        (0..literals.len()).map(|literal| graph.generators(literal).iter().collect()).collect();
    assert_eq!(generators, [vec![], vec![], vec![0], vec![0, 1]]);
}

#[test]
fn a_chain_of_ten_thousand_literals() {
    let literals: Vec<_> = (0..10_000).map(|link| variables([link, link + 1])).collect();
    let graph = Graph::new(10_001, &VariableSet::new(), &literals);
    assert!((1..literals.len()).all(|link| graph.generators(link).iter().eq([link - 1])));
}

#[test]
fn traits_are_the_union_over_everything_reachable() {
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let count = rng.usize(1..12);
        let own: Vec<_> = (0..count).map(|_| Traits::from_bits(1 << rng.u8(..32))).collect();
        let calls: Vec<Vec<_>> =
            (0..count).map(|_| (0..rng.usize(..3)).map(|_| rng.usize(..count)).collect()).collect();
        let reachable = |start| {
            let mut reached = BTreeSet::from([start]);
            for _ in 0..count {
                reached.extend(reached.clone().iter().flat_map(|&node: &usize| &calls[node]));
            }
            reached
        };
        let traits_of = |node| reachable(node).iter().fold(Traits::NONE, |all, &one| all | own[one]);
        let expected: Vec<_> = reachable(0).into_iter().map(|node| (node, traits_of(node))).collect();

        let mut described = 0;
        let mut found = analyse(0, |node| {
            described += 1;
            (own[node], calls[node].clone())
        });
        found.sort_by_key(|&(node, _)| node);
        assert_eq!(found, expected, "seed {seed}");
        assert_eq!(described, expected.len());
    }
}

#[test]
fn traits_travel_round_a_long_cycle() {
    const LENGTH: usize = 100_000;
    let own = |node| {
        if node == LENGTH / 2 { Traits::EFFECT } else { Traits::NONE }
    };
    let found = analyse(0, |node| (own(node), vec![(node + 1) % LENGTH]));
    assert_eq!(found.len(), LENGTH);
    assert!(found.iter().all(|&(_, traits)| traits == Traits::EFFECT));
}
