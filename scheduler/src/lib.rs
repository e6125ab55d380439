//! The frame protocol and work-stealing pool of andiron.
//!
//! A [`Job`] that owns a clause walks its literals in order, and offers later ones to the
//! [`Pool`] through a [`Frame`]. `README.md` explains the locking and why it is right.

#![forbid(unsafe_code)]

mod context;
mod frame;
mod job;
mod ledger;
mod placement;
mod pool;
pub mod protocol;
mod queues;
mod simulation;
mod sleep;
mod sync;
mod task;

pub use andiron_dataflow::LiteralSet;
pub use context::Context;
pub use frame::{Arrival, Frame};
pub use job::{Ending, Job, Pause};
pub use ledger::{Counts, Order, Wait};
pub use pool::{Pool, cores};
pub use simulation::{Simulator, simulate};
