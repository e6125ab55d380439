//! Modules.

use super::Library;
use crate::engine::Engine;
use crate::error::Signal;
use crate::machine::unwind_with;
use crate::stable::Stable;
use crate::term::{Atom, Functor};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Once;

/// Naming a module makes it, for good, so a loop that names new ones has to be stopped.
const MOST_MODULES: usize = 1 << 17;

pub struct Module {
    pub name: Atom,
    /// The source of a module that comes with the system.
    pub library: Option<&'static Library>,
    pub(super) loaded: Once,
    pub exports: Mutex<Vec<Functor>>,
}

/// A module's name, and whether it is a library's: the program may have its own of the same name.
/// Unlike an address it is the same in every run, and so is the order of a table that it keys.
pub(super) type ModuleKey = (Atom, bool);

#[derive(Default)]
#[expect(clippy::vec_box, reason = "`Stable` pointers lead into the boxes")]
pub(super) struct Modules {
    in_order: Vec<Box<Module>>,
    by_key: FxHashMap<ModuleKey, Stable<Module>>,
}

impl Modules {
    pub fn keep(&mut self, name: Atom, library: Option<&'static Library>) -> Stable<Module> {
        *self
            .by_key
            .entry((name, library.is_some()))
            .or_insert_with(|| Stable::new(&**self.in_order.push_mut(Box::new(Module::new(name, library)))))
    }

    pub fn all(&self) -> Vec<Stable<Module>> {
        self.in_order.iter().map(|module| Stable::new(&**module)).collect()
    }
}

impl Module {
    fn new(name: Atom, library: Option<&'static Library>) -> Module {
        Module { name, library, loaded: Once::new(), exports: Mutex::default() }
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
        let by_name = &self.database.by_name;
        if let Some(module) = by_name.get(&name) {
            return *module;
        }
        let module = match Library::with_module(self.atoms.name(name)) {
            Some(library) => self.library_module(library),
            None if self.database.by_name.len() >= MOST_MODULES => unwind_with(Signal::OutOfMemory),
            None => self.keep_module(name, None),
        };
        *by_name.entry(name).or_insert(module)
    }

    /// The program's own module with this name, which from now on hides a library of that name.
    pub fn declare_module(&self, name: Atom) -> Stable<Module> {
        let module = self.keep_module(name, None);
        self.database.by_name.insert(name, module);
        // Idle machines have cached what the name meant.
        self.invalidate_speculation();
        module
    }

    /// A library's module, which is loaded when a name is first looked up in it.
    pub fn library_module(&self, library: &'static Library) -> Stable<Module> {
        self.keep_module(self.atoms.intern(&library.module), Some(library))
    }

    fn keep_module(&self, name: Atom, library: Option<&'static Library>) -> Stable<Module> {
        self.database.modules.lock().keep(name, library)
    }
}
