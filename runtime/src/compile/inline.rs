//! Lowering the goals that need no call: tests, arithmetic, cuts and the simplest built-ins.

use super::TooLarge;
use super::lower::{FAIL, Lowering, Scope, arguments, is_body, two};
use super::rule::{Action, Goal, StepIndex, Term, Test};
use crate::builtins;
use crate::code::{Outcomes, Types};
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};

/// Whether a body that is the argument of a predicate means the same whatever its variables hold
/// by then. One that holds a cut or an if-then becomes part of the body, which matters unless it leads.
fn is_settled(body: Cell) -> bool {
    let mut pending = vec![(body, true)];
    while let Some((goal, leads)) = pending.pop() {
        match goal.functor().map(|functor| (functor.name(), functor.arity())) {
            None if !leads => return false,
            Some((Atom::COMMA, 2)) => pending.extend([(two(goal).0, leads), (two(goal).1, false)]),
            Some((Atom::ARROW | Atom::SOFT_ARROW, 2)) => {
                pending.extend([(two(goal).0, true), (two(goal).1, false)])
            }
            Some((Atom::SEMICOLON | Atom::BAR, 2)) => {
                pending.extend(arguments(goal).map(|part| (part, false)))
            }
            Some((Atom::COLON, 2)) => pending.push((two(goal).1, leads)),
            _ => {}
        }
    }
    true
}

