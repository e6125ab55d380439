//! A clause as the passes see it: a graph of steps, each knowing which variables are live.

use super::Recurrence;
use super::variables::Variables;
use crate::builtins::Builtin;
use crate::code::{Outcomes, Types};
use crate::database::{Clause, Conclusion, Module, Predicate};
use crate::stable::Stable;
use crate::term::{Cell, Functor, Record, Tag};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The arguments come first, then the clause's cut barrier, then the rest.
pub type Variable = usize;
pub type StepIndex = usize;

type FragmentKey = (StepIndex, Option<StepIndex>, Vec<Variable>, Vec<Variable>);

pub struct Rule {
    pub clause: Arc<Clause>,
    pub module: Stable<Module>,
    pub arity: usize,
    pub steps: Vec<Step>,
    pub entry: StepIndex,
    /// Registers below this may be needed for the arguments of a call.
    pub widest_call: usize,
    /// Present if the clause is a loop that could be split between threads.
    pub recurrence: Option<Recurrence>,
    /// The traits of the whole clause.
    pub traits: Arc<Conclusion>,
    /// The parts already made into predicates: start, end, parameters and outputs.
    pub fragments: Mutex<FxHashMap<FragmentKey, Stable<Predicate>>>,
}

pub struct Step {
    pub action: Action,
    /// The variables that this step or a later one mentions.
    pub live: Variables,
    /// How many steps would be repeated by generating this one twice.
    pub weight: usize,
    /// Present on the first step of a goal of the source that cuts nothing outside itself.
    pub literal: Option<Box<Literal>>,
    /// Woken goals get their turn before it.
    pub follows_waking: bool,
    /// For a test that unifies: a form of it that can wake goals. Only a side exit leads there.
    pub general: Option<StepIndex>,
}

pub struct Literal {
    /// The step that follows the goal.
    pub end: StepIndex,
    /// The goal in the clause's record.
    pub source: Cell,
    pub module: Stable<Module>,
    /// In the order in which they occur.
    pub variables: Vec<Variable>,
    /// Whether it calls a predicate, and so may take any time.
    pub calls: bool,
}

pub enum Action {
    Goal(Goal, StepIndex),
    /// Needs no choice point: a test that fails leaves no binding.
    Branch {
        tests: Vec<Test>,
        then: StepIndex,
        otherwise: StepIndex,
    },
    Either {
        first: StepIndex,
        second: StepIndex,
    },
    /// Paths meet, with these variables made and everything in the environment.
    Join {
        variables: Vec<Variable>,
        next: StepIndex,
    },
    /// A rare path, which goes on in code of its own, compiled when first needed.
    Detour(StepIndex),
    Exit,
    Fail,
}

pub enum Goal {
    Unify(Term, Term),
    /// The result, then the expression.
    Evaluate(Term, Term),
    Inline(Stable<Builtin>, Vec<Term>),
    Call(Stable<Predicate>, Vec<Term>),
    MarkChoice(Variable),
    Cut(Variable),
    SoftCut(Variable),
    /// Begins a branch whose sibling cuts the clause, and precedes the `fail` of a loop.
    NoSkipping,
}

pub enum Test {
    Compare(Outcomes, Term, Term),
    Order(Outcomes, Term, Term),
    Identical(bool, Term, Term),
    Type(Types, Term),
    /// Only ever the last test of a branch.
    Unify(Term, Cell),
    /// Sets the variable to the argument with this index, if there is one.
    Argument(Term, Term, Variable),
}

/// At most `Term::LARGEST` subterms deep, so the passes may recurse over it.
#[derive(Clone)]
pub enum Term {
    Variable(Variable),
    Constant(Cell),
    Float(f64),
    Compound(Functor, Vec<Term>),
    Template(Arc<Template>),
}

/// A large term or a box, copied to the heap as a block.
pub struct Template {
    pub record: Record,
    /// Each variable, and its cell in the record.
    pub variables: Vec<(Variable, usize)>,
}

/// Part of a clause as a predicate of its own.
pub struct Fragment {
    pub rule: Arc<Rule>,
    pub start: StepIndex,
    /// Reaching this step is success; without one, the rest of the clause is included.
    pub end: Option<StepIndex>,
    pub parameters: Vec<Variable>,
    /// The parameters that come unbound, and that the whole clause would make inside a term. So does
    /// the fragment, since `setarg/3` can tell where a variable lives. It must have a single path.
    pub outputs: Vec<Variable>,
}

