//! Model checks of the lock-free parts of andiron's runtime.
//!
//! The runtime's own files are compiled here under the module paths that they have there. The
//! models stand in for the machine that calls them.

#[path = "../../../runtime/src/stable.rs"]
mod stable;
#[path = "../../../runtime/src/sync/mod.rs"]
mod sync;

mod database;
mod term;

#[path = "../../../runtime/src/host"]
mod host {
    mod gate;

    pub use gate::Gate;
}

#[path = "../../../runtime/src/parallel"]
#[expect(dead_code, reason = "only a machine uses the rest")]
mod parallel {
    pub mod batch;
    pub mod window;
}

#[path = "../races/script.rs"]
#[expect(dead_code, reason = "only the scheduler's models use the rest")]
mod script;

mod publishing;
mod quiescence;
