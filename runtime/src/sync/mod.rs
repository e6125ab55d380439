//! The concurrency primitives of the runtime's lock-free parts: the real ones, or loom's models.
//!
//! `loom-tests` compiles those parts on their own, so they may not use a machine or an engine.

#[cfg_attr(loom, path = "modelled.rs")]
#[cfg_attr(not(loom), path = "real.rs")]
mod primitives;

pub(crate) use primitives::*;