impl Lowering<'_> {
    /// Lowers a goal that needs no call of its own predicate.
    pub fn inline(
        &mut self,
        goal: Cell,
        functor: Functor,
        next: StepIndex,
        scope: Scope,
    ) -> Result<Option<StepIndex>, TooLarge> {
        if let Some(test) = self.test(goal) {
            return Ok(Some(self.push(Action::Branch { tests: vec![test], then: next, otherwise: FAIL })));
        }
        let first = || goal.raw_argument(0).follow();
        // As in SWI-Prolog, `\+` is a control construct, in which a variable stands for a call.
        let is_construct = functor == Functor::NEGATION;
        let holds_bodies =
            || arguments(goal).all(|body| is_body(body, Cell::follow) && (is_construct || is_settled(body)));
        Ok(Some(match (functor.name(), functor.arity()) {
            // A step of its own, since it may be where the goal before it ends.
            (Atom::FAIL | Atom::FALSE, 0) => self.push(Action::Fail),
            (Atom::CUT, 0) => self.goal(Goal::Cut(scope.barrier), next),
            (Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW, 2) => {
                self.with_paths_to(next, |lowering, next| lowering.alternatives(goal, next, scope))?
            }
            (Atom::NOT_PROVABLE | Atom::NOT, 1) if holds_bodies() => {
                self.conditional(first(), FAIL, next, scope)?
            }
            (Atom::ONCE, 1) if holds_bodies() => self.conditional(first(), next, FAIL, scope)?,
            (Atom::IGNORE, 1) if holds_bodies() => {
                self.with_paths_to(next, |lowering, next| lowering.conditional(first(), next, next, scope))?
            }
            (Atom::FORALL, 2) if holds_bodies() => {
                self.commit(FAIL, next, false, scope, |lowering, found, scope| {
                    let counterexample = lowering.conditional(two(goal).1, FAIL, found, scope)?;
                    let action = lowering.after_waking(counterexample);
                    lowering.body(first(), action, scope)
                })?
            }
            (Atom::NOT_EQUALS, 2) => self.not_unifiable(goal, next, scope)?,
            (Atom::IS, 2) => {
                let evaluate = Goal::Evaluate(self.term(first()), self.term(two(goal).1));
                self.goal(evaluate, next)
            }
            (Atom::CUT_TO, 1) if first().is_variable() && scope.module.is_system() => {
                let barrier = self.number(first());
                self.goal(Goal::Cut(barrier), next)
            }
            (Atom::ARG, 3) => self.argument(goal, next, scope),
            _ => match builtins::find(self.engine.atoms.name(functor.name()), functor.arity()) {
                Some(builtin) if builtin.is_inline() => {
                    let inline = Goal::Inline(Stable::new(builtin), self.terms(goal));
                    self.goal(inline, next)
                }
                _ => return Ok(None),
            },
        }))
    }

    fn test(&mut self, goal: Cell) -> Option<Test> {
        const AT_MOST: Outcomes = Outcomes::LESS.or(Outcomes::EQUAL);
        let functor = goal.functor()?;
        let test: fn(Term, Term) -> Test = match (functor.name(), functor.arity()) {
            (Atom::LESS, 2) => |left, right| Test::Compare(Outcomes::LESS, left, right),
            (Atom::GREATER, 2) => |left, right| Test::Compare(Outcomes::GREATER, left, right),
            (Atom::LESS_OR_EQUAL, 2) => |left, right| Test::Compare(AT_MOST, left, right),
            (Atom::GREATER_OR_EQUAL, 2) => |left, right| Test::Compare(AT_MOST.mirrored(), left, right),
            (Atom::SAME_VALUE, 2) => |left, right| Test::Compare(Outcomes::EQUAL, left, right),
            (Atom::OTHER_VALUE, 2) => |left, right| Test::Compare(Outcomes::EQUAL.negated(), left, right),
            (Atom::BEFORE, 2) => |left, right| Test::Order(Outcomes::LESS, left, right),
            (Atom::AFTER, 2) => |left, right| Test::Order(Outcomes::GREATER, left, right),
            (Atom::NOT_AFTER, 2) => |left, right| Test::Order(AT_MOST, left, right),
            (Atom::NOT_BEFORE, 2) => |left, right| Test::Order(AT_MOST.mirrored(), left, right),
            (Atom::IDENTICAL, 2) => |left, right| Test::Identical(true, left, right),
            (Atom::NOT_IDENTICAL, 2) => |left, right| Test::Identical(false, left, right),
            (name, 1) => {
                let types = match name {
                    Atom::VAR => Types::VARIABLE,
                    Atom::NONVAR => Types::VARIABLE.negated(),
                    Atom::ATOM => Types::ATOM,
                    Atom::NUMBER => Types::NUMBER,
                    Atom::ATOMIC => Types::ATOMIC,
                    Atom::COMPOUND => Types::COMPOUND,
                    Atom::CALLABLE => Types::CALLABLE,
                    Atom::INTEGER => Types::INTEGER,
                    Atom::FLOAT => Types::FLOAT,
                    _ => return None,
                };
                return Some(Test::Type(types, self.term(goal.raw_argument(0).follow())));
            }
            _ => return None,
        };
        Some(test(self.term(two(goal).0), self.term(two(goal).1)))
    }

    /// A condition made only of tests, the last of which may unify with a constant.
    pub fn tests(&mut self, condition: Cell, scope: Scope) -> Option<Vec<Test>> {
        let goals = self.conjuncts(condition, scope);
        let mut tests = Vec::new();
        for (position, &(goal, _)) in goals.iter().enumerate() {
            let may_bind = position + 1 == goals.len() && goal.has_functor(Functor::EQUATION);
            tests.push(if may_bind {
                match two(goal) {
                    (term, constant) | (constant, term) if constant.is_constant() => {
                        Test::Unify(self.term(term), constant)
                    }
                    _ => return None,
                }
            } else {
                self.test(goal)?
            });
        }
        let is_plain =
            |term: &Term| !matches!(term, Term::Template(template) if !template.variables.is_empty());
        let are_plain = tests.iter().flat_map(Test::terms).all(is_plain);
        are_plain.then_some(tests)
    }

    fn argument(&mut self, goal: Cell, next: StepIndex, scope: Scope) -> StepIndex {
        let terms = self.terms(goal);
        let (value, detour) = (self.new_variable(), self.push(Action::Detour(next)));
        let tests = vec![Test::Argument(terms[0].clone(), terms[1].clone(), value)];
        let then = self.goal(Goal::Unify(Term::Variable(value), terms[2].clone()), next);
        let otherwise = self.call(Functor::new(Atom::ARG, 3), terms, detour, scope);
        self.push(Action::Branch { tests, then, otherwise })
    }
}
