//! Races between a reader of a clause chain and its writer.

use std::sync::Arc;

use loom::thread;

use super::bucket::Selection;
use super::facts::Change::{Append, Erase, Prepend};
use super::facts::{ANY, Predicate, Race, fact, numbers};
use crate::script::check;

#[test]
fn a_call_races_the_first_clauses() {
    Race::unindexed(&[], &[Append(1), Append(2)]).check(3);
}

/// The bucket has room for two more, so the third replaces it.
#[test]
fn a_call_races_appending() {
    Race::unindexed(&[Append(1), Append(2)], &[Append(3), Append(4), Append(5)]).check(3);
}

/// A new first clause leads past the erased one.
#[test]
fn a_call_races_prepending() {
    Race::unindexed(&[Prepend(1), Prepend(2)], &[Erase(1), Prepend(3), Prepend(4)]).check(3);
}

#[test]
fn a_call_races_erasing() {
    Race::unindexed(&[Append(1), Append(2), Append(3)], &[Erase(1), Erase(0), Erase(2)]).check(3);
}

/// As in `retract(count(N)), assertz(count(M))`: no call may see both.
#[test]
fn a_call_races_the_replacement_of_a_clause() {
    Race::unindexed(&[Append(1), Append(2)], &[Erase(1), Append(3)]).check(3);
}

#[test]
fn a_snapshot_races_the_replacement_of_a_clause() {
    check(3, || {
        let (predicate, old) = (Arc::new(Predicate::new()), fact(1, 1));
        predicate.append(fact(0, 1));
        predicate.append(Arc::clone(&old));
        let reader = thread::spawn({
            let predicate = Arc::clone(&predicate);
            move || numbers(&predicate.clauses.snapshot())
        });
        predicate.append(fact(2, 1));
        predicate.erase(&old);
        let seen = reader.join().expect("the reader does not panic");
        assert!(matches!(seen[..], [0, 1] | [0, 1, 2] | [0, 2]), "{seen:?}");
    });
}

#[test]
fn two_queries_erase_the_same_clause() {
    check(3, || {
        let (predicate, clause) = (Arc::new(Predicate::new()), fact(0, 1));
        predicate.append(Arc::clone(&clause));
        predicate.append(fact(1, 1));
        let other = thread::spawn({
            let (predicate, clause) = (Arc::clone(&predicate), Arc::clone(&clause));
            move || predicate.erase(&clause)
        });
        assert_ne!(predicate.erase(&clause), other.join().expect("the other does not panic"));
        assert_eq!((predicate.call(ANY), predicate.clauses.count()), ((3, vec![1]), 1));
    });
}

#[test]
fn a_walk_over_every_clause_races_prepending() {
    check(3, || {
        let (predicate, mut facts) = (Arc::new(Predicate::new()), Vec::new());
        (0..2).for_each(|_| predicate.apply(Prepend(1), &mut facts));
        let (_, Selection::Many(cursor)) = predicate.view(ANY) else { panic!("two clauses need a bucket") };
        let reader = thread::spawn(move || cursor.bucket.every_clause().count());
        predicate.apply(Prepend(1), &mut facts);
        assert!(matches!(reader.join().expect("the reader does not panic"), 2 | 3));
    });
}
