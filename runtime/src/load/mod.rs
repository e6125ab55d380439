//! Loading source files. `library/system/load.pl` drives this, and does whatever runs Prolog.

mod files;
mod plain;
mod source;

pub use files::{FileNumber, Files};
pub use source::{Source, shown_path};

use crate::database::{Clause, Declared, Module, Predicate};
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::{Functor, Record};
use andiron_frontend::{Node, Quotes, ReadOptions, Reader, SyntaxError, Tree};
use plain::PlainReader;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// An error that a load reported and went past.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoadError {
    /// The file's path, or the name given to a text.
    pub file: String,
    /// Counts from 1.
    pub line: usize,
    /// Counts characters from 1; 0 if only the line is known.
    pub column: usize,
    /// What went wrong, in English.
    pub message: String,
    /// The same as a term, such as `error(syntax_error(operator_expected), _)`.
    pub ball: andiron_frontend::Term,
}

/// What one query is loading.
#[derive(Default)]
pub struct Loads {
    /// The innermost last.
    pub open: Vec<Load>,
    pub errors: Vec<LoadError>,
    /// What all errors so far would take, roughly.
    pub error_bytes: usize,
}

#[derive(Clone, Copy)]
pub struct Style {
    pub singletons: bool,
    pub discontiguous: bool,
}

/// One file being loaded.
pub struct Load {
    pub file: FileNumber,
    pub module: Stable<Module>,
    pub source: Source,
    /// The texts that wait for the end of one that they include, the outermost first.
    pub includers: Vec<Source>,
    pub clause_hook: Option<Record>,
    pub style: Style,
    pub initialization: Vec<Record>,
    pub initialization_bytes: usize,
    /// What double and back quotes meant before.
    outer_quotes: (Quotes, Quotes),
    /// The predicates given clauses so far, and whether they are known to be scattered.
    defined: FxHashMap<Stable<Predicate>, bool>,
    latest: Option<Stable<Predicate>>,
    has_ended: bool,
}

pub enum Next {
    /// Clauses were added, and there may be more.
    More,
    Term(Tree),
    Error(SyntaxError),
    End,
}

/// Why a clause cannot just be added.
#[derive(Clone, Copy)]
pub enum Objection {
    Protected,
    Discontiguous,
    /// Its predicate has clauses from this line of another file, which it replaces.
    Redefines(FileNumber, u32),
    OverridesImport(Stable<Module>),
}

impl Engine {
    /// Does nothing in ISO mode, which knows no flag that ends with its file.
    fn set_quotes(&self, quotes: (Quotes, Quotes)) {
        let mut options = self.read_options.write();
        if (options.double_quotes, options.back_quotes) != quotes && !self.flags.is_iso() {
            let options = Arc::make_mut(&mut options);
            (options.double_quotes, options.back_quotes) = quotes;
            self.versions.advance(andiron_dataflow::Resources::FLAGS);
        }
    }
}

impl Load {
    pub fn open(engine: &Engine, path: String, text: String, module: Stable<Module>) -> Load {
        let file = engine.files.lock().enter(&path, None, module);
        engine.unload(file);
        let options = engine.read_options.read().clone();
        Load {
            file,
            module,
            source: Source::new(file, path, text),
            includers: Vec::new(),
            clause_hook: None,
            style: Style { singletons: true, discontiguous: true },
            initialization: Vec::new(),
            initialization_bytes: 0,
            outer_quotes: (options.double_quotes, options.back_quotes),
            defined: FxHashMap::default(),
            latest: None,
            has_ended: false,
        }
    }

    pub fn include(&mut self, engine: &Engine, path: String, text: String) {
        let file = engine.files.lock().enter(&path, Some(self.file), self.module);
        self.includers.push(std::mem::replace(&mut self.source, Source::new(file, path, text)));
    }

    /// Returns the goals to run now that the file is loaded.
    pub fn close(self, engine: &Engine) -> Vec<Record> {
        engine.set_quotes(self.outer_quotes);
        self.initialization
    }

    /// The rest of the file belongs to this module, and is read as if no flag had been set.
    pub fn start_module(&mut self, engine: &Engine, module: Stable<Module>) {
        let defaults = ReadOptions::default();
        engine.set_quotes((defaults.double_quotes, defaults.back_quotes));
        module.exports.lock().clear();
        engine.files.lock().get(self.file).module = Some(module);
        self.module = module;
    }

