//! Dependency graphs and effect analysis of clause bodies, for andiron.
//!
//! Literals and variables are known here only by their numbers. [`Graph`] holds what the text of
//! a clause shows, [`Pattern`] what one activation of it shows, and [`analyse`] finds what a
//! predicate may do through the predicates it calls.

#![forbid(unsafe_code)]

mod graph;
mod pattern;
mod resources;
mod set;
mod traits;

pub use graph::Graph;
pub use pattern::Pattern;
pub use resources::Resources;
pub use set::{IndexSet, Indices, LiteralSet, VariableSet};
pub use traits::{Traits, analyse};
