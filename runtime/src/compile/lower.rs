//! From a stored clause to its graph of steps. Bodies are lowered from their end backwards, so
//! that each step's successors, and so its live variables, are already known.

use super::census::Census;
use super::outline::LONGEST_BODY;
use super::rule::{Action, Goal, Literal, Rule, Step, StepIndex, Template, Term, Variable};
use super::variables::Variables;
use super::{Recurrence, TooLarge};
use crate::database::{Clause, Conclusion, Module};
use crate::engine::{Backtracking, Engine};
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor, Tag};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;
use std::sync::Arc;

pub(super) const EXIT: StepIndex = 0;
pub(super) const FAIL: StepIndex = 1;
/// Control constructs inside each other, beyond which they are called as terms. A chain of
/// alternatives counts once.
const DEEPEST_NESTING: usize = 250;

#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub module: Stable<Module>,
    /// What `!` cuts to.
    pub barrier: Variable,
    pub depth: usize,
}

/// The clause being lowered, which the rules for its parts share.
pub(super) struct Whole {
    clause: Arc<Clause>,
    module: Stable<Module>,
    traits: Arc<Conclusion>,
    census: OnceCell<Census>,
}

impl Whole {
    /// The variables of some subterms that the rest of the clause mentions too.
    pub fn shared_by(&self, terms: impl DoubleEndedIterator<Item = Cell>) -> Vec<Cell> {
        self.census
            .get_or_init(|| Census::of([self.clause.record.root()].into_iter()))
            .shared_by(&Census::of(terms))
    }
}

pub(super) struct Lowering<'a> {
    pub engine: &'a Engine,
    pub whole: &'a Whole,
    arity: usize,
    pub steps: Vec<Step>,
    pub numbers: FxHashMap<Cell, Variable>,
    variable_count: usize,
    pub widest_call: usize,
}

pub(super) type Lowered = Result<StepIndex, TooLarge>;

pub fn lower_clause(engine: &Engine, module: Stable<Module>, clause: Arc<Clause>) -> Result<Rule, TooLarge> {
    let (head, body) = clause.head_and_body(clause.record.root(), Cell::follow);
    let arity = head.arity();
    let whole = Whole { clause, module, traits: Arc::default(), census: OnceCell::new() };
    let mut lowering = Lowering::new(engine, &whole, arity);
    let mut patterns = Vec::new();
    for (position, argument) in arguments(head).enumerate() {
        if argument.is_variable() && !lowering.numbers.contains_key(&argument) {
            lowering.numbers.insert(argument, position);
        } else {
            patterns.push((position, argument));
        }
    }
    // Selection can skip constants that come first. A user's head keeps its order, in which goals wake.
    if !module.is_user() {
        patterns.sort_by_key(|&(_, pattern)| pattern.points_to_heap());
    }
    let mut entry = lowering.body(body, EXIT, Scope { module, barrier: arity, depth: 0 })?;
    for &(position, pattern) in patterns.iter().rev() {
        let goal = Goal::Unify(Term::Variable(position), lowering.term(pattern));
        entry = lowering.push(Action::Goal(goal, entry));
    }

    let may_fork = (engine.options.threads > 1 || engine.options.eager || engine.options.measures)
        && !module.is_system();
    let own = head.functor().and_then(|functor| engine.database.find(module, functor)).filter(|_| may_fork);
    let recurrence = own.and_then(|own| Recurrence::find(own, &lowering.steps, entry, whole.clause.line));
    Ok(Rule { recurrence, ..lowering.finish(entry) })
}

/// The arguments of a term in a record.
pub fn arguments(term: Cell) -> impl DoubleEndedIterator<Item = Cell> {
    (0..term.arity()).map(move |index| term.raw_argument(index).follow())
}

/// The arguments of a binary term in a record.
pub fn two(term: Cell) -> (Cell, Cell) {
    (term.raw_argument(0).follow(), term.raw_argument(1).follow())
}

/// Whether a term can be run as a body: its control constructs hold only goals and variables.
pub fn is_body(body: Cell, resolve: impl Fn(Cell) -> Cell) -> bool {
    let mut pending = vec![body];
    while let Some(goal) = pending.pop().map(&resolve) {
        match goal.functor() {
            Some(Functor::CONJUNCTION | Functor::DISJUNCTION | Functor::IF_THEN | Functor::SOFT_IF_THEN) => {
                pending.extend([goal.raw_argument(0), goal.raw_argument(1)]);
            }
            None if !goal.is_variable() => return false,
            _ => {}
        }
    }
    true
}

