//! Tracked search: backjumping across clauses. `README.md` in this folder explains why it is sound.

mod estimate;
mod history;
mod levels;
mod observe;
mod stamps;
mod tracker;
mod trial;

pub use tracker::Tracker;
pub use trial::Trials;
