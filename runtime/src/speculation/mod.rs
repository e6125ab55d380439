//! What all work out of Prolog's order has in common: when it holds, and what it may cost.

mod budget;
mod copies;
mod sequel;
mod validity;

pub use budget::{Budget, CALL, Venture};
pub use sequel::{Sequel, has_lasting_answers};
pub use validity::{Claim, Footprint, Licence};
