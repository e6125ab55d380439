//! Predicates written in Rust, by topic. Each is declared once, with what it may do; the compiler,
//! the analysis, thieves and the predicate reference all go by that declaration.

mod atoms;
mod attributes;
mod capture;
mod character_io;
mod characters;
#[cfg(test)]
mod claims;
mod clock;
mod comparison;
mod control;
mod database;
mod dates;
mod files;
mod flags;
mod format;
mod globals;
mod grammar;
mod internal;
mod joining;
mod load;
mod memory;
mod modules;
mod numbers;
mod open;
mod operators;
mod options;
mod process;
mod program;
mod race;
mod read;
mod references;
mod sorting;
mod stream_properties;
mod substrings;
mod terms;
mod text;
mod variables;
mod write;

pub use clock::Clock;
pub use database::joins_goals;
pub use format::calls_nothing;
pub use globals::Globals;
pub use internal::{sealed, sealed_source};
#[cfg_attr(not(feature = "jit"), allow(unused_imports))]
pub use numbers::COUNT_UP;
pub use process::Environment;

use crate::code::Handler;
use andiron_dataflow::{Resources, Traits};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::sync::LazyLock;

const TOPICS: &[(&str, &[Builtin])] = &[
    ("Control", control::BUILTINS),
    ("Control", race::BUILTINS),
    ("Type tests", comparison::TYPE_TESTS),
    ("Comparison and unification", comparison::BUILTINS),
    ("Arithmetic", numbers::BUILTINS),
    ("Terms", terms::BUILTINS),
    ("Variables", variables::BUILTINS),
    ("Sorting", sorting::BUILTINS),
    ("Converting text", atoms::BUILTINS),
    ("Joining and splitting text", joining::BUILTINS),
    ("Parts of text", substrings::BUILTINS),
    ("Characters", characters::BUILTINS),
    ("Global variables", globals::BUILTINS),
    ("Attributed variables", attributes::BUILTINS),
    ("Opening streams", open::BUILTINS),
    ("Properties of streams", stream_properties::BUILTINS),
    ("Reading and writing characters", character_io::BUILTINS),
    ("Reading terms", read::BUILTINS),
    ("Writing terms", write::BUILTINS),
    ("Formatted output", format::BUILTINS),
    ("Capturing output", capture::BUILTINS),
    ("Operators", operators::BUILTINS),
    ("Flags", flags::BUILTINS),
    ("Files", files::BUILTINS),
    ("The environment and other programs", process::BUILTINS),
    ("Time and statistics", clock::BUILTINS),
    ("Dates", dates::BUILTINS),
    ("The database", database::BUILTINS),
    ("Clause references", references::BUILTINS),
    ("Inspecting the program", program::BUILTINS),
    ("Modules", modules::BUILTINS),
    ("Grammar rules", grammar::BUILTINS),
    ("Loading", load::BUILTINS),
    ("The command", crate::host::BUILTINS),
];

/// Failure on some arguments means failure on all their instances, and it raises nothing.
pub const PURE: Traits = Traits::NONE;
/// As `PURE`, but it may raise an error, an instantiation error above all.
pub const RAISES: Traits = Traits::RAISES;
/// Its result can depend on a variable being unbound, as with `var/1`, `==/2` or `copy_term/2`.
pub const SENSITIVE: Traits = Traits::SENSITIVE;
pub const SENSITIVE_RAISES: Traits = SENSITIVE.union(RAISES);
/// For an arithmetic built-in. `random/1` and the clock are left to `require_leftmost`.
pub const EVALUATES: Traits = RAISES.union(Traits::EVALUATES);
/// The default: it may read and write everything. Only the leftmost machine runs it, and it is never
/// skipped. Any narrower claim is checked by the tests in `claims/`.
pub const EFFECT: Traits = effect_on(Resources::ALL);

/// An effect that may read everything, but writes only these, and calls no goal.
pub const fn effect_on(writes: Resources) -> Traits {
    Traits::EFFECT.union(SENSITIVE_RAISES).reading(Resources::ALL).writing(writes)
}

/// Output may evaluate an argument, as `tab/1` and `format/2` do, and may go to a file.
const OUTPUT: Traits = effect_on(Resources::STREAMS.union(Resources::FILES).union(Resources::RANDOM));
const UPDATE: Traits = effect_on(Resources::CLAUSES.union(Resources::PROGRAM).union(Resources::MODULES));

/// What a primitive of control does, where a search that skips choices has to know.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It adds an answer to the list of a `findall/3`.
    Gathers,
    /// Errors are caught from here on.
    Catches,
    /// Its first argument becomes a clause, or may define a predicate. After a new rule, or a
    /// definition that hides another, any goal may do anything.
    AddsClause,
    /// Its arguments are not resolved first.
    TakesReferences,
    /// It has the `plain` traits if the argument at `template` is a text of which `calls_nothing` holds.
    Formats { template: usize, plain: Traits },
}

pub struct Builtin {
    pub name: &'static str,
    pub arity: usize,
    pub traits: Traits,
    /// Gets its arguments resolved.
    pub run: Handler,
    /// For the predicate reference. A name that starts with `$` is internal, and left out of it.
    pub summary: &'static str,
    is_control: bool,
    /// It reaches files, the environment or the process, so a sandbox refuses it.
    pub is_outside: bool,
    pub role: Option<Role>,
}

impl Builtin {
    pub const MAX_ARITY: usize = 8;

    /// A built-in with at most one answer.
    pub const fn new(
        name: &'static str,
        arity: usize,
        traits: Traits,
        summary: &'static str,
        run: Handler,
    ) -> Builtin {
        assert!(arity <= Self::MAX_ARITY);
        Builtin { name, arity, traits, run, summary, is_control: false, is_outside: false, role: None }
    }

    /// Always called as a predicate, so that it may use `push_redo`, `call_goal`, the registers
    /// and `Machine::context`. Every effect is called that way too.
    pub const fn control(self) -> Builtin {
        Builtin { is_control: true, ..self }
    }

    /// For an effect that a sandbox refuses.
    pub const fn outside(self) -> Builtin {
        assert!(self.is_effect());
        Builtin { is_outside: true, ..self }
    }

    pub const fn with_role(self, role: Role) -> Builtin {
        Builtin { role: Some(role), ..self }
    }

    #[inline]
    pub fn takes_references(&self) -> bool {
        matches!(self.role, Some(Role::TakesReferences))
    }

    #[inline(always)]
    pub const fn is_effect(&self) -> bool {
        self.traits.contains(Traits::EFFECT)
    }

    pub const fn is_inline(&self) -> bool {
        // What it reads is noted when it is called.
        self.arity <= 3 && !self.is_control && self.traits.reads().is_empty()
    }
}

impl std::fmt::Debug for Builtin {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}/{}", self.name, self.arity)
    }
}

/// Every built-in, under the title of its topic.
pub fn topics() -> &'static [(&'static str, &'static [Builtin])] {
    TOPICS
}

/// By the text of its atom, which for an internal one is sealed.
pub fn find(name: &str, arity: usize) -> Option<&'static Builtin> {
    static BY_NAME: LazyLock<FxHashMap<Cow<str>, Vec<&Builtin>>> = LazyLock::new(|| {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        TOPICS
            .iter()
            .flat_map(|topic| topic.1)
            .for_each(|builtin| by_name.entry(sealed(builtin.name)).or_default().push(builtin));
        by_name
    });
    BY_NAME.get(name)?.iter().copied().find(|builtin| builtin.arity == arity)
}
