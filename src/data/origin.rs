//! Atoms that stand for more than one Rust value.
//!
//! `none` is `None`, a field that was left out, and a text; `[]` is `()`, an empty sequence or map,
//! and a text. Usually the type that is read settles it. For when it does not, `to_term` gives each
//! meaning its own copy of the name, which `from_term` knows by its address. A term that has been
//! through an engine or through text has lost that, and is read by its spelling.

use crate::Term;
use andiron_frontend::static_atom;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Text,
    LeftOut,
    Unit,
    Map,
}

/// One string, so that no two names can share an address.
static NAMES: &str = "none true false [] none [] []";
const ORIGINS: [Origin; 7] =
    [Origin::Text, Origin::Text, Origin::Text, Origin::Text, Origin::LeftOut, Origin::Unit, Origin::Map];

fn names() -> impl Iterator<Item = (&'static str, Origin)> {
    NAMES.split(' ').zip(ORIGINS)
}

pub fn is_ambiguous(name: &str) -> bool {
    matches!(name, "none" | "true" | "false" | "[]")
}

impl Origin {
    pub fn atom(self, name: &str) -> Term {
        let own = is_ambiguous(name).then(|| names().find(|&entry| entry == (name, self))).flatten();
        own.map_or_else(|| Term::atom(name), |(name, _)| static_atom(name))
    }

    pub fn of(term: &Term) -> Option<Origin> {
        let name = term.as_str().filter(|name| is_ambiguous(name))?;
        names().find(|entry| std::ptr::eq(entry.0, name)).map(|entry| entry.1)
    }
}