    /// Reads on. Unless Prolog must see every term, plain clauses are added here.
    pub fn next(&mut self, engine: &Engine, wants_every_term: bool) -> Next {
        engine.sample_load(&self.source);
        let (operators, options) = (engine.operators.read().clone(), engine.read_options.read().clone());
        if !wants_every_term && self.clause_hook.is_none() && !self.is_expanding(engine) {
            let reader = PlainReader {
                engine,
                operators: &operators,
                options: &options,
                minds_singletons: self.style.singletons,
            };
            if self.add_plain_clauses(&reader) {
                self.source.forget_what_is_read();
                return Next::More;
            }
        }
        let source = &mut self.source;
        let mut reader = Reader::at(&source.text, source.offset);
        let read = reader.read(&operators, &options);
        (source.offset, source.plain_bytes) = (reader.offset(), 0);
        match read {
            Err(error) => {
                source.span = error.span;
                Next::Error(error)
            }
            Ok(Some(tree)) if tree.node(tree.root()) != Node::Atom("end_of_file") => {
                source.span = tree.span();
                Next::Term(tree)
            }
            Ok(_) if self.includers.is_empty() && !self.has_ended && self.is_expanding(engine) => {
                // A hook may add clauses at the end.
                (self.has_ended, self.source.offset) = (true, self.source.text.len());
                let mut tree = Tree::new();
                tree.add_atom("end_of_file");
                Next::Term(tree)
            }
            Ok(_) => self.includers.pop().map_or(Next::End, |includer| {
                self.source = includer;
                Next::More
            }),
        }
    }

    fn is_expanding(&self, engine: &Engine) -> bool {
        let mut hooks =
            ["term_expansion", "goal_expansion"].into_iter().flat_map(|name| [(name, 2), (name, 4)]);
        hooks.any(|(name, arity)| {
            let hook = Functor::new(engine.atoms.intern(name), arity);
            let has_clauses = |module| {
                engine.database.own_definition(module, hook).is_some_and(|hook| hook.clauses.count() > 0)
            };
            has_clauses(self.module) || has_clauses(engine.database.user())
        })
    }

    /// Returns false on coming to something else.
    fn add_plain_clauses(&mut self, reader: &PlainReader<'_>) -> bool {
        let engine = reader.engine;
        for run in reader.read_batch(&self.source) {
            // Character conversion can end a clause where the splitter saw no end.
            if run.start != self.source.offset {
                self.source.plain_bytes = 0;
                break;
            }
            let first_line = self.source.line_at(run.start);
            for clause in run.clauses {
                let known = self
                    .latest
                    .filter(|latest| latest.functor == clause.functor && latest.module == self.module);
                let predicate = known.unwrap_or_else(|| engine.entry_to_define(self.module, clause.functor));
                if self.objection(engine, predicate).is_some() {
                    return false;
                }
                self.add(engine, predicate, clause.record, first_line + clause.line, None);
                self.source.plain_bytes += clause.end - self.source.offset;
                self.source.offset = clause.end;
            }
            if run.is_interrupted {
                return false;
            }
        }
        true
    }

    #[inline]
    pub fn objection(&self, engine: &Engine, predicate: Stable<Predicate>) -> Option<Objection> {
        if self.latest == Some(predicate) {
            return None;
        }
        if let Some(is_scattered) = self.defined.get(&predicate) {
            let may_scatter = [Declared::DISCONTIGUOUS, Declared::MULTIFILE, Declared::DYNAMIC]
                .iter()
                .any(|&flag| predicate.is(flag));
            return (self.style.discontiguous && !is_scattered && !may_scatter)
                .then_some(Objection::Discontiguous);
        }
        if engine.is_protected(predicate) {
            return Some(Objection::Protected);
        }
        let imported = predicate.behind_imports();
        if imported != predicate {
            return Some(Objection::OverridesImport(imported.module));
        }
        // Libraries and hooks take clauses from anywhere.
        let name = engine.atoms.name(predicate.functor.name());
        let is_hook = matches!(
            name,
            "term_expansion" | "goal_expansion" | "message_hook" | "portray" | "file_search_path"
        );
        let is_shared = predicate.is(Declared::MULTIFILE) || !predicate.module.is_user() || is_hook;
        predicate
            .clauses
            .first_place()
            .filter(|place| place.0 != 0 && !is_shared)
            .map(|(file, line)| Objection::Redefines(file, line))
    }

    /// Adds a clause, overruling any objection to it.
    #[inline]
    pub fn add(
        &mut self,
        engine: &Engine,
        predicate: Stable<Predicate>,
        record: Record,
        line: u32,
        objection: Option<Objection>,
    ) {
        if self.latest.replace(predicate) != Some(predicate) {
            let is_scattered = self.defined.entry(predicate).or_insert_with(|| {
                engine.files.lock().get(self.file).predicates.push(predicate);
                false
            });
            match objection {
                Some(Objection::Discontiguous) => *is_scattered = true,
                Some(Objection::Redefines(..)) => {
                    predicate
                        .clauses
                        .snapshot()
                        .iter()
                        .for_each(|clause| _ = engine.erase_clause(predicate, clause));
                }
                _ => {}
            }
        }
        engine.add_clause(predicate, Clause::read_from(record, self.source.file, line), false);
    }
}
