//! Races between a call by key and changes to the index.

use super::facts::Change::{self, Append, Erase};
use super::facts::{ANY, Key, Race};

/// Just enough clauses to be indexed, and keys to leave the first table one short of growing.
const FULL: &[Change] =
    &[Append(1), Append(2), Append(3), Append(4), Append(5), Append(6), Append(1), Append(1), Append(1)];
/// A new key's chain starts with the clause that matches any key.
const WITH_A_VARIABLE: &[Change] =
    &[Append(ANY), Append(2), Append(1), Append(1), Append(1), Append(1), Append(1), Append(1), Append(1)];

fn indexed(before: &'static [Change], during: &'static [Change], key: Key) -> Race {
    Race { before, is_indexed: true, during, key }
}

#[test]
fn a_call_races_a_new_key() {
    indexed(WITH_A_VARIABLE, &[Append(3)], 3).check(2);
}

/// The reader may be in the old table when the new one replaces the chain that they share.
#[test]
fn a_call_races_the_growth_of_the_table() {
    indexed(FULL, &[Append(7), Append(2)], 2).check(2);
}

#[test]
fn a_call_races_the_erasure_of_its_key() {
    indexed(&[Append(1); 10], &[Append(2), Erase(10)], 2).check(2);
}

#[test]
fn a_call_races_a_clause_that_drops_the_index() {
    indexed(FULL, &[Append(ANY)], 2).check(2);
}

#[test]
fn building_an_index_races_appending() {
    Race { before: FULL, is_indexed: false, during: &[Append(2)], key: 2 }.check(2);
}
