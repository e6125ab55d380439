//! Predicates, and the changes that a program makes to them.

use super::entry::EntryPoint;
use super::store::ClauseStore;
use super::{Clause, Conclusion, Module};
use crate::code::{Code, Instruction};
use crate::compile::{Fragment, Rule};
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};
use andiron_dataflow::Resources;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

/// Flags of a predicate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Declared(u8);

impl Declared {
    /// It has clauses or a declaration, so calling it is no error.
    pub const DEFINED: Declared = Declared(1);
    pub const DYNAMIC: Declared = Declared(2);
    pub const DISCONTIGUOUS: Declared = Declared(4);
    pub const MULTIFILE: Declared = Declared(8);
    /// The host has defined it, and the program may not change it.
    pub const HOST: Declared = Declared(64);
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum MetaArgument {
    /// Called with this many more arguments.
    Closure(u8),
    /// `^`: a goal under existential variables.
    Quantified,
    /// `//`: a grammar body.
    Grammar,
    /// `:`: needs its module, but is not called.
    Qualified,
    Plain,
}

impl MetaArgument {
    /// Reads one argument of a `meta_predicate` declaration.
    pub fn from_specifier(specifier: Cell) -> MetaArgument {
        match (specifier.as_small(), specifier.as_atom()) {
            (Some(extra @ 0..=9), _) => MetaArgument::Closure(extra as u8),
            (_, Some(Atom::CARET)) => MetaArgument::Quantified,
            (_, Some(Atom::DOUBLE_SLASH)) => MetaArgument::Grammar,
            (_, Some(Atom::COLON)) => MetaArgument::Qualified,
            _ => MetaArgument::Plain,
        }
    }
}

#[repr(C)]
pub struct Predicate {
    /// Where calls go: `link` until the first call after each change.
    pub(super) entry: EntryPoint,
    pub module: Stable<Module>,
    pub functor: Functor,
    flags: AtomicU8,
    /// The safepoints that have found it running from stored clauses since it last changed.
    pub(super) heat: AtomicU32,
    /// How often it has been compiled for being hot.
    pub(super) compilations: AtomicU32,
    /// The analysis's results.
    pub(super) traits: [Conclusion; 3],
    /// An open query may still be running a rule that is no longer among the clauses.
    pub(super) has_erased_rules: AtomicBool,
    pub(super) import: Mutex<Option<Stable<Predicate>>>,
    meta: Mutex<Vec<MetaArgument>>,
    pub(super) fragment: Option<Box<Fragment>>,
    /// The code for linking, then the code for running stored clauses.
    stubs: OnceLock<[Instruction; 2]>,
    /// Last, and apart from `entry`, since writers dirty it.
    pub clauses: ClauseStore,
}

impl Predicate {
    pub const ENTRY_OFFSET: usize = std::mem::offset_of!(Predicate, entry);

    pub(super) fn new(
        module: Stable<Module>,
        functor: Functor,
        fragment: Option<Box<Fragment>>,
    ) -> Box<Predicate> {
        let boxed = Box::new(Predicate {
            entry: EntryPoint::default(),
            module,
            functor,
            flags: AtomicU8::new(0),
            heat: AtomicU32::new(0),
            compilations: AtomicU32::new(0),
            traits: Default::default(),
            has_erased_rules: AtomicBool::new(false),
            import: Mutex::default(),
            meta: Mutex::default(),
            fragment,
            stubs: OnceLock::new(),
            clauses: ClauseStore::new(functor.arity()),
        });
        boxed.unlink();
        boxed
    }

    #[inline(always)]
    pub fn entry(&self) -> Code {
        Code(self.entry.code())
    }

    fn stubs(&self) -> Code {
        let predicate = Stable::new(self);
        Code::of(
            self.stubs.get_or_init(|| [Instruction::Link { predicate }, Instruction::Clauses { predicate }]),
        )
    }

    pub(super) fn stored_entry(&self) -> Code {
        self.stubs().next()
    }

    pub fn is_linked(&self) -> bool {
        self.entry() != self.stubs()
    }

    pub(super) fn unlink(&self) {
        self.entry.unlink(self.stubs().0);
    }

    #[inline]
    pub fn is(&self, flag: Declared) -> bool {
        self.flags.load(Ordering::Acquire) & flag.0 != 0
    }

