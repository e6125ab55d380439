//! Adding, finding and erasing clauses.

use super::{Builtin, EFFECT, Resources, Role, SENSITIVE_RAISES, UPDATE};
use crate::database::{Clause, ClauseUse, Declared, MAX_ARITY, Module, Predicate, Target};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor, Record};
use std::sync::Arc;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("assert", 1, UPDATE, "As `assertz/1`.", |machine, terms| assert(machine, terms[0], false)).with_role(Role::AddsClause),
    Builtin::new("asserta", 1, UPDATE, "Adds a clause before the others of its predicate.", |machine, terms| assert(machine, terms[0], true)).with_role(Role::AddsClause),
    Builtin::new("assertz", 1, UPDATE, "Adds a clause after the others of its predicate.", |machine, terms| assert(machine, terms[0], false)).with_role(Role::AddsClause),
    Builtin::new("retract", 1, UPDATE, "Erases a clause that unifies with the argument, and the next on backtracking.", retract),
    Builtin::new("retractall", 1, UPDATE, "Erases every clause whose head unifies; makes an unknown predicate dynamic.", retract_all).with_role(Role::AddsClause),
    Builtin::new("clause", 2, SENSITIVE_RAISES.reading(Resources::CLAUSES).writing(Resources::MODULES), "Enumerates the clauses that unify with a head and a body.", clause).control(),
    Builtin::new("abolish", 1, EFFECT, "Removes the predicate `Name/Arity` with its declarations.", abolish),
    Builtin::new("abolish", 2, EFFECT, "As `abolish/1`, given the name and the arity.", |machine, terms| abolish(machine, &[machine.compound(Atom::SLASH, terms)])),
    Builtin::new("dynamic", 1, EFFECT, "Declares predicates whose clauses may change.", |machine, terms| declare(machine, terms[0], Declared::DYNAMIC)),
    Builtin::new("discontiguous", 1, EFFECT, "Declares predicates whose clauses lie apart in their file.", |machine, terms| declare(machine, terms[0], Declared::DISCONTIGUOUS)),
    Builtin::new("multifile", 1, EFFECT, "Declares predicates that take clauses from several files.", |machine, terms| declare(machine, terms[0], Declared::MULTIFILE)),
];

/// Whether a body's arguments are goals too.
pub fn joins_goals(functor: Functor) -> bool {
    functor.arity() == 2
        && matches!(
            functor.name(),
            Atom::COMMA | Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW
        )
}

impl Machine {
    /// The term inside any `Module:` wrappers, and the module that it belongs to.
    #[inline]
    pub(crate) fn in_module(&self, term: Cell, outer: Stable<Module>) -> (Cell, Stable<Module>) {
        let (plain, name) = self.strip_module(term, outer.name);
        (plain, if name == outer.name { outer } else { self.engine.module(name) })
    }

    /// The name and arity of a head that has been through `in_module`.
    #[inline]
    pub(super) fn expect_head(&self, head: Cell) -> Result<Functor, Signal> {
        match self.expect_callable(head)? {
            Functor::QUALIFIED => Err(self.expected("module", self.argument(head, 0))),
            functor if functor.arity() > MAX_ARITY => Err(self.arity_error()),
            functor => Ok(functor),
        }
    }

    fn arity_error(&self) -> Signal {
        self.representation_error(if self.engine.flags.is_iso() {
            "max_arity"
        } else {
            "max_procedure_arity"
        })
    }

    /// `Name/Arity`, with the module if that is neither `user` nor the system's.
    pub(crate) fn indicator_of(&self, predicate: Stable<Predicate>) -> Cell {
        let (module, indicator) = (predicate.module, self.indicator(predicate.functor));
        if module.name == Atom::USER || module.is_system() || self.engine.is_standard(predicate.functor) {
            return indicator;
        }
        self.compound(Atom::COLON, &[module.name.cell(), indicator])
    }

    pub(crate) fn static_procedure_error(&self, predicate: Stable<Predicate>) -> Signal {
        self.permission_error("modify", "static_procedure", self.indicator_of(predicate))
    }

    /// Checks a clause, and returns it as it is stored, with its head's module and functor.
    #[inline]
    pub(crate) fn prepare_clause(
        &self,
        term: Cell,
        context: Stable<Module>,
    ) -> Result<(Record, Stable<Module>, Functor), Signal> {
        let (clause, context) = self.in_module(term, context);
        if !self.is_acyclic(clause) {
            return Err(self.representation_error("cyclic_term"));
        }
        if !clause.has_functor(Functor::CLAUSE) {
            let functor = self.expect_head(clause)?;
            return Ok((self.record(clause), context, functor));
        }
        let (head, module) = self.in_module(clause.raw_argument(0), context);
        let functor = self.expect_head(head)?;
        let mut body = self.convert_body(self.argument(clause, 1))?;
        if body == Atom::TRUE.cell() {
            return Ok((self.record(head), module, functor));
        }
        if module != context {
            body = self.compound(Atom::COLON, &[context.name.cell(), body]);
        }
        Ok((self.record(self.compound(Atom::NECK, &[head, body])), module, functor))
    }

