//! The program: modules, predicates and their clauses.

mod analysis;
mod bucket;
mod clause;
mod entry;
mod index;
mod library;
mod link;
mod module;
mod permission;
mod predicate;
mod reclaim;
mod references;
mod run;
mod store;
mod sweep;

pub use analysis::Conclusion;
pub use clause::Clause;
pub use library::Library;
pub use link::Target;
pub use module::Module;
pub use predicate::{Declared, MetaArgument, Predicate};
pub use run::{Purpose as ClauseUse, clauses_left};
pub use store::INDEXED_ARGUMENTS;

use crate::code::{Block, Code};
use crate::compile::Fragment;
use crate::stable::Stable;
use crate::term::{Atom, Functor};
use dashmap::DashMap;
use entry::Linker;
use link::Links;
use module::{ModuleKey, Modules};
use parking_lot::Mutex;
use reclaim::Graveyard;
use rustc_hash::FxBuildHasher;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// The most arguments that a predicate may have.
pub const MAX_ARITY: usize = 1024;
/// Imports are followed no further, since they may form a cycle.
const LONGEST_IMPORT_CHAIN: usize = 64;

/// Modules, predicates and code are never freed before the engine, so anything may point at them.
#[expect(clippy::vec_box, reason = "`Stable` pointers lead into the boxes")]
pub struct Database {
    user: Stable<Module>,
    system: Stable<Module>,
    by_name: DashMap<Atom, Stable<Module>, FxBuildHasher>,
    modules: Mutex<Modules>,
    predicates: DashMap<(ModuleKey, Functor), Box<Predicate>, FxBuildHasher>,
    hidden: Mutex<Vec<Box<Predicate>>>,
    not_unifiable: OnceLock<Stable<Predicate>>,
    blocks: Mutex<Vec<Block>>,
    /// The predicates whose flag of that name is set, and whether there are any.
    with_erased_rules: Mutex<Vec<Stable<Predicate>>>,
    has_erased_rules: AtomicBool,
    /// Roughly what the live clauses and the named predicates take.
    bytes: AtomicUsize,
    /// Held while a predicate's entry is set, or unset.
    linking: Linker<Links>,
    graveyard: Graveyard,
    references: Mutex<references::References>,
}

impl Database {
    pub fn new() -> Database {
        let mut modules = Modules::default();
        let (user, system) = (modules.keep(Atom::USER, None), modules.keep(Atom::SYSTEM, None));
        [user, system].into_iter().for_each(|module| _ = modules.list(module));
        let by_name = DashMap::with_hasher_and_shard_amount(FxBuildHasher, 4);
        by_name.insert(Atom::USER, user);
        by_name.insert(Atom::SYSTEM, system);
        Database {
            user,
            system,
            by_name,
            modules: Mutex::new(modules),
            predicates: DashMap::with_hasher_and_shard_amount(FxBuildHasher, 8),
            hidden: Mutex::default(),
            not_unifiable: OnceLock::new(),
            blocks: Mutex::default(),
            with_erased_rules: Mutex::default(),
            has_erased_rules: AtomicBool::new(false),
            bytes: AtomicUsize::new(0),
            references: Mutex::default(),
            linking: Linker::default(),
            graveyard: Graveyard::default(),
        }
    }

    pub fn user(&self) -> Stable<Module> {
        self.user
    }

    pub fn system(&self) -> Stable<Module> {
        self.system
    }

    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    pub fn modules(&self) -> Vec<Stable<Module>> {
        self.modules.lock().all()
    }

    /// The module's own entry for a name, if anything has mentioned it there.
    pub fn find(&self, module: Stable<Module>, functor: Functor) -> Option<Stable<Predicate>> {
        self.predicates.get(&(module.key(), functor)).map(|predicate| Stable::new(&**predicate))
    }

    /// The module's own entry for a name, which calls from that module link to. It may be
    /// undefined, and then stands for an import, a built-in or a library predicate.
    pub fn predicate(&self, module: Stable<Module>, functor: Functor) -> Stable<Predicate> {
        self.find(module, functor).unwrap_or_else(|| {
            let predicate = self.predicates.entry((module.key(), functor)).or_insert_with(|| {
                self.bytes.fetch_add(2 * size_of::<Predicate>(), Ordering::Relaxed);
                Predicate::new(module, functor, None)
            });
            Stable::new(&**predicate)
        })
    }

    /// Every named predicate of every module, defined or not, in no order.
    pub fn predicates(&self) -> Vec<Stable<Predicate>> {
        self.predicates.iter().map(|predicate| Stable::new(&**predicate)).collect()
    }

    pub fn hidden_predicates(&self) -> Vec<Stable<Predicate>> {
        self.hidden.lock().iter().map(|predicate| Stable::new(&**predicate)).collect()
    }

    fn keep_hidden(&self, predicate: Box<Predicate>) -> Stable<Predicate> {
        let mut hidden = self.hidden.lock();
        hidden.push(predicate);
        Stable::new(&*hidden[hidden.len() - 1])
    }

    /// A predicate of one clause that no name leads to.
    pub fn hidden(&self, module: Stable<Module>, clause: Clause) -> Stable<Predicate> {
        let predicate = Predicate::new(module, Functor::new(Atom::ANONYMOUS, clause.head().arity()), None);
        predicate.declare(Declared::DEFINED);
        predicate.clauses.add(Arc::new(clause), false, &self.graveyard);
        self.keep_hidden(predicate)
    }

    /// A predicate for part of a clause, compiled when first called.
    pub fn fragment(&self, fragment: Fragment) -> Stable<Predicate> {
        let rule = fragment.rule.clone();
        let functor = Functor::new(Atom::ANONYMOUS, fragment.parameters.len());
        let mut known = rule.fragments.lock();
        let key = (fragment.start, fragment.end, fragment.parameters.clone(), fragment.outputs.clone());
        *known.entry(key).or_insert_with(|| {
            self.keep_hidden(Predicate::new(rule.module, functor, Some(Box::new(fragment))))
        })
    }

    /// Keeps code for good, since a machine may be running it after it is replaced.
    pub fn keep_block(&self, block: Block) -> Code {
        let entry = Code::of(&block.instructions).jump(block.entry as i32);
        self.blocks.lock().push(block);
        entry
    }

    pub fn for_each_block(&self, visit: impl FnMut(&Block)) {
        self.blocks.lock().iter().for_each(visit);
    }
}