/// Whether a control construct holds a cut that reaches outside it.
pub(super) fn cuts_through(construct: Cell) -> bool {
    let mut pending = vec![construct];
    while let Some(goal) = pending.pop().map(Cell::follow) {
        match goal.functor().map(|functor| (functor.name(), functor.arity())) {
            Some((Atom::CUT, 0)) => return true,
            Some((Atom::COMMA | Atom::AMPERSAND | Atom::SEMICOLON | Atom::BAR, 2)) => {
                pending.extend(arguments(goal))
            }
            Some((Atom::ARROW | Atom::SOFT_ARROW | Atom::COLON, 2)) => pending.push(goal.raw_argument(1)),
            _ => {}
        }
    }
    false
}

fn is_within(term: Cell, budget: &mut usize) -> bool {
    arguments(term).all(|argument| {
        budget.checked_sub(1).is_some_and(|rest| {
            *budget = rest;
            is_within(argument, budget)
        })
    })
}

impl<'a> Lowering<'a> {
    pub fn new(engine: &'a Engine, whole: &'a Whole, arity: usize) -> Lowering<'a> {
        let mut lowering = Lowering {
            engine,
            whole,
            arity,
            steps: Vec::new(),
            numbers: FxHashMap::default(),
            variable_count: arity + 1,
            widest_call: arity,
        };
        lowering.push(Action::Exit);
        lowering.push(Action::Fail);
        lowering
    }

    pub fn finish(mut self, entry: StepIndex) -> Rule {
        self.complete_joins();
        let Lowering { whole, arity, steps, widest_call, .. } = self;
        Rule {
            clause: whole.clause.clone(),
            module: whole.module,
            arity,
            steps,
            entry,
            widest_call,
            recurrence: None,
            traits: whole.traits.clone(),
            fragments: Default::default(),
        }
    }

    pub fn push(&mut self, action: Action) -> StepIndex {
        let (mut live, mut weight) = (Variables::default(), 1);
        for next in action.successors() {
            live.union_with(&self.steps[next].live);
            weight += self.steps[next].weight;
        }
        action.for_each_variable(&mut |variable| live.insert(variable));
        if matches!(action, Action::Join { .. } | Action::Detour(_) | Action::Exit | Action::Fail) {
            weight = 0;
        }
        self.steps.push(Step { action, live, weight, literal: None, follows_waking: false, general: None });
        self.steps.len() - 1
    }

    pub fn goal(&mut self, goal: Goal, next: StepIndex) -> StepIndex {
        self.push(Action::Goal(goal, next))
    }

    pub fn new_variable(&mut self) -> Variable {
        self.variable_count += 1;
        self.variable_count - 1
    }

    pub fn number(&mut self, variable: Cell) -> Variable {
        let number = *self.numbers.entry(variable).or_insert(self.variable_count);
        self.variable_count = self.variable_count.max(number + 1);
        number
    }

    pub fn term(&mut self, term: Cell) -> Term {
        if is_within(term, &mut { Term::LARGEST }) { self.small_term(term) } else { self.template(term) }
    }

    fn small_term(&mut self, term: Cell) -> Term {
        match (term.tag(), term.functor()) {
            (Tag::Reference, _) => Term::Variable(self.number(term)),
            (Tag::Boxed, _) => term.as_float().map_or_else(|| self.template(term), Term::Float),
            (Tag::List | Tag::Structure, Some(functor)) => {
                Term::Compound(functor, arguments(term).map(|argument| self.small_term(argument)).collect())
            }
            _ => Term::Constant(term),
        }
    }

    fn template(&mut self, term: Cell) -> Term {
        /// A smaller term has too few variables to be worth a census.
        const LARGE: usize = 4 * Term::LARGEST;
        let shared: Option<FxHashSet<Cell>> = (!is_within(term, &mut { LARGE }))
            .then(|| self.whole.shared_by([term].into_iter()).into_iter().collect());
        let is_shared = |variable| shared.as_ref().is_none_or(|shared| shared.contains(&variable));
        Term::Template(Arc::new(Template::new(term, |variable| {
            is_shared(variable).then(|| self.number(variable))
        })))
    }

    /// The variables of the source that the steps from `first` on mention, as they occur.
    pub fn variables_since(&self, first: StepIndex) -> Vec<Variable> {
        let (mut found, mut seen) = (Vec::new(), Variables::default());
        let mut mention = |variable| {
            if !seen.contains(variable) {
                seen.insert(variable);
                found.push(variable);
            }
        };
        self.steps[first..].iter().rev().for_each(|step| step.action.for_each_variable(&mut mention));
        found
    }

    /// Whether a name means what the system means by it, and has not been redefined.
    fn is_system(&self, functor: Functor, scope: Scope) -> bool {
        self.engine.database.own_definition(scope.module, functor).is_none()
    }

    /// The goals of a conjunction, each with its module.
    pub fn conjuncts(&self, body: Cell, scope: Scope) -> Vec<(Cell, Scope)> {
        let (mut goals, mut pending) = (Vec::new(), vec![(body, scope)]);
        while let Some((goal, scope)) = pending.pop() {
            match goal.functor().map(|functor| (functor.name(), functor.arity(), functor)) {
                Some((Atom::COMMA | Atom::AMPERSAND, 2, functor)) if self.is_system(functor, scope) => {
                    pending.extend([(two(goal).1, scope), (two(goal).0, scope)]);
                }
                Some((Atom::COLON, 2, _)) if let Some(name) = two(goal).0.as_atom() => {
                    pending.push((two(goal).1, Scope { module: self.engine.module_for_code(name), ..scope }));
                }
                Some((Atom::TRUE, 0, _)) => {}
                _ => goals.push((goal, scope)),
            }
        }
        goals
    }

    pub fn body(&mut self, body: Cell, next: StepIndex, scope: Scope) -> Lowered {
        if scope.depth > DEEPEST_NESTING {
            if cuts_through(body) {
                return Err(TooLarge("max_nesting_depth"));
            }
            let terms = vec![self.term(body)];
            return Ok(self.call(Functor::new(Atom::CALL, 1), terms, next, scope));
        }
        let goals = self.conjuncts(body, Scope { depth: scope.depth + 1, ..scope });
        if goals.len() > LONGEST_BODY { self.in_parts(&goals, next) } else { self.goals(&goals, next) }
    }

    pub fn goals(&mut self, goals: &[(Cell, Scope)], mut next: StepIndex) -> Lowered {
        for (position, &(goal, scope)) in goals.iter().enumerate().rev() {
            let is_fail = |goal: Cell| matches!(goal.as_atom(), Some(Atom::FAIL | Atom::FALSE));
            let drives_a_loop = is_fail(goal)
                && position > 0
                && goals[position - 1].0 != Atom::CUT.cell()
                && !scope.module.is_system();
            if drives_a_loop && self.engine.options.backtracking == Backtracking::Intelligent {
                // Whoever writes `fail` after a goal means all its answers to be run, if only to time them.
                let fail = self.push(Action::Fail);
                let start = self.goal(Goal::NoSkipping, fail);
                next = self.after_waking(start);
                continue;
            }
            let (first, known_variables) = (self.steps.len(), self.variable_count);
            let start = self.literal(goal, next, scope)?;
            let is_call = |step: &Step| matches!(step.action, Action::Goal(Goal::Call(..), _));
            let cuts_outside =
                |step: &Step| matches!(step.action, Action::Goal(Goal::Cut(to), _) if to < known_variables);
            if start >= first
                && self.steps[start].literal.is_none()
                && !self.steps[first..].iter().any(cuts_outside)
            {
                let calls =
                    !goal.has_functor(Functor::new(Atom::ARG, 3)) && self.steps[first..].iter().any(is_call);
                let variables = self.variables_since(first);
                self.steps[start].literal = Some(Box::new(Literal {
                    end: next,
                    source: goal,
                    module: scope.module,
                    variables,
                    calls,
                }));
            }
            next = start;
        }
        Ok(next)
    }

    /// Gives woken goals their turn before a step.
    pub fn after_waking(&mut self, step: StepIndex) -> StepIndex {
        self.steps[step].follows_waking = true;
        step
    }

    fn literal(&mut self, goal: Cell, next: StepIndex, scope: Scope) -> Lowered {
        let Some(functor) = goal.functor().filter(|&functor| functor != Functor::QUALIFIED) else {
            let terms = vec![self.term(goal)];
            return Ok(self.call(Functor::new(Atom::CALL, 1), terms, next, scope));
        };
        if functor == Functor::EQUATION {
            let unify = Goal::Unify(self.term(two(goal).0), self.term(two(goal).1));
            let start = self.goal(unify, next);
            // A library's unifications are one step to its caller.
            return Ok(if scope.module.is_user() { self.after_waking(start) } else { start });
        }
        if self.is_system(functor, scope)
            && let Some(start) = self.inline(goal, functor, next, scope)?
        {
            return Ok(self.after_waking(start));
        }
        let terms = self.terms(goal);
        Ok(self.call(functor, terms, next, scope))
    }

    pub fn terms(&mut self, goal: Cell) -> Vec<Term> {
        arguments(goal).map(|argument| self.term(argument)).collect()
    }

    pub fn call(&mut self, functor: Functor, terms: Vec<Term>, next: StepIndex, scope: Scope) -> StepIndex {
        self.widest_call = self.widest_call.max(terms.len());
        self.goal(Goal::Call(self.engine.database.predicate(scope.module, functor), terms), next)
    }
}
