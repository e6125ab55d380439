//! Modules.

use super::{Clause, Library};
use crate::engine::Engine;
use crate::error::Signal;
use crate::machine::escape_with;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};
use andiron_dataflow::Resources;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

/// Naming a module makes it, for good, so a loop that names new ones has to be stopped.
const MOST_MODULES: usize = 1 << 17;

pub struct Module {
    pub name: Atom,
    /// The source of a module that comes with the system.
    pub library: Option<&'static Library>,
    pub(super) loaded: Once,
    /// The program can see it. Compiling a clause, which a thief may do too, is not enough for that.
    is_listed: AtomicBool,
    pub exports: Mutex<Vec<Functor>>,
}

/// A module's name, and whether it is a library's: the program may have its own of the same name.
/// Unlike an address it is the same in every run, and so is the order of a table that it keys.
pub(super) type ModuleKey = (Atom, bool);

#[derive(Default)]
#[expect(clippy::vec_box, reason = "`Stable` pointers lead into the boxes")]
pub(super) struct Modules {
    kept: Vec<Box<Module>>,
    listed: Vec<Stable<Module>>,
    by_key: FxHashMap<ModuleKey, Stable<Module>>,
}

impl Modules {
    pub fn keep(&mut self, name: Atom, library: Option<&'static Library>) -> Stable<Module> {
        *self
            .by_key
            .entry((name, library.is_some()))
            .or_insert_with(|| Stable::new(&**self.kept.push_mut(Box::new(Module::new(name, library)))))
    }

    pub fn all(&self) -> Vec<Stable<Module>> {
        self.listed.clone()
    }

    /// Returns false if it was listed already.
    pub fn list(&mut self, module: Stable<Module>) -> bool {
        let is_new = !module.is_listed.swap(true, Ordering::AcqRel);
        self.listed.extend(is_new.then_some(module));
        is_new
    }
}

impl Module {
    fn new(name: Atom, library: Option<&'static Library>) -> Module {
        Module {
            name,
            library,
            loaded: Once::new(),
            is_listed: AtomicBool::new(false),
            exports: Mutex::default(),
        }
    }

    pub(super) fn key(&self) -> ModuleKey {
        (self.name, self.library.is_some())
    }

    /// Whether it holds built-ins, which users see as part of the engine.
    pub fn is_system(&self) -> bool {
        self.name == Atom::SYSTEM || self.library.is_some_and(|library| library.is_system)
    }

    /// Whether it is the program's own, and not the system's or a library.
    pub fn is_user(&self) -> bool {
        self.name != Atom::SYSTEM && self.library.is_none()
    }
}

impl Engine {
    /// The module with this name, made if need be: a library's, unless the program has its own.
    pub fn module(&self, name: Atom) -> Stable<Module> {
        self.list(self.module_for_code(name))
    }

    fn list(&self, module: Stable<Module>) -> Stable<Module> {
        // Which libraries show as loaded may vary, so that is no change.
        if !module.is_listed.load(Ordering::Acquire)
            && self.database.modules.lock().list(module)
            && module.is_user()
        {
            self.versions.advance(Resources::MODULES);
        }
        module
    }

    /// Whether naming a module would change nothing that the program relies on.
    pub fn has_module(&self, name: Atom) -> bool {
        self.database.by_name.get(&name).is_some_and(|module| module.is_listed.load(Ordering::Acquire))
            || Library::with_module(self.atoms.name(name)).is_some()
    }

    /// Makes the modules that the goals of a rule name.
    pub(super) fn make_modules_of(&self, rule: &Clause) {
        if !rule.record.words().any(|word| word == Functor::QUALIFIED.header()) {
            return;
        }
        let mut pending = vec![rule.head_and_body(rule.record.root(), Cell::follow).1];
        while let Some(goal) = pending.pop().map(Cell::follow) {
            match goal.functor().map(|functor| (functor.name(), functor.arity())) {
                Some((Atom::COLON, 2)) => {
                    goal.raw_argument(0).follow().as_atom().map(|name| self.module(name));
                    pending.push(goal.raw_argument(1));
                }
                Some(
                    (Atom::COMMA | Atom::AMPERSAND | Atom::SEMICOLON | Atom::BAR | Atom::FORALL, 2)
                    | (Atom::ARROW | Atom::SOFT_ARROW, 2)
                    | (Atom::NOT_PROVABLE | Atom::NOT | Atom::ONCE | Atom::IGNORE, 1),
                ) => pending.extend((0..goal.arity()).rev().map(|index| goal.raw_argument(index))),
                _ => {}
            }
        }
    }

    /// As `module`, but the program does not get to see a new one.
    pub fn module_for_code(&self, name: Atom) -> Stable<Module> {
        let by_name = &self.database.by_name;
        if let Some(module) = by_name.get(&name) {
            return *module;
        }
        let module = match Library::with_module(self.atoms.name(name)) {
            Some(library) => self.library_module(library),
            None if self.database.by_name.len() >= MOST_MODULES => {
                escape_with(Signal::OutOfMemory);
                // It stands in until the error is raised.
                return self.keep_module(self.atoms.intern("$no_module"), None);
            }
            None => self.keep_module(name, None),
        };
        *by_name.entry(name).or_insert(module)
    }

    /// The program's own module with this name, which from now on hides a library of that name.
    pub fn declare_module(&self, name: Atom) -> Stable<Module> {
        let module = self.keep_module(name, None);
        self.database.by_name.insert(name, module);
        self.versions.advance(Resources::PROGRAM);
        self.list(module)
    }

    /// A library's module, which is loaded when a name is first looked up in it.
    pub fn library_module(&self, library: &'static Library) -> Stable<Module> {
        self.list(self.keep_module(self.atoms.intern(&library.module), Some(library)))
    }

    fn keep_module(&self, name: Atom, library: Option<&'static Library>) -> Stable<Module> {
        self.database.modules.lock().keep(name, library)
    }
}
