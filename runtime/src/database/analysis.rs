//! What a goal may do, through everything that it calls: have an effect, notice that a variable is
//! unbound, raise an error, read or write a resource. Results are cached until the program next changes.

mod conclusion;
mod culprit;

pub use conclusion::Conclusion;

use super::{Declared, MetaArgument, Module, Predicate, Target};
use crate::arithmetic::is_impure;
use crate::builtins::{Builtin, EFFECT, RAISES, Role, SENSITIVE, effect_on};
use crate::code::Site;
use crate::compile::{Action, Goal, Rule, StepIndex};
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::{Atom, BoxKind, Cell, Functor, Tag};
use andiron_dataflow::{Resources, Traits, analyse};
use std::sync::atomic::Ordering;

/// A predicate, and whether its unknown goals are accounted for. They are when a library
/// predicate is given closures that were themselves analysed, since it calls nothing else.
type Node = (Stable<Predicate>, bool);

/// A goal in a record, how many arguments it is still to get, and its module.
type Pending = (Cell, usize, Stable<Module>);

struct Description<'a> {
    engine: &'a Engine,
    traits: Traits,
    callees: Vec<Node>,
    pending: Vec<Pending>,
    /// The code is the system's or a library's.
    is_library: bool,
    trusts_closures: bool,
}

impl Engine {
    /// The traits of a goal that lies in a clause's record.
    pub fn traits_of_goal(&self, goal: Cell, module: Stable<Module>) -> Traits {
        let (own, callees) = self.describe(vec![(goal, 0, module)], !module.is_user(), false);
        callees.into_iter().fold(own, |traits, node| traits | self.traits_of(node))
    }

    /// The traits of any call through a module's entry, whatever its arguments.
    pub fn traits_of_entry(&self, entry: Stable<Predicate>) -> Traits {
        Traits::from_bits(entry.traits[2].get_or(self, || {
            let traits = match self.resolve(entry.module, entry.functor) {
                _ if entry.has_erased_rules.load(Ordering::Acquire) => EFFECT,
                Some(Target::Defined(predicate)) => self.traits_of((predicate, false)),
                Some(Target::Builtin(builtin)) => builtin.traits,
                _ => EFFECT,
            };
            traits.bits()
        }))
    }

    /// The traits of the goal that begins at a step of a rule.
    pub fn traits_of_call(&self, rule: &Rule, step: StepIndex) -> Traits {
        match (&rule.steps[step].literal, &rule.steps[step].action) {
            (Some(literal), _) => self.traits_of_goal(literal.source, literal.module),
            (_, Action::Goal(Goal::Call(callee, _), _)) => self.traits_of_entry(*callee),
            _ => EFFECT,
        }
    }

    /// The traits of the goal that returns to a site.
    pub fn traits_of_site(&self, site: &Site) -> Traits {
        let Some(resumption) = &site.resumption else { return EFFECT };
        let find = || self.traits_of_call(&resumption.rule, resumption.call).bits();
        Traits::from_bits(resumption.state.traits.get_or(self, find))
    }

    /// The traits of all of the body that a site is in.
    pub fn traits_around(&self, site: &Site) -> Traits {
        let Some(rule) = site.resumption.as_ref().map(|resumption| &resumption.rule) else { return EFFECT };
        let body = || rule.clause.head_and_body(rule.clause.record.root(), Cell::follow).1;
        Traits::from_bits(rule.traits.get_or(self, || self.traits_of_goal(body(), rule.module).bits()))
    }

    fn traits_of(&self, root: Node) -> Traits {
        let edition = self.edition();
        let cached = |(predicate, trusts): Node| {
            predicate.traits[usize::from(trusts)].get(edition).map(Traits::from_bits)
        };
        cached(root).unwrap_or_else(|| {
            let results = analyse(root, |node| {
                cached(node).map_or_else(|| self.describe_predicate(node), |traits| (traits, Vec::new()))
            });
            for &((predicate, trusts), traits) in &results {
                predicate.traits[usize::from(trusts)].set(edition, traits.bits());
            }
            results[0].1
        })
    }

