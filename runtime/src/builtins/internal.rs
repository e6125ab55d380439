//! Names that no program can spell.
//!
//! The system's primitives trust their callers: a forged choice point would crash the process. So
//! a name such as `'$choice'`, in the system's own text, stands for that name with a keyed hash
//! after it. The key is new in each process, and a name that leaks says nothing of another.

use crate::machine::Machine;
use crate::term::Cell;
use std::borrow::Cow;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

#[rustfmt::skip]
const SPELLABLE: &[&str] = &[
    // Data.
    "$clause", "$goal", "$mutex", "$record", "$stream", "$stream_position",
    // What a host calls by name. They check their arguments as any public predicate does.
    "$consult_text", "$main_goal", "$predicate_name", "$read_query", "$run_halt_hooks",
    // Programs for SWI-Prolog use it.
    "$skip_list",
];

static KEY: LazyLock<RandomState> = LazyLock::new(RandomState::new);

fn is_in_word(character: char) -> bool {
    character.is_ascii_lowercase() || character == '_'
}

/// The text of the atom that the system means by a name.
pub fn sealed(name: &str) -> Cow<'_, str> {
    let word = name.strip_prefix('$').unwrap_or_default();
    if word.is_empty() || !word.chars().all(is_in_word) || SPELLABLE.contains(&name) {
        return name.into();
    }
    format!("{name}_{:016x}", KEY.hash_one(name)).into()
}

/// A library's text with its quoted names sealed. It lasts as long as the process.
pub fn sealed_source(source: &'static str) -> &'static str {
    let (mut text, mut copied) = (String::new(), 0);
    for (start, _) in source.match_indices('$').filter(|found| source[..found.0].ends_with('\'')) {
        let rest = source[start + 1..].trim_start_matches(is_in_word);
        if rest.starts_with('\'') {
            text.push_str(&source[copied..start]);
            copied = source.len() - rest.len();
            text.push_str(&sealed(&source[start..copied]));
        }
    }
    if copied == 0 { source } else { (text + &source[copied..]).leak() }
}

impl Machine {
    /// A call of one of the system's internal predicates.
    pub(crate) fn internal_goal(&self, name: &str, arguments: &[Cell]) -> Cell {
        self.term(&sealed(name), arguments)
    }
}
