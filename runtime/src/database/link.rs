//! Finding what a name means in a module, and pointing its entry at code for that.

use super::{
    Clause, Database, Declared, LONGEST_IMPORT_CHAIN, Library, MAX_ARITY, MetaArgument, Module, Predicate,
};
use crate::builtins::{self, Builtin};
use crate::code::{Block, Code, Instruction};
use crate::compile::{Selection, TooLarge, compile_fragment, compile_predicate};
use crate::engine::Engine;
use crate::error::{Outcome, Signal};
use crate::flags::Unknown;
use crate::machine::Machine;
use crate::stable::Stable;
use crate::term::{Atom, Functor, Record};
use andiron_dataflow::Resources;
use andiron_frontend::{Operators, ReadOptions, parse_term};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering;

/// More facts than this are searched in the store, which indexes every argument and needs no code.
const MOST_COMPILED_FACTS: usize = 256;
const MOST_COMPILED_RULES: usize = 4096;

#[derive(Clone, Copy)]
pub enum Target {
    Defined(Stable<Predicate>),
    Builtin(&'static Builtin),
    /// `call/N`, for any N.
    Call,
}

#[derive(Default)]
pub(super) struct Links {
    /// The linked entries that have no definition of their own. Only for these can a change in
    /// another module alter what the name means.
    borrowers: FxHashMap<Functor, Vec<Stable<Predicate>>>,
    /// The few instructions that lead from an entry to a target's address, with a mask of the
    /// arguments to qualify. Code is never freed, so linking again must not make them again.
    bridges: FxHashMap<(Stable<Predicate>, usize, u32), Code>,
}

impl Database {
    fn bridge(&self, key: (Stable<Predicate>, usize, u32), instructions: &[Instruction]) -> Code {
        *self.linking.lock().bridges.entry(key).or_insert_with(|| self.keep_block(Block::of(instructions)))
    }

    /// What the program itself makes of a name: the module's definition, an import, or `user`'s.
    pub fn own_definition(&self, module: Stable<Module>, functor: Functor) -> Option<Stable<Predicate>> {
        let defined_in = |module| {
            let chain = std::iter::successors(self.find(module, functor), |entry| entry.imported_from());
            chain.take(LONGEST_IMPORT_CHAIN).find(|entry| entry.is(Declared::DEFINED))
        };
        if module.is_system() {
            // System files define the control constructs by their own inlined forms.
            return None;
        }
        defined_in(module).or_else(|| module.is_user().then(|| defined_in(self.user)).flatten())
    }
}

impl Engine {
    /// Looks a name up: the program's own definitions first, then built-ins, then libraries.
    pub fn resolve(&self, module: Stable<Module>, functor: Functor) -> Option<Target> {
        let in_library = |library| {
            let module = self.library_module(library);
            self.load_library(module);
            self.database.find(module, functor).filter(|predicate| predicate.is(Declared::DEFINED))
        };
        let name = self.atoms.name(functor.name());
        if let Some(predicate) =
            module.library.and_then(in_library).or_else(|| self.database.own_definition(module, functor))
        {
            return Some(Target::Defined(predicate));
        }
        if functor.name() == Atom::CALL && functor.arity() > 0 {
            return Some(Target::Call);
        }
        if let Some(builtin) = builtins::find(name, functor.arity()) {
            return Some(Target::Builtin(builtin));
        }
        // In ISO `^` has a meaning only as an argument of `bagof/3` and `setof/3`.
        if functor == Functor::EXISTS && self.flags.is_iso() {
            return None;
        }
        // A library's closures name its module, which one of the program's may be hiding.
        let hidden = || Library::with_module(self.atoms.name(module.name)).and_then(in_library);
        Library::exporting(name, functor.arity()).and_then(in_library).or_else(hidden).map(Target::Defined)
    }

    /// After a change to what a name means. If it hides something inlined, all code is stale.
    pub(super) fn relink_name(&self, predicate: Stable<Predicate>) {
        let (name, arity) = (self.atoms.name(predicate.functor.name()), predicate.functor.arity());
        let is_inlined = matches!((name, arity), ("not" | "ignore", 1) | ("forall" | "&" | "*->", 2))
            || builtins::find(name, arity).is_some_and(Builtin::is_inline);
        if is_inlined && predicate.module.is_user() {
            self.unlink_all()
        } else {
            self.unlink_namesakes(predicate)
        }
    }

