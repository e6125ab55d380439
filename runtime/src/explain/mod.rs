//! What the engine will do with a predicate's clauses, told in plain words.

mod name;

pub(crate) use name::Name;