    fn describe_predicate(&self, (predicate, trusts): Node) -> (Traits, Vec<Node>) {
        let reads = if predicate.is(Declared::DYNAMIC) { Resources::CLAUSES } else { Resources::NONE };
        let own = if predicate.has_erased_rules.load(Ordering::Acquire) {
            EFFECT
        } else {
            Traits::NONE.reading(reads)
        };
        if !predicate.clauses.has_rules() {
            return (own, Vec::new());
        }
        let clauses = predicate.clauses.snapshot();
        let bodies = clauses
            .iter()
            .map(|clause| (clause.head_and_body(clause.record.root(), Cell::follow).1, 0, predicate.module));
        let (traits, callees) = self.describe(bodies.collect(), !predicate.module.is_user(), trusts);
        (own | traits, callees)
    }

    fn describe(
        &self,
        pending: Vec<Pending>,
        is_library: bool,
        trusts_closures: bool,
    ) -> (Traits, Vec<Node>) {
        let mut description = Description {
            engine: self,
            traits: Traits::NONE,
            callees: Vec::new(),
            pending,
            is_library,
            trusts_closures,
        };
        while let Some((goal, extra, module)) = description.pending.pop() {
            description.goal(goal.follow(), extra, module);
        }
        (description.traits, description.callees)
    }
}