    pub(super) fn unlink_namesakes(&self, predicate: Stable<Predicate>) {
        if predicate.module.library.is_some() && !predicate.module.loaded.is_completed() {
            return;
        }
        let mut links = self.database.linking.lock_to_unlink();
        let borrowers = links.borrowers.remove(&predicate.functor).unwrap_or_default();
        borrowers.into_iter().chain([predicate]).for_each(|entry| entry.unlink());
        self.versions.advance(Resources::PROGRAM);
    }

    pub fn unlink_all(&self) {
        let mut links = self.database.linking.lock_to_unlink();
        links.borrowers.clear();
        self.database
            .predicates()
            .into_iter()
            .chain(self.database.hidden_predicates())
            .for_each(|predicate| predicate.unlink());
        self.versions.advance(Resources::PROGRAM);
    }

    /// Returns the entry, or `None` if the name means nothing.
    pub fn link(&self, entry: Stable<Predicate>) -> Result<Option<Code>, TooLarge> {
        self.link_as(entry, false)
    }

    fn link_as(&self, entry: Stable<Predicate>, is_hot: bool) -> Result<Option<Code>, TooLarge> {
        loop {
            let attempt = self.database.linking.begin(&entry.clauses);
            let Some((code, is_compiled)) = self.code_for(entry, is_hot)? else { return Ok(None) };
            let register = |links: &mut Links| {
                if !entry.is(Declared::DEFINED) && entry.fragment.is_none() {
                    links.borrowers.entry(entry.functor).or_default().push(entry);
                }
            };
            if attempt.install(&entry.entry, code.0, is_compiled, register) {
                return Ok(Some(code));
            }
        }
    }

    fn code_for(&self, entry: Stable<Predicate>, is_hot: bool) -> Result<Option<(Code, bool)>, TooLarge> {
        let database = &self.database;
        if let Some(fragment) = &entry.fragment {
            return Ok(Some((database.keep_block(compile_fragment(self, fragment)?), true)));
        }
        let is_hidden = entry.functor.name() == Atom::ANONYMOUS && entry.is(Declared::DEFINED);
        let target = if is_hidden {
            Some(Target::Defined(entry))
        } else if entry.functor == Functor::new(Atom::NOT_EQUALS, 2)
            && self.database.own_definition(entry.module, entry.functor).is_none()
        {
            Some(Target::Defined(self.waking_not_unifiable()))
        } else {
            self.resolve(entry.module, entry.functor)
        };
        let module = entry.module;
        let (defined, code, is_compiled) = match target {
            None => return Ok(None),
            Some(Target::Builtin(builtin)) => {
                let builtin = Stable::new(builtin);
                let code = [Instruction::Context { module }, Instruction::Native { builtin }];
                return Ok(Some((database.bridge((entry, builtin.address(), 0), &code), false)));
            }
            Some(Target::Call) => {
                let call = Instruction::MetaCall { extra: entry.functor.arity() as u16 - 1, module };
                return Ok(Some((database.bridge((entry, 0, 0), &[call]), false)));
            }
            Some(Target::Defined(other)) if other != entry => (other, None, false),
            Some(_) if Self::is_worth_compiling(entry, is_hot) => {
                let selection = if is_hot { Selection::AsStored } else { Selection::Thrifty };
                let (arity, clauses) = (entry.functor.arity(), entry.clauses.snapshot());
                let block = compile_predicate(self, entry.module, arity, clauses, selection)?;
                (entry, Some(database.keep_block(block)), true)
            }
            Some(_) => (entry, Some(entry.stored_entry()), false),
        };
        let meta = defined.meta_arguments();
        let mask = meta
            .iter()
            .take(32)
            .rev()
            .fold(0, |mask, &argument| mask << 1 | u32::from(argument != MetaArgument::Plain));
        let (address, next) = match code {
            Some(code) if mask == 0 => return Ok(Some((code, is_compiled))),
            Some(code) => (code.0, Instruction::Goto { code }),
            None => (defined.address(), Instruction::Forward { predicate: defined }),
        };
        let code = [Instruction::Qualify { mask, module }, next];
        Ok(Some((database.bridge((entry, address, mask), &code[usize::from(mask == 0)..]), is_compiled)))
    }

