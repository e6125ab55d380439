//! What the pool runs.

use crate::{Context, Wait};

/// A computation that can pause, and go on later on any thread.
pub trait Job: Send + Sized + 'static {
    /// Works until the next pause.
    ///
    /// A long job must poll [`Context::is_cancelled`] and [`Context::is_wanted`], and return
    /// [`Pause::Stopped`] soon after either holds: another job or thread is waiting for that.
    fn run(&mut self, context: &Context<Self>) -> Pause<Self>;
}

/// Why [`Job::run`] returned.
#[derive(Debug)]
pub enum Pause<J: Job> {
    Answered,
    Failed,
    /// Unfinished: cancelled, wanted, or about to have an effect.
    Stopped,
    /// Run this job again when the wait is over.
    Waiting(Wait<J>),
}

/// The pause after which the pool does not run a job again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Answered,
    Failed,
    Stopped,
}
