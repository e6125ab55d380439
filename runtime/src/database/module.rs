//! Modules.

use super::Library;
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::{Atom, Functor};
use parking_lot::Mutex;
use std::sync::Once;

pub struct Module {
    pub name: Atom,
    /// The source of a module that comes with the system.
    pub library: Option<&'static Library>,
    pub(super) loaded: Once,
    pub exports: Mutex<Vec<Functor>>,
}

impl Module {
    pub(super) fn new(name: Atom, library: Option<&'static Library>) -> Module {
        Module { name, library, loaded: Once::new(), exports: Mutex::default() }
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
        let mut modules = self.database.modules.lock();
        let is_it = |module: &Module| module.name == name && module.library.is_some() == library.is_some();
        let position = modules.iter().position(|module| is_it(module)).unwrap_or_else(|| {
            modules.push(Box::new(Module::new(name, library)));
            modules.len() - 1
        });
        Stable::new(&*modules[position])
    }
}
