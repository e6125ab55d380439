//! A multithreaded, AND-parallel Prolog that runs unannotated programs.
//!
//! An [`Engine`] holds a program and the threads that run it. A query gives the same answers, in
//! the same order, whatever the number of threads.
//!
//! ```
//! let engine = andiron::Engine::builder().threads(2).build();
//! engine.consult_text("family", "parent(ann, bob). parent(ann, cid).")?;
//!
//! let mut children = Vec::new();
//! for answer in engine.query("parent(ann, Child)")? {
//!     children.push(answer?.to::<String>("Child")?);
//! }
//! assert_eq!(children, ["bob", "cid"]);
//! # Ok::<(), andiron::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Choose threads, memory, streams or a sandbox | [`Builder`] |
//! | Pass data in, and query often | [`Prepared`], [`Engine::assert_all`] |
//! | Build terms and take them apart | [`Term`], [`to_term`], [`from_term`] |
//! | Call Rust from Prolog | [`Predicate`] |
//! | Stop a query | [`Engine::with_time_limit`], [`Engine::with_inference_limit`], [`CancelHandle`] |

#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod answers;
mod buffer;
mod builder;
mod cancel;
mod console;
mod data;
mod engine;
mod error;
pub mod explain;
mod predicate;
mod prepared;

pub use andiron_frontend::{ConversionError, FromTerm, ParseError, Term, Value};
pub use andiron_runtime::{Activity, Backtracking, Counters, LoadError, Position};
pub use answers::{Answer, Answers};
pub use buffer::OutputBuffer;
pub use builder::Builder;
pub use cancel::CancelHandle;
pub use console::Console;
pub use data::{DataError, from_term, to_term};
pub use engine::Engine;
pub use error::Error;
pub use predicate::{Closure, Exception, Predicate, Reply};
pub use prepared::Prepared;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
