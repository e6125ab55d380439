//! The machine, compiler, database and built-ins of andiron. Programs use the `andiron` crate;
//! nothing here is a stable interface.

mod arithmetic;
mod builtins;
mod code;
mod compile;
mod database;
mod engine;
mod error;
pub mod explain;
mod flags;
mod heap;
mod host;
mod load;
mod machine;
#[cfg_attr(not(all(feature = "jit", target_arch = "x86_64", unix)), path = "native/absent.rs")]
mod native;
mod parallel;
mod query;
mod reference;
mod search;
mod speculation;
mod stable;
mod streams;
mod sync;
mod term;
mod versions;

pub use engine::{Backtracking, Options, Runtime};
pub use host::Activity;
pub use host::{Goal, HostPredicate, Position, Replies, Reply, Solution, Template};
pub use load::LoadError;
pub use machine::{Counters, Limits, Stop};
pub use query::{Query, Step};
pub use reference::predicate_reference;
pub use streams::{Sink, Source};
