//! Evaluating arithmetic expressions, over integers of any size and floats.

mod binary;
mod evaluate;
mod functions;
mod number;
mod power;
mod random;
mod unary;

pub use evaluate::processor_seconds;
pub use functions::{Binary, Unary, evaluables, is_impure};
pub use random::Random;