    pub(super) fn declare(&self, flag: Declared) {
        self.flags.fetch_or(flag.0, Ordering::AcqRel);
    }

    pub fn meta_arguments(&self) -> Vec<MetaArgument> {
        self.meta.lock().clone()
    }

    /// The clause that it is a fragment of.
    pub fn part_of(&self) -> Option<&Rule> {
        self.fragment.as_ref().map(|fragment| &*fragment.rule)
    }

    pub fn imported_from(&self) -> Option<Stable<Predicate>> {
        *self.import.lock()
    }
}

/// None of these checks permissions; the built-ins that call them do.
impl Engine {
    /// Sets a flag, and with it `DEFINED`.
    pub fn declare(&self, predicate: Stable<Predicate>, flag: Declared) {
        if !predicate.is(flag) || !predicate.is(Declared::DEFINED) {
            predicate.declare(Declared(flag.0 | Declared::DEFINED.0));
            self.relink_name(predicate);
        }
    }

    pub fn declare_meta(&self, predicate: Stable<Predicate>, arguments: Vec<MetaArgument>) {
        *predicate.meta.lock() = arguments;
        self.relink_name(predicate);
    }

    /// Makes a module's entry stand for another module's predicate.
    pub fn import(&self, entry: Stable<Predicate>, exported: Stable<Predicate>) {
        if entry != exported {
            *entry.import.lock() = Some(exported);
            self.relink_name(entry);
        }
    }

    pub fn add_clause(&self, predicate: Stable<Predicate>, clause: impl Into<Arc<Clause>>, at_front: bool) {
        let clause = clause.into();
        self.declare(predicate, Declared::DEFINED);
        let is_rule = clause.is_rule();
        if is_rule && predicate.module.is_user() {
            self.make_modules_of(&clause);
        }
        self.database.bytes.fetch_add(clause.bytes(), Ordering::Relaxed);
        predicate.clauses.add(clause, at_front, &self.database.graveyard);
        self.note_change(predicate, is_rule);
    }

    /// Returns false if the clause was already erased.
    pub fn erase_clause(&self, predicate: Stable<Predicate>, clause: &Arc<Clause>) -> bool {
        if clause.is_rule() && !predicate.has_erased_rules.swap(true, Ordering::AcqRel) {
            self.database.with_erased_rules.lock().push(predicate);
            self.database.has_erased_rules.store(true, Ordering::Release);
        }
        let was_alive = predicate.clauses.erase(clause, &self.database.graveyard);
        if was_alive {
            self.database.bytes.fetch_sub(clause.bytes(), Ordering::Relaxed);
        }
        self.note_change(predicate, clause.is_rule());
        was_alive
    }

    /// As a query starts: if there is no other, no erased rule is running.
    #[inline]
    pub fn forget_erased_rules(&self) {
        if self.database.has_erased_rules.load(Ordering::Acquire)
            && let Some(_quiescence) = self.gate.quiesce(false)
        {
            self.database.has_erased_rules.store(false, Ordering::Release);
            for predicate in self.database.with_erased_rules.lock().drain(..) {
                predicate.has_erased_rules.store(false, Ordering::Release);
            }
            self.versions.advance(Resources::PROGRAM);
        }
    }

    /// Erases every clause and forgets every declaration.
    pub fn abolish(&self, predicate: Stable<Predicate>) {
        predicate.clauses.snapshot().iter().for_each(|clause| _ = self.erase_clause(predicate, clause));
        predicate.flags.store(0, Ordering::Release);
        predicate.meta.lock().clear();
        self.relink_name(predicate);
    }

    #[inline]
    fn note_change(&self, predicate: Stable<Predicate>, is_rule: bool) {
        if predicate.heat.load(Ordering::Relaxed) != 0 {
            predicate.heat.store(0, Ordering::Relaxed);
        }
        self.versions.advance(Resources::CLAUSES);
        if predicate.entry.is_outdated(predicate.is(Declared::DYNAMIC)) {
            self.unlink_namesakes(predicate);
        } else if is_rule && (predicate.module.library.is_none() || predicate.module.loaded.is_completed()) {
            self.versions.advance(Resources::PROGRAM);
        }
    }
}
