//! AND-parallelism and intelligent backtracking. `README.md` in this folder explains the design.

mod adopt;
mod batch;
mod blame;
mod checkpoint;
mod compatible;
mod events;
mod fibre;
mod forks;
mod frame;
mod gauge;
mod heartbeat;
mod invite;
mod join;
mod loops;
mod milestones;
mod offers;
mod pins;
mod plan;
mod prefetch;
mod publish;
mod replay;
pub mod simulation;
mod snapshot;
mod span;
mod spares;
mod streams;
mod thief;
mod unwind;
mod window;

pub use forks::{Forks, new_serial};
pub use heartbeat::Activation;
pub use milestones::Milestones;
pub use plan::{Plan, SiteState};
pub use spares::Spares;
pub use thief::Speculation;
pub use window::Window;