    /// An acyclic body with each variable goal as a call of `call/1`.
    fn convert_body(&self, body: Cell) -> Result<Cell, Signal> {
        let root = self.variable();
        let mut pending: smallvec::SmallVec<[_; 8]> = smallvec::smallvec![(body, root.address())];
        while let Some((goal, place)) = pending.pop() {
            self.toil()?;
            place.write(match goal.functor() {
                Some(functor) if joins_goals(functor) => {
                    let copy = self.skeleton(functor);
                    pending.extend(
                        (0..2).map(|index| (self.argument(goal, index), copy.arguments().add(index))),
                    );
                    copy
                }
                Some(Functor::QUALIFIED) => match self.strip_module(goal, Atom::USER) {
                    (inner, _) if inner.is_variable() => self.compound(Atom::CALL, &[goal]),
                    (inner, module) if inner.functor().is_some_and(joins_goals) => {
                        let copy = self.compound(Atom::COLON, &[module.cell(), inner]);
                        pending.push((inner, copy.arguments().add(1)));
                        copy
                    }
                    _ => goal,
                },
                Some(_) => goal,
                None if goal.is_variable() => self.compound(Atom::CALL, &[goal]),
                None => return Err(self.type_error("callable", body)),
            });
        }
        Ok(self.resolve(root))
    }

    /// As `Engine::entry_to_define`. An entry is never freed, so a new one needs room.
    pub(super) fn entry_to_define(
        &self,
        module: Stable<Module>,
        functor: Functor,
    ) -> Result<Stable<Predicate>, Signal> {
        let database = &self.engine.database;
        if database.bytes() > self.store_limit() && database.find(module, functor).is_none() {
            return Err(self.store_error("clauses"));
        }
        Ok(self.engine.entry_to_define(module, functor))
    }

    /// The dynamic predicate that a change reaches, or the undefined one that it may create.
    #[inline]
    fn changeable(&mut self, module: Stable<Module>, functor: Functor) -> Result<Stable<Predicate>, Signal> {
        let cached = self.meaningful_predicate(module.name, functor);
        if let Some(cached) = cached.filter(|cached| cached.module == module && cached.is(Declared::DYNAMIC))
        {
            return Ok(cached);
        }
        let predicate = self.entry_to_define(module, functor)?.behind_imports();
        let is_static = !predicate.is(Declared::DYNAMIC) && predicate.clauses.count() > 0;
        if is_static || self.engine.is_protected(predicate) {
            return Err(self.static_procedure_error(predicate));
        }
        Ok(predicate)
    }

    /// Reads `Name/Arity` or `Name//Arity`.
    pub(crate) fn expect_indicator(
        &self,
        term: Cell,
        context: Stable<Module>,
    ) -> Result<(Stable<Module>, Functor), Signal> {
        let (indicator, module) = self.in_module(term, context);
        let hidden_arguments = match indicator.functor() {
            Some(Functor::INDICATOR) => 0,
            Some(functor) if functor == Functor::new(Atom::DOUBLE_SLASH, 2) => 2,
            _ => return Err(self.expected("predicate_indicator", indicator)),
        };
        let ((name, module), arity) =
            (self.in_module(indicator.raw_argument(0), module), self.argument(indicator, 1));
        if name.is_variable() || arity.is_variable() {
            return Err(self.instantiation_error());
        }
        let name = self.expect_atom(name)?;
        match usize::try_from(self.expect_integer(arity)?) {
            Err(_) => Err(self.domain_error("not_less_than_zero", arity)),
            Ok(arity) if arity + hidden_arguments > MAX_ARITY => Err(self.arity_error()),
            Ok(arity) => Ok((module, Functor::new(name, arity + hidden_arguments))),
        }
    }

    /// The items of a declaration, which commas or lists may join, each with its module.
    pub(crate) fn declared_items(&self, term: Cell) -> Result<Vec<(Cell, Stable<Module>)>, Signal> {
        if !self.is_acyclic(term) {
            return Err(self.representation_error("cyclic_term"));
        }
        let (mut items, mut pending) = (Vec::new(), vec![(term, self.context)]);
        while let Some((term, module)) = pending.pop() {
            // Shared subterms can make the items far more than the heap holds.
            self.reserve(size_of_val(&items[..]))?;
            self.toil()?;
            let (term, module) = self.in_module(term, module);
            match term.functor() {
                Some(Functor::CONJUNCTION | Functor::LIST) => {
                    pending.extend(self.arguments(term).rev().map(|part| (part, module)))
                }
                // The options serve tabling and threads.
                Some(functor) if functor.arity() == 2 && self.name(functor.name()) == "as" => {
                    pending.push((self.argument(term, 0), module))
                }
                _ if term == Cell::NIL => {}
                _ => items.push((term, module)),
            }
        }
        Ok(items)
    }
}

