//! What a goal is likely to do with an unbound argument. A run sees the value, and chooses between
//! a guess and a stream by that; here it has to be estimated from the clauses.

use crate::compile::arguments;
use crate::database::{Module, Predicate, Target};
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};
use rustc_hash::FxHashSet;

/// Later clauses of a predicate are not looked at.
pub const CLAUSES_SEEN: usize = 64;

/// The distinct variables, in order. `visit` sees each occurrence; a shared subterm counts once.
pub fn variables(term: Cell, mut visit: impl FnMut(Cell)) -> Vec<Cell> {
    let (mut pending, mut seen, mut found) = (vec![term], FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        if term.is_variable() {
            visit(term);
            found.extend(seen.insert(term).then_some(term));
        } else if term.is_compound() && seen.insert(term) {
            pending.extend(arguments(term).rev());
        }
    }
    found
}

/// Whether the compiler takes a goal's arguments to be bodies.
pub fn is_construct(goal: Cell) -> bool {
    matches!(
        goal.functor().map(|functor| (functor.name(), functor.arity())),
        Some(
            (Atom::COMMA | Atom::AMPERSAND | Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW, 2)
                | (Atom::FORALL, 2)
                | (Atom::NOT_PROVABLE | Atom::NOT | Atom::ONCE | Atom::IGNORE, 1)
        )
    )
}

/// Every goal in a body, each construct before its parts.
pub fn goals_in(body: Cell) -> impl Iterator<Item = Cell> {
    let mut pending = vec![body];
    std::iter::from_fn(move || {
        let goal = pending.pop()?;
        if is_construct(goal) {
            pending.extend(arguments(goal).rev());
        } else if goal.has_functor(Functor::QUALIFIED) {
            pending.push(goal.raw_argument(1).follow());
        }
        Some(goal)
    })
}

#[derive(Default)]
struct Usage {
    /// Some clause binds it, or gives it to a built-in.
    is_touched: bool,
    is_structure: bool,
    /// Some rule makes it a structure, and has yet to fill that in.
    grows: bool,
}

impl Engine {
    /// The predicate that a goal calls, if it has clauses of the program's or a library's.
    pub(super) fn definition(&self, module: Stable<Module>, functor: Functor) -> Option<Stable<Predicate>> {
        match self.resolve(module, functor) {
            Some(Target::Defined(predicate)) if !predicate.module.is_system() => Some(predicate),
            _ => None,
        }
    }

    /// Where a goal's argument arrives.
    fn parameter(
        &self,
        goal: Cell,
        position: usize,
        module: Stable<Module>,
    ) -> Option<(Stable<Predicate>, usize)> {
        let functor = goal.functor()?;
        if self.atoms.name(functor.name()) == "phrase" && position > 0 {
            let rule = goal.raw_argument(0).follow().functor()?;
            let predicate = self.definition(module, Functor::new(rule.name(), rule.arity() + 2))?;
            return Some((predicate, rule.arity() + position - 1));
        }
        Some((self.definition(module, functor)?, position))
    }

    fn usage(&self, goal: Cell, position: usize, module: Stable<Module>) -> Usage {
        let mut pending = Vec::from_iter(self.parameter(goal, position, module));
        let (mut usage, mut seen) =
            (Usage { is_touched: pending.is_empty(), ..Usage::default() }, FxHashSet::default());
        while let Some((predicate, position)) = pending.pop() {
            if !seen.insert((predicate, position)) {
                continue;
            }
            for clause in predicate.clauses.snapshot().iter().take(CLAUSES_SEEN) {
                let (head, body) = clause.head_and_body(clause.record.root(), Cell::follow);
                let is_call = |goal: Cell| {
                    goal.functor().and_then(|own| self.definition(predicate.module, own)).is_some()
                };
                let (argument, calls) = (head.raw_argument(position).follow(), goals_in(body).any(is_call));
                let mut values = vec![argument];
                for goal in goals_in(body).filter(|&goal| argument.is_variable() && !is_construct(goal)) {
                    for (place, _) in arguments(goal).enumerate().filter(|&(_, other)| other == argument) {
                        match self.parameter(goal, place, predicate.module) {
                            Some(parameter) => pending.push(parameter),
                            None if goal.has_functor(Functor::EQUATION) => values.extend(arguments(goal)),
                            None => usage.is_touched = true,
                        }
                    }
                }
                let is_structure = values.iter().any(|value| value.is_compound());
                usage.is_touched |= values.iter().any(|value| !value.is_variable());
                usage.is_structure |= is_structure;
                usage.grows |= is_structure && calls;
            }
        }
        usage
    }

    /// Whether a goal builds a structure in this variable a part at a time.
    pub(super) fn grows(&self, goal: Cell, variable: Cell, module: Stable<Module>) -> bool {
        let mut places = arguments(goal).enumerate().filter(|&(_, argument)| argument == variable);
        places.any(|(position, _)| self.usage(goal, position, module).grows)
    }

    /// Whether a goal seems only to pass this variable on, as the tail of a difference list.
    pub(super) fn leaves_open(&self, goal: Cell, variable: Cell, module: Stable<Module>) -> bool {
        let Some(position) = arguments(goal).position(|argument| argument == variable) else {
            return !is_construct(goal)
                && goal.functor().and_then(|own| self.definition(module, own)).is_some();
        };
        position > 0
            && goal.raw_argument(position - 1).follow().is_variable()
            && !self.usage(goal, position, module).is_touched
            && self.usage(goal, position - 1, module).is_structure
    }
}
