//! Model checks of andiron's scheduler, one for each race that it must survive.
//!
//! Besides the assertions, loom fails a model that deadlocks, which is how a lost wake-up shows.

mod backward;
mod cancelling;
mod script;
mod waking;
