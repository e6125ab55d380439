//! The flags of `set_prolog_flag/2`.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

/// What calling an undefined predicate does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    Error,
    Fail,
    Warning,
}

pub struct Flags {
    iso: AtomicBool,
    unknown: AtomicU8,
}

impl Flags {
    pub fn new(iso: bool) -> Flags {
        Flags { iso: AtomicBool::new(iso), unknown: AtomicU8::new(Unknown::Error as u8) }
    }

    #[inline]
    pub fn is_iso(&self) -> bool {
        self.iso.load(Ordering::Relaxed)
    }

    pub fn unknown(&self) -> Unknown {
        [Unknown::Error, Unknown::Fail, Unknown::Warning][usize::from(self.unknown.load(Ordering::Relaxed))]
    }
}
