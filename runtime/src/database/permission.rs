//! Which predicates a program may define or change.

use super::{Declared, LONGEST_IMPORT_CHAIN, Module, Predicate};
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::Functor;

/// Whether ISO 13211-1 or a corrigendum defines it, or it is a control construct. Nothing else
/// is safe from a program's own definition.
#[rustfmt::skip]
pub fn is_standard(name: &str, arity: usize) -> bool {
    match name {
        "!" | "true" | "fail" | "false" | "repeat" => arity == 0,
        "halt" | "nl" | "flush_output" | "at_end_of_stream" => arity <= 1,
        "\\+" | "once" | "throw" | "var" | "nonvar" | "atom" | "number" | "atomic" | "compound"
        | "integer" | "float" | "callable" | "ground" | "acyclic_term" | "asserta" | "assertz"
        | "retract" | "retractall" | "abolish" | "current_predicate" | "current_input"
        | "current_output" | "set_input" | "set_output" => arity == 1,
        "close" | "get_char" | "get_code" | "get_byte" | "peek_char" | "peek_code" | "peek_byte"
        | "put_char" | "put_code" | "put_byte" | "read" | "write" | "writeq"
        | "write_canonical" => matches!(arity, 1 | 2),
        "," | ";" | "|" | "->" | "*->" | ":" | ":-" | "=" | "\\=" | "==" | "\\==" | "@<" | "@>" | "@=<"
        | "@>=" | "=.." | "is" | "=:=" | "=\\=" | "<" | ">" | "=<" | ">=" | "unify_with_occurs_check"
        | "subsumes_term" | "sort" | "keysort" | "copy_term" | "term_variables" | "clause"
        | "stream_property" | "set_stream_position" | "char_conversion" | "current_char_conversion"
        | "atom_length" | "atom_chars" | "atom_codes" | "char_code" | "number_chars" | "number_codes"
        | "set_prolog_flag" | "current_prolog_flag" => arity == 2,
        "read_term" | "write_term" => matches!(arity, 2 | 3),
        "catch" | "compare" | "functor" | "arg" | "findall" | "bagof" | "setof" | "op" | "current_op"
        | "atom_concat" => arity == 3,
        "open" => matches!(arity, 3 | 4),
        "sub_atom" => arity == 5,
        "call" => matches!(arity, 1..=8),
        _ => false,
    }
}

impl Predicate {
    /// The predicate that a change through this entry reaches: itself, or what it imports.
    #[inline]
    pub fn behind_imports(&self) -> Stable<Predicate> {
        let mut entry = Stable::new(self);
        for _ in 0..LONGEST_IMPORT_CHAIN {
            if entry.is(Declared::DEFINED) {
                break;
            }
            match entry.imported_from() {
                Some(exported) if exported.module.is_user() => entry = exported,
                _ => break,
            }
        }
        entry
    }
}

impl Engine {
    pub fn is_standard(&self, functor: Functor) -> bool {
        is_standard(self.atoms.name(functor.name()), functor.arity())
    }

    /// The entry that takes clauses for a name. The system's module takes none, so hooks that are
    /// defined there go to `user`.
    pub fn entry_to_define(&self, module: Stable<Module>, functor: Functor) -> Stable<Predicate> {
        self.load_library(module);
        let is_closed = module == self.database.system();
        self.database.predicate(if is_closed { self.database.user() } else { module }, functor)
    }

    /// Whether no clause and no declaration may be given to it.
    pub fn is_protected(&self, predicate: Stable<Predicate>) -> bool {
        let is_open = predicate.is(Declared::DYNAMIC) || predicate.is(Declared::MULTIFILE);
        let is_provided = !predicate.module.is_user() && predicate.is(Declared::DEFINED);
        is_provided && !is_open || predicate.is(Declared::HOST) || self.is_standard(predicate.functor)
    }
}
