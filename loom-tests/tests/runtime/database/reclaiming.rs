//! Races between reading a retired bucket and freeing it.

use std::sync::{Arc, Weak};

use loom::thread;
use rustc_hash::FxHashSet;

use super::Clause;
use super::bucket::Selection;
use super::facts::{ANY, Predicate, fact};
use crate::host::Gate;
use crate::script::check;

/// A predicate, and a clause that lives for just as long as its bucket.
fn two_facts() -> (Arc<Predicate>, Weak<Clause>) {
    let (predicate, second) = (Predicate::new(), fact(1, 1));
    let watched = Arc::downgrade(&second);
    predicate.append(fact(0, 1));
    predicate.append(second);
    (Arc::new(predicate), watched)
}

/// Erases every clause under a call that has begun, which retires the call's bucket.
fn erase_under_a_call(predicate: &Predicate) -> Selection {
    let (_, selection) = predicate.view(ANY);
    predicate.clauses.snapshot().iter().for_each(|clause| assert!(predicate.erase(clause)));
    selection
}

fn finish_the_call(selection: Selection, watched: &Weak<Clause>) {
    assert_eq!(watched.strong_count(), 1, "the bucket was freed under a call");
    assert_eq!((selection.length(), selection.matching(|_| true).len()), (2, 2));
}

#[test]
fn reclaiming_races_a_query_that_retires_its_own_bucket() {
    check(3, || {
        let ((predicate, watched), gate) = (two_facts(), Arc::new(Gate::new(2)));
        gate.enter(0);
        let query = thread::spawn({
            let (predicate, watched, gate) = (Arc::clone(&predicate), watched.clone(), Arc::clone(&gate));
            move || {
                gate.enter(1);
                finish_the_call(erase_under_a_call(&predicate), &watched);
                gate.leave(1);
            }
        });
        predicate.graveyard.reclaim(&gate, false, FxHashSet::default);
        query.join().expect("the query does not panic");
        predicate.graveyard.reclaim(&gate, false, FxHashSet::default);
        assert_eq!((watched.strong_count(), predicate.graveyard.cells()), (0, 0));
    });
}

/// The gate does not count thieves, or the reclaimer's own choice points.
#[test]
fn reclaiming_races_the_reclaimers_own_readers() {
    check(3, || {
        let ((predicate, watched), gate) = (two_facts(), Gate::new(1));
        gate.enter(0);
        let selection = erase_under_a_call(&predicate);
        let Selection::Many(cursor) = selection else { panic!("two clauses need a bucket") };
        predicate.graveyard.reclaim(&gate, false, || FxHashSet::from_iter([cursor.bucket]));
        let thief = thread::spawn({
            let watched = watched.clone();
            move || finish_the_call(selection, &watched)
        });
        predicate.graveyard.reclaim(&gate, false, || {
            thief.join().expect("the thief does not panic");
            FxHashSet::default()
        });
        assert_eq!(watched.strong_count(), 0);
    });
}
