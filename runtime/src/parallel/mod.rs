//! AND-parallelism and intelligent backtracking. `README.md` in this folder explains the design.

mod adopt;
mod frame;
mod gauge;
mod heartbeat;
mod loops;
mod offers;
mod plan;
mod snapshot;
mod spares;
mod thief;
mod tracking;

pub use loops::Milestones;
pub use offers::Forks;
pub use plan::SiteState;
pub use spares::Spares;
pub use thief::{Speculation, Window};
