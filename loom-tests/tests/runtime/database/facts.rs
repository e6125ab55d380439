//! A predicate of facts, and a race between changes to it and a call.

use std::sync::Arc;

use loom::thread;

use super::Clause;
use super::bucket::Selection;
use super::reclaim::Graveyard;
use super::store::ClauseStore;
use crate::script::check;
use crate::term::{Address, Atom, Cell, Functor, Record, Tag};

/// A fact's one argument.
pub type Key = u32;
/// The argument is a variable.
pub const ANY: Key = 0;

#[derive(Clone, Copy)]
pub enum Change {
    Append(Key),
    Prepend(Key),
    /// The fact that was made by the change with this number, counted from zero.
    Erase(usize),
}

/// Facts are told apart by `number`, which is kept as their line.
pub fn fact(number: usize, key: Key) -> Arc<Clause> {
    let argument = if key == ANY { Cell::reference(Address::NULL.add(2)) } else { Cell::small(key.into()) };
    let root = Cell::pointer(Tag::Structure, Address::NULL.add(1));
    let record = Record::from_offsets(&[root, Functor::new(Atom::CALL, 1).header(), argument]);
    Arc::new(Clause::read_from(record, 0, number as u32))
}

pub struct Predicate {
    pub clauses: ClauseStore,
    pub graveyard: Graveyard,
}

impl Predicate {
    pub fn new() -> Predicate {
        Predicate { clauses: ClauseStore::new(1), graveyard: Graveyard::default() }
    }

    pub fn append(&self, clause: Arc<Clause>) {
        self.clauses.add(clause, false, &self.graveyard);
    }

    pub fn erase(&self, clause: &Clause) -> bool {
        self.clauses.erase(clause, &self.graveyard)
    }

    pub fn view(&self, key: Key) -> (u64, Selection) {
        let keys = [(0, Cell::small(key.into()))];
        self.clauses.view(if key == ANY { &[] } else { &keys }, &self.graveyard)
    }

    /// The generation that a call sees, and the numbers of its answers.
    pub fn call(&self, key: Key) -> (usize, Vec<usize>) {
        let (generation, selection) = self.view(key);
        let matches =
            |clause: &Clause| key == ANY || clause.key(0).is_none_or(|own| own == Cell::small(key.into()));
        let answers = selection.matching(|clause| matches(clause) && clause.is_visible_in(generation));
        (generation as usize, numbers(&answers))
    }

    /// `facts` are those of the changes so far.
    pub fn apply(&self, change: Change, facts: &mut Vec<Option<Arc<Clause>>>) {
        facts.push(match change {
            Change::Append(key) | Change::Prepend(key) => {
                let clause = fact(facts.len(), key);
                self.clauses.add(Arc::clone(&clause), matches!(change, Change::Prepend(_)), &self.graveyard);
                Some(clause)
            }
            Change::Erase(number) => {
                assert!(self.erase(facts[number].as_ref().expect("that change made a fact")));
                None
            }
        });
    }
}

pub fn numbers(clauses: &[Arc<Clause>]) -> Vec<usize> {
    clauses.iter().map(|clause| clause.line as usize).collect()
}

/// The answers that a call must have after these changes.
fn answers_after(changes: &[Change], wanted: Key) -> Vec<usize> {
    let mut answers = Vec::new();
    for (number, &change) in changes.iter().enumerate() {
        match change {
            Change::Append(key) | Change::Prepend(key) if key != wanted && key != ANY && wanted != ANY => {}
            Change::Append(_) => answers.push(number),
            Change::Prepend(_) => answers.insert(0, number),
            Change::Erase(erased) => answers.retain(|&answer| answer != erased),
        }
    }
    answers
}

#[derive(Clone, Copy)]
pub struct Race {
    pub before: &'static [Change],
    /// Whether a call before the race builds the index.
    pub is_indexed: bool,
    pub during: &'static [Change],
    pub key: Key,
}

impl Race {
    pub fn unindexed(before: &'static [Change], during: &'static [Change]) -> Race {
        Race { before, is_indexed: false, during, key: ANY }
    }

    /// The logical update view: a call sees the predicate as it was in its generation, or with the
    /// one change that was then under way.
    pub fn check(self, preemptions: usize) {
        let Race { before, is_indexed, during, key } = self;
        let changes = [before, during].concat();
        check(preemptions, move || {
            let (predicate, mut facts) = (Arc::new(Predicate::new()), Vec::new());
            before.iter().for_each(|&change| predicate.apply(change, &mut facts));
            if is_indexed {
                assert_eq!(predicate.call(key).1, answers_after(before, key));
            }
            let reader = thread::spawn({
                let predicate = Arc::clone(&predicate);
                move || predicate.call(key)
            });
            during.iter().for_each(|&change| predicate.apply(change, &mut facts));
            let (generation, answers) = reader.join().expect("the reader does not panic");
            let is_as_after =
                |count| changes.get(..count).is_some_and(|made| answers == answers_after(made, key));
            assert!(is_as_after(generation) || is_as_after(generation + 1), "{answers:?} in {generation}");
            assert_eq!(predicate.call(key), (changes.len(), answers_after(&changes, key)));
        });
    }
}