#[inline]
fn assert(machine: &mut Machine, term: Cell, at_front: bool) -> Outcome {
    store(machine, term, at_front, |_| ()).map(|_| true)
}

/// Asserts a clause, and returns its predicate and what `keep` takes from it.
#[inline]
pub(super) fn store<T>(
    machine: &mut Machine,
    term: Cell,
    at_front: bool,
    keep: impl FnOnce(&Arc<Clause>) -> T,
) -> Result<(Stable<Predicate>, T), Signal> {
    let (record, module, functor) = machine.prepare_clause(term, machine.context)?;
    let clause = Clause::new(record);
    machine.check_store("clauses", machine.engine.database.bytes() + clause.bytes())?;
    let predicate = machine.changeable(module, functor)?;
    machine.engine.declare(predicate, Declared::DYNAMIC);
    let clause = Arc::new(clause);
    let kept = keep(&clause);
    machine.engine.add_clause(predicate, clause, at_front);
    Ok((predicate, kept))
}

fn retract(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (clause, context) = machine.in_module(terms[0], machine.context);
    let ((head, module), body) = if clause.has_functor(Functor::CLAUSE) {
        (machine.in_module(clause.raw_argument(0), context), machine.argument(clause, 1))
    } else {
        ((clause, context), Atom::TRUE.cell())
    };
    let functor = machine.expect_head(head)?;
    if machine.meaningful_predicate(module.name, functor).is_none() {
        return Ok(false);
    }
    let predicate = machine.changeable(module, functor)?;
    machine.match_clauses(predicate, head, body, ClauseUse::Retract)
}

fn retract_all(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (head, module) = machine.in_module(terms[0], machine.context);
    let predicate = machine.changeable(module, machine.expect_head(head)?)?;
    machine.engine.declare(predicate, Declared::DYNAMIC);
    for clause in machine.clauses_matching(predicate, head) {
        machine.engine.erase_clause(predicate, &clause);
    }
    Ok(true)
}

/// The predicate whose clauses `clause/2` searches for a head, if there is one.
#[inline]
pub(super) fn readable(
    machine: &mut Machine,
    head: Cell,
    module: Stable<Module>,
) -> Result<Option<Stable<Predicate>>, Signal> {
    let (functor, is_iso) = (machine.expect_head(head)?, machine.engine.flags.is_iso());
    let cached = machine.meaningful_predicate(module.name, functor);
    let own = cached.filter(|cached| cached.module == module && cached.is(Declared::DEFINED));
    let is_readable = |predicate: Stable<Predicate>| {
        predicate.is(Declared::DYNAMIC) || !is_iso && !predicate.module.is_system()
    };
    match own.map(Target::Defined).or_else(|| machine.engine.resolve(module, functor)) {
        Some(Target::Defined(predicate)) if is_readable(predicate) => Ok(Some(predicate)),
        Some(_) => Err(machine.permission_error("access", "private_procedure", machine.indicator(functor))),
        None => Ok(None),
    }
}

fn clause(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.require_module(machine.strip_module(terms[0], Atom::USER).1)?;
    let ((head, module), body) = (machine.in_module(terms[0], machine.context), terms[1]);
    let predicate = readable(machine, head, module)?;
    if machine.engine.flags.is_iso() && !body.is_variable() && !body.is_callable() {
        return Err(machine.type_error("callable", body));
    }
    let Some(predicate) = predicate else { return Ok(false) };
    if predicate.module != module && predicate.clauses.has_rules() {
        let renamed =
            machine.compound(predicate.functor.name(), &machine.arguments(head).collect::<Vec<_>>());
        let goal = machine.internal_goal("$foreign_clause", &[predicate.module.name.cell(), renamed, body]);
        return machine.call_goal(goal, machine.engine.database.system());
    }
    machine.match_clauses(predicate, head, body, ClauseUse::Inspect)
}

fn abolish(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (module, functor) = machine.expect_indicator(terms[0], machine.context)?;
    let predicate = machine.entry_to_define(module, functor)?.behind_imports();
    let is_static = predicate.is(Declared::DEFINED) && !predicate.is(Declared::DYNAMIC);
    if is_static && machine.engine.flags.is_iso() || machine.engine.is_protected(predicate) {
        return Err(machine.static_procedure_error(predicate));
    }
    machine.engine.abolish(predicate);
    Ok(true)
}

fn declare(machine: &mut Machine, indicators: Cell, flag: Declared) -> Outcome {
    for (indicator, context) in machine.declared_items(indicators)? {
        let (module, functor) = machine.expect_indicator(indicator, context)?;

        let predicate = machine.entry_to_define(module, functor)?.behind_imports();
        let is_too_late = flag == Declared::DYNAMIC && !predicate.is(flag) && predicate.clauses.count() > 0;
        if is_too_late && machine.engine.flags.is_iso() || machine.engine.is_protected(predicate) {
            return Err(machine.static_procedure_error(predicate));
        }
        machine.engine.declare(predicate, flag);
    }
    Ok(true)
}