impl Fragment {
    pub fn new(
        rule: &Arc<Rule>,
        start: StepIndex,
        end: Option<StepIndex>,
        parameters: Vec<Variable>,
    ) -> Fragment {
        Fragment { rule: rule.clone(), start, end, parameters, outputs: Vec::new() }
    }
}

impl Rule {
    pub fn barrier(&self) -> Variable {
        self.arity
    }
}

impl Action {
    pub fn for_each_variable(&self, visit: &mut impl FnMut(Variable)) {
        match self {
            Action::Goal(goal, _) => goal.for_each_variable(visit),
            Action::Branch { tests, .. } => {
                tests.iter().flat_map(Test::terms).for_each(|term| term.for_each_variable(visit));
            }
            _ => {}
        }
    }

    pub fn successors(&self) -> impl Iterator<Item = StepIndex> {
        let (first, second) = match *self {
            Action::Goal(_, next) | Action::Join { next, .. } | Action::Detour(next) => (Some(next), None),
            Action::Branch { then: first, otherwise: second, .. } | Action::Either { first, second } => {
                (Some(first), Some(second))
            }
            Action::Exit | Action::Fail => (None, None),
        };
        first.into_iter().chain(second)
    }
}

impl Term {
    pub const LARGEST: usize = 64;

    pub fn for_each_variable(&self, visit: &mut impl FnMut(Variable)) {
        match self {
            Term::Variable(variable) => visit(*variable),
            Term::Compound(_, arguments) => {
                arguments.iter().for_each(|argument| argument.for_each_variable(visit))
            }
            Term::Template(template) => template.variables.iter().for_each(|&(variable, _)| visit(variable)),
            Term::Constant(_) | Term::Float(_) => {}
        }
    }

    pub fn occurrences(&self, variable: Variable) -> usize {
        let mut count = 0;
        self.for_each_variable(&mut |other| count += usize::from(other == variable));
        count
    }
}

impl Goal {
    pub fn for_each_variable(&self, visit: &mut impl FnMut(Variable)) {
        match self {
            Goal::Unify(left, right) | Goal::Evaluate(left, right) => {
                left.for_each_variable(visit);
                right.for_each_variable(visit);
            }
            Goal::Inline(_, terms) | Goal::Call(_, terms) => {
                terms.iter().for_each(|term| term.for_each_variable(visit))
            }
            Goal::MarkChoice(variable) | Goal::Cut(variable) | Goal::SoftCut(variable) => visit(*variable),
            Goal::NoSkipping => {}
        }
    }
}

impl Test {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (first, second) = match self {
            Test::Compare(_, left, right)
            | Test::Order(_, left, right)
            | Test::Identical(_, left, right)
            | Test::Argument(left, right, _) => (left, Some(right)),
            Test::Type(_, term) | Test::Unify(term, _) => (term, None),
        };
        std::iter::once(first).chain(second)
    }
}

impl Template {
    /// Copies a subterm of a record, keeping whatever it shares. A variable that gets no number
    /// is new in each copy.
    pub fn new(term: Cell, mut number: impl FnMut(Cell) -> Option<Variable>) -> Template {
        let offset = |tag, index| Cell::pointer(tag, crate::term::Address::NULL.add(index));
        let (mut cells, mut variables) = (vec![Cell::NIL], Vec::new());
        let mut copies = FxHashMap::default();
        let mut pending = vec![(term, 0)];
        while let Some((original, place)) = pending.pop() {
            let original = original.follow();
            if !original.points_to_heap() {
                cells[place] = original;
                continue;
            }
            cells[place] = *copies.entry(original).or_insert_with(|| {
                let (start, source) = (cells.len(), original.address());
                let size = match original.tag() {
                    Tag::Reference => {
                        variables.extend(number(original).map(|variable| (variable, place)));
                        return offset(Tag::Reference, place);
                    }
                    Tag::Boxed => source.read().box_cells(),
                    _ => original.arguments().cells_above(source) + original.arity(),
                };
                cells.extend((0..size).map(|index| source.add(index).read()));
                let first = cells.len() - original.arity();
                pending.extend((first..cells.len()).rev().map(|place| (cells[place], place)));
                offset(original.tag(), start)
            });
        }
        Template { record: Record::from_offsets(&cells), variables }
    }
}
