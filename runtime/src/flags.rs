//! The flags of `set_prolog_flag/2`. Those that the engine acts on have fields of their own; the
//! rest are only remembered.

use crate::heap::Charge;
use andiron_frontend::Tree;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicU8, AtomicUsize, Ordering};

/// What calling an undefined predicate does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    Error,
    Fail,
    Warning,
}

impl Unknown {
    pub const NAMES: [(&str, Unknown); 3] =
        [("error", Unknown::Error), ("fail", Unknown::Fail), ("warning", Unknown::Warning)];
}

/// The values that a flag may be given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    ReadOnly,
    /// `true` or `false`.
    Boolean,
    /// `on` or `off` in ISO mode, and otherwise a Boolean.
    Switch,
    OneOf(&'static [&'static str]),
    Atom,
    Integer,
    Float,
    Term,
}

pub struct Flag {
    pub domain: Domain,
    pub value: Tree,
    pub _charge: Charge,
}

pub struct Flags {
    iso: AtomicBool,
    unknown: AtomicU8,
    /// The flags that the program has set or created.
    pub changed: Mutex<BTreeMap<String, Arc<Flag>>>,
    /// What those take.
    pub bytes: Arc<AtomicUsize>,
    /// What the table of operators has grown by.
    pub operator_bytes: AtomicIsize,
    /// The table of `char_conversion/2`, which the reader gets only while its flag is on.
    pub conversions: Mutex<BTreeMap<char, char>>,
}

impl Flags {
    pub fn new(iso: bool) -> Flags {
        Flags {
            iso: AtomicBool::new(iso),
            unknown: AtomicU8::new(Unknown::Error as u8),
            changed: Mutex::default(),
            bytes: Arc::default(),
            operator_bytes: AtomicIsize::new(0),
            conversions: Mutex::default(),
        }
    }

    #[inline]
    pub fn is_iso(&self) -> bool {
        self.iso.load(Ordering::Relaxed)
    }

    pub fn set_iso(&self, iso: bool) {
        self.iso.store(iso, Ordering::Relaxed);
    }

    pub fn unknown(&self) -> Unknown {
        Unknown::NAMES[usize::from(self.unknown.load(Ordering::Relaxed))].1
    }

    pub fn set_unknown(&self, unknown: Unknown) {
        self.unknown.store(unknown as u8, Ordering::Relaxed);
    }
}