impl Description<'_> {
    fn add(&mut self, traits: Traits) {
        self.traits |= traits;
    }

    fn goal(&mut self, goal: Cell, extra: usize, module: Stable<Module>) {
        let unknown = if self.trusts_closures { Traits::NONE } else { EFFECT };
        let Some(own) = goal.functor() else {
            return self.add(if goal.is_variable() { unknown } else { RAISES });
        };
        if own == Functor::QUALIFIED {
            return match goal.raw_argument(0).follow().as_atom() {
                // Calling it would make the module.
                Some(name) if !self.engine.has_module(name) => self.add(EFFECT),
                Some(name) => {
                    self.pending.push((goal.raw_argument(1), extra, self.engine.module_for_code(name)))
                }
                None => self.add(unknown),
            };
        }
        let functor = Functor::new(own.name(), own.arity() + extra);
        let arguments = (0..own.arity()).map(|index| goal.raw_argument(index).follow());
        match (functor.name(), functor.arity()) {
            (Atom::COMMA | Atom::SEMICOLON | Atom::BAR, 2) if extra == 0 => {
                self.pending.extend(arguments.map(|part| (part, 0, module)))
            }
            (Atom::ARROW | Atom::SOFT_ARROW, 2) | (Atom::NOT_PROVABLE, 1) if extra == 0 => {
                self.add(SENSITIVE);
                self.pending.extend(arguments.map(|part| (part, 0, module)));
            }
            (Atom::CUT, 0) | (Atom::CUT_TO, 1) => self.add(SENSITIVE),
            (Atom::SHIFT_RIGHT, _)
                if own.arity() == 2 && self.engine.database.own_definition(module, functor).is_none() =>
            {
                self.lambda(goal, extra, module);
            }
            (Atom::THROW, 1) if !self.is_library => self.add(effect_on(Resources::NONE)),
            _ if self.has_erased_rules(module, functor) => self.add(EFFECT),
            _ => match self.engine.resolve(module, functor) {
                // An error now, but the goal is no longer harmless once somebody defines it.
                None => self.add(EFFECT),
                Some(Target::Call) if own.arity() == 0 => self.add(unknown),
                Some(Target::Call) => self.pending.push((goal.raw_argument(0), functor.arity() - 1, module)),
                Some(Target::Builtin(builtin)) => self.builtin(builtin, goal, module),
                Some(Target::Defined(predicate)) => self.call(predicate, goal, module),
            },
        }
    }

    /// Also if the name has since come to mean something else.
    fn has_erased_rules(&self, module: Stable<Module>, functor: Functor) -> bool {
        let database = &self.engine.database;
        database.has_erased_rules.load(Ordering::Acquire)
            && database
                .find(module, functor)
                .is_some_and(|entry| entry.has_erased_rules.load(Ordering::Acquire))
    }

    fn builtin(&mut self, builtin: &Builtin, goal: Cell, module: Stable<Module>) {
        let argument = |index| (index < goal.arity()).then(|| goal.raw_argument(index).follow());
        self.add(match builtin.role {
            Some(Role::Formats { template, plain })
                if argument(template).is_some_and(|template| self.is_plain_template(template)) =>
            {
                plain
            }
            Some(Role::AddsClause)
                if !argument(0).is_some_and(|clause| self.is_plain_fact(clause, module)) =>
            {
                EFFECT
            }
            _ => builtin.traits,
        });
        if (0..goal.arity()).filter_map(argument).any(|argument| self.is_impure(argument)) {
            self.add(effect_on(Resources::RANDOM));
        }
    }

    /// Whether a clause is surely a fact, and hides no predicate of a library.
    fn is_plain_fact(&self, clause: Cell, module: Stable<Module>) -> bool {
        let is_own = |functor| {
            !module.is_user()
                || self.engine.database.own_definition(module, functor).is_some()
                || self.engine.resolve(module, functor).is_none()
        };
        clause.functor().is_some_and(|functor| {
            functor != Functor::CLAUSE && functor != Functor::QUALIFIED && is_own(functor)
        })
    }

    fn is_plain_template(&self, template: Cell) -> bool {
        let string = || (template.box_kind() == Some(BoxKind::String)).then(|| template.address().text());
        let text = template.as_atom().map(|name| self.engine.atoms.name(name)).or_else(string);
        text.is_some_and(crate::builtins::calls_nothing)
    }

    /// `Parameters>>Body` passes on the arguments that its parameters do not take.
    fn lambda(&mut self, lambda: Cell, mut extra: usize, module: Stable<Module>) {
        let mut parameters = lambda.raw_argument(0).follow();
        if parameters.has_functor(Functor::INDICATOR) {
            parameters = parameters.raw_argument(1).follow();
        }
        while parameters.is(Tag::List) {
            (parameters, extra) = (parameters.raw_argument(1).follow(), extra.saturating_sub(1));
        }
        self.add(if parameters == Cell::NIL { SENSITIVE | RAISES } else { EFFECT });
        self.pending.push((lambda.raw_argument(1), extra, module));
    }

    fn call(&mut self, predicate: Stable<Predicate>, goal: Cell, module: Stable<Module>) {
        if predicate.module.is_user() {
            return self.callees.push((predicate, false));
        }
        let mut calls_closures = false;
        for (position, argument) in predicate.meta_arguments().into_iter().enumerate() {
            let extra = match argument {
                MetaArgument::Plain => continue,
                MetaArgument::Closure(extra) => usize::from(extra),
                MetaArgument::Quantified => 0,
                MetaArgument::Grammar => 2,
                MetaArgument::Qualified => return self.callees.push((predicate, self.trusts_closures)),
            };
            if position >= goal.arity() {
                return self.callees.push((predicate, self.trusts_closures));
            }
            let mut closure = goal.raw_argument(position).follow();
            while argument == MetaArgument::Quantified && closure.has_functor(Functor::EXISTS) {
                closure = closure.raw_argument(1).follow();
            }
            // Only a plain nonterminal is a closure as it stands.
            let is_grammar_body =
                argument == MetaArgument::Grammar && closure.functor().is_some_and(is_grammar_construct);
            if is_grammar_body {
                self.add(EFFECT)
            } else {
                self.pending.push((closure, extra, module))
            }
            calls_closures = true;
        }
        self.callees.push((predicate, calls_closures || self.trusts_closures));
    }

    /// Whether a term mentions an evaluable such as `random/1`.
    fn is_impure(&self, term: Cell) -> bool {
        const BUDGET: usize = 10_000;
        let mut pending = vec![term];
        for _ in 0..BUDGET {
            let Some(term) = pending.pop().map(Cell::follow) else { return false };
            if let Some(functor) = term.functor().filter(|_| !term.is(Tag::List)) {
                if is_impure(self.engine.atoms.name(functor.name()), functor.arity()) {
                    return true;
                }
                pending.extend((0..functor.arity()).map(|index| term.raw_argument(index)));
            }
        }
        true
    }
}

fn is_grammar_construct(functor: Functor) -> bool {
    matches!(
        functor.name(),
        Atom::COMMA
            | Atom::SEMICOLON
            | Atom::BAR
            | Atom::ARROW
            | Atom::SOFT_ARROW
            | Atom::NOT_PROVABLE
            | Atom::CURLY
            | Atom::COLON
    )
}
