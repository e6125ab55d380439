//! Predicate indicators as users write them.

use crate::compile::Rule;
use crate::database::{Module, Predicate};
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::{Atom, Functor};
use andiron_frontend::characters::is_symbol;
use andiron_frontend::{atom_needs_quotes, write_atom};
use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub struct Name {
    module: Stable<Module>,
    functor: Functor,
}

impl Name {
    pub fn new(module: Stable<Module>, functor: Functor) -> Name {
        Name { module, functor }
    }

    /// Part of a clause has the name of the whole.
    pub fn of(predicate: Stable<Predicate>) -> Name {
        predicate.part_of().map_or(Name::new(predicate.module, predicate.functor), Name::of_rule)
    }

    pub fn of_rule(rule: &Rule) -> Name {
        Name::new(rule.module, rule.clause.head().functor().unwrap_or(Functor::new(Atom::ANONYMOUS, 0)))
    }

    /// The module that defines it, unless the bare name means the same in `user`.
    fn qualifier(self, engine: &Engine) -> Option<Atom> {
        let database = &engine.database;
        let definition = database.own_definition(self.module, self.functor)?;
        let is_exported = || definition.module.exports.lock().contains(&self.functor);
        let is_plain = match database.own_definition(database.user(), self.functor) {
            Some(own) => own == definition,
            None => !definition.module.is_user() && is_exported(),
        };
        (!is_plain).then_some(definition.module.name)
    }

    /// Costs nothing until it is formatted.
    pub fn shown(self, engine: &Engine) -> impl fmt::Display {
        fmt::from_fn(move |formatter| {
            if self.functor.name() == Atom::ANONYMOUS {
                return formatter.write_str("(goal built at run time)");
            }
            let mut text = String::new();
            if let Some(module) = self.qualifier(engine) {
                write_atom(&mut text, engine.atoms.name(module), false);
                text.push(':');
            }
            let name = engine.atoms.name(self.functor.name());
            let is_symbolic = name.starts_with(is_symbol) && !atom_needs_quotes(name);
            text.extend(is_symbolic.then_some('('));
            write_atom(&mut text, name, false);
            text.extend(is_symbolic.then_some(')'));
            write!(formatter, "{text}/{}", self.functor.arity())
        })
    }
}
