//! The Prolog source that comes with the system. A library is read when one of its predicates is
//! first needed, so start-up pays for none of them.

use super::{Clause, Declared, MetaArgument, Module};
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor, Record};
use andiron_frontend::{Node, NodeId, Operators, ReadOptions, Reader, Specifier, Tree, translate_rule};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// Each file's name, whether it is in `system/`, and its text.
const SOURCES: &[(&str, bool, &str)] = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

pub struct Library {
    /// The file's name without its extension, such as `dcg_basics`.
    pub file: &'static str,
    pub module: String,
    pub is_system: bool,
    pub source: &'static str,
    pub exports: Vec<(String, usize)>,
    /// The operators in its export list: priority, specifier and name.
    pub operators: Vec<(u16, Specifier, String)>,
}

static OPERATORS: LazyLock<Operators> = LazyLock::new(Operators::standard);
static LIBRARIES: LazyLock<Vec<Library>> =
    LazyLock::new(|| SOURCES.iter().map(Library::from_header).collect());

fn items(tree: &Tree, list: NodeId) -> impl Iterator<Item = NodeId> {
    let pair = move |node| match tree.node(node) {
        Node::Compound(".", &[head, tail]) => Some((head, tail)),
        _ => None,
    };
    std::iter::successors(pair(list), move |&(_, tail)| pair(tail)).map(|(head, _)| head)
}

fn operator(tree: &Tree, node: NodeId) -> Option<(u16, Specifier, String)> {
    let Node::Compound("op", &[priority, specifier, name]) = tree.node(node) else { return None };
    match [priority, specifier, name].map(|part| tree.node(part)) {
        [Node::Integer(priority), Node::Atom(specifier), Node::Atom(name)] => {
            Some((priority as u16, Specifier::from_name(specifier)?, name.into()))
        }
        _ => None,
    }
}

impl Library {
    fn from_header(&(file, is_system, source): &(&'static str, bool, &'static str)) -> Library {
        let source = crate::builtins::sealed_source(source);
        let mut library = Library {
            file,
            module: file.into(),
            is_system,
            source,
            exports: Vec::new(),
            operators: Vec::new(),
        };
        let header = Reader::new(source).read(&OPERATORS, &ReadOptions::default());
        let Ok(Some(tree)) = header else { panic!("library {file} has no header: {header:?}") };
        if let Node::Compound(":-", &[directive]) = tree.node(tree.root())
            && let Node::Compound("module", &[name, exports]) = tree.node(directive)
            && let Node::Atom(name) = tree.node(name)
        {
            library.module = name.into();
            for export in items(&tree, exports) {
                library.operators.extend(operator(&tree, export));
                if let Node::Compound(slash @ ("/" | "//"), &[name, arity]) = tree.node(export)
                    && let (Node::Atom(name), Node::Integer(arity)) = (tree.node(name), tree.node(arity))
                {
                    library.exports.push((name.into(), arity as usize + if slash == "//" { 2 } else { 0 }));
                }
            }
        }
        library
    }

    pub fn all() -> &'static [Library] {
        &LIBRARIES
    }

    pub fn with_module(name: &str) -> Option<&'static Library> {
        LIBRARIES.iter().find(|library| library.module == name)
    }

    /// Where several export a name, the system's comes first.
    pub fn exporting(name: &str, arity: usize) -> Option<&'static Library> {
        static BY_EXPORT: LazyLock<FxHashMap<&str, Vec<(usize, &Library)>>> = LazyLock::new(|| {
            let mut by_export = FxHashMap::<_, Vec<_>>::default();
            for library in LIBRARIES.iter() {
                library
                    .exports
                    .iter()
                    .for_each(|(name, arity)| by_export.entry(&**name).or_default().push((*arity, library)));
            }
            by_export
        });
        BY_EXPORT.get(name)?.iter().find(|export| export.0 == arity).map(|export| export.1)
    }
}

impl Engine {
    /// Reads a library's module if nobody has yet. Libraries hold only clauses, grammar rules and
    /// declarations, so this runs no Prolog; a test loads them all.
    pub fn load_library(&self, module: Stable<Module>) {
        let Some(library) = module.library else { return };
        module.loaded.call_once(|| {
            let (mut reader, options) = (Reader::new(library.source), ReadOptions::default());
            let mut operators = std::borrow::Cow::Borrowed(&*OPERATORS);
            let mut declared = library.operators.clone();
            loop {
                for (priority, specifier, name) in declared.drain(..) {
                    operators
                        .to_mut()
                        .add(priority, specifier, &name)
                        .expect("a library's operators are legal");
                }
                let read = reader
                    .read(&operators, &options)
                    .unwrap_or_else(|error| panic!("library {}: {error:?}", library.file));
                let Some(mut tree) = read else { break };
                match tree.node(tree.root()) {
                    Node::Compound(":-", &[directive]) => declared.extend(operator(&tree, directive)),
                    Node::Compound("-->", [_, _]) => {
                        tree = translate_rule(&tree).expect("a library's grammar rules are legal")
                    }
                    _ => {}
                }
                self.add_library_term(module, Record::from_tree(&tree, &self.atoms));
            }
            let exports =
                library.exports.iter().map(|(name, arity)| Functor::new(self.atoms.intern(name), *arity));
            *module.exports.lock() = exports.collect();
        });
    }

    fn add_library_term(&self, module: Stable<Module>, record: Record) {
        let part = |term: Cell, index| term.raw_argument(index).follow();
        if !record.root().has_functor(Functor::DIRECTIVE) {
            let clause = Clause::new(record);
            let functor = clause.head().functor().expect("a library's heads are callable");
            return self.add_clause(self.database.predicate(module, functor), clause, false);
        }
        let directive = part(record.root(), 0);
        let name = directive.functor().map_or("", |functor| self.atoms.name(functor.name()));
        let mut pending = vec![part(directive, 0)];
        while let Some((item, functor)) = pending.pop().and_then(|item| Some((item, item.functor()?))) {
            // In a list of meta-predicates, `','(0, 0)` is itself a declaration.
            if functor == Functor::CONJUNCTION && part(item, 0).is_compound() {
                pending.extend([part(item, 0), part(item, 1)]);
            } else if name == "meta_predicate" {
                let arguments =
                    (0..functor.arity()).map(|index| MetaArgument::from_specifier(part(item, index)));
                self.declare_meta(self.database.predicate(module, functor), arguments.collect());
            } else if name == "dynamic" {
                let functor = Functor::new(
                    part(item, 0).as_atom().unwrap_or(Atom::NIL),
                    part(item, 1).small_value() as usize,
                );
                self.declare(self.database.predicate(module, functor), Declared::DYNAMIC);
            }
        }
    }
}
