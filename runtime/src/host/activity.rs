//! Samples of what the machines are doing, taken only when a host asks.

use crate::database::{Declared, Predicate};
use crate::engine::{Engine, Runtime};
use crate::load::{Source, shown_path};
use crate::stable::Stable;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// What an engine was seen doing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// Reading a source file.
    #[non_exhaustive]
    Loading {
        /// Its path, as messages show it.
        file: String,
        /// How much of it has been read.
        percent: usize,
    },
    /// Running one of the program's predicates.
    #[non_exhaustive]
    Calling {
        /// Its name.
        name: String,
        /// Its number of arguments.
        arity: usize,
    },
    /// Running built-in or library code.
    Other,
}

#[derive(Default)]
pub struct Sampler {
    is_wanted: AtomicBool,
    sample: Mutex<Option<Activity>>,
}

impl Sampler {
    /// Goes on sampling until it has seen something more telling than `Other`.
    #[inline]
    fn offer(&self, describe: impl FnOnce() -> Activity) {
        if self.is_wanted.load(Ordering::Relaxed) {
            let mut sample = self.sample.lock();
            if sample.as_ref().is_none_or(|seen| *seen == Activity::Other) {
                self.is_wanted.store(*sample.insert(describe()) == Activity::Other, Ordering::Relaxed);
            }
        }
    }
}

impl Engine {
    #[inline]
    pub(crate) fn sample_call(&self, predicate: Stable<Predicate>) {
        self.sampler.offer(|| match self.atoms.name(predicate.functor.name()) {
            name if predicate.module.is_user() && predicate.is(Declared::DEFINED) => {
                Activity::Calling { name: name.into(), arity: predicate.functor.arity() }
            }
            _ => Activity::Other,
        });
    }

    pub(crate) fn sample_load(&self, source: &Source) {
        self.sampler.offer(|| Activity::Loading {
            file: shown_path(&source.path).into(),
            percent: source.percent_read(),
        });
    }
}

impl Runtime {
    /// What was seen since the last call.
    pub fn activity(&self) -> Option<Activity> {
        let mut sample = self.engine.sampler.sample.lock();
        self.engine.sampler.is_wanted.store(true, Ordering::Relaxed);
        sample.take()
    }
}