    /// `\=/2` as a clause. The built-in cannot run the goals that unifying wakes, as compiled code does.
    fn waking_not_unifiable(&self) -> Stable<Predicate> {
        *self.database.not_unifiable.get_or_init(|| {
            let tree =
                parse_term(r"'$goal'(X, Y) :- X \= Y", &Operators::standard(), &ReadOptions::default());
            let record = Record::from_tree(&tree.expect("the clause is well formed"), &self.atoms);
            self.database.hidden(self.database.system(), Clause::new(record))
        })
    }

    fn is_worth_compiling(predicate: Stable<Predicate>, is_hot: bool) -> bool {
        let most = if predicate.clauses.has_rules() { MOST_COMPILED_RULES } else { MOST_COMPILED_FACTS };
        predicate.clauses.count() <= most && (is_hot || !predicate.is(Declared::DYNAMIC))
    }

    /// Compiles a dynamic predicate that safepoints keep finding unchanged. The bar doubles each
    /// time, since replaced code is never freed.
    pub(crate) fn note_running(&self, predicate: Stable<Predicate>) {
        if predicate.entry() == predicate.stored_entry() && Self::is_worth_compiling(predicate, true) {
            let bar = (2 + predicate.clauses.count() as u64 / 16)
                << predicate.compilations.load(Ordering::Relaxed).min(32);
            if u64::from(predicate.heat.fetch_add(1, Ordering::Relaxed)) == bar {
                predicate.compilations.fetch_add(1, Ordering::Relaxed);
                // A clause too large to compile goes on running from the store.
                let _ = self.link_as(predicate, true);
            }
        }
    }

    /// Compiles a large program's predicates in parallel, rather than each at its first call.
    pub fn compile_ahead(&self) {
        const WORTH_THREADS: usize = 2000;
        let mut waiting = self.database.predicates();
        waiting.retain(|&entry| {
            entry.module.is_user()
                && entry.is(Declared::DEFINED)
                && !entry.is_linked()
                && Self::is_worth_compiling(entry, false)
        });
        if waiting.iter().map(|entry| entry.clauses.count()).sum::<usize>() >= WORTH_THREADS {
            // A clause too large to compile is reported when it is called.
            self.in_parallel(|| waiting.par_iter().for_each(|&entry| _ = self.link(entry)));
        }
    }
}

impl Machine {
    pub(crate) fn link(&mut self, predicate: Stable<Predicate>) -> Outcome {
        if predicate.functor.arity() > MAX_ARITY {
            return Err(self.representation_error("max_procedure_arity"));
        }
        match self.engine.link(predicate).map_err(|TooLarge(limit)| self.representation_error(limit))? {
            Some(code) => {
                self.program = code;
                Ok(true)
            }
            None => self.call_unknown(predicate.module, predicate.functor),
        }
    }

    pub(crate) fn call_unknown(&mut self, module: Stable<Module>, functor: Functor) -> Outcome {
        let mut indicator = self.indicator(functor);
        if module != self.engine.database.user() && module.is_user() {
            indicator = self.compound(Atom::COLON, &[module.name.cell(), indicator]);
        }
        let formal = self.term("existence_error", &[self.atom("procedure"), indicator]);
        let error = self.compound(Atom::ERROR, &[formal, indicator]);
        match self.engine.flags.unknown() {
            Unknown::Error => Err(Signal::Throw(error)),
            Unknown::Fail => Ok(false),
            Unknown::Warning => {
                let warn = self.term("print_message", &[self.atom("warning"), error]);
                self.call_goal(
                    self.compound(Atom::COMMA, &[warn, Atom::FAIL.cell()]),
                    self.engine.database.system(),
                )
            }
        }
    }
}
