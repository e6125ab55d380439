//! The rest of a clause as a frame sees it: literals, their variables and their dependency graph.
//! A plan is made the first time that a site is considered for promotion.

use super::gauge::Gauge;
use crate::code::{Code, Instruction, Resumption, Site, Slot};
use crate::compile::{Action, Fragment, Goal, Rule, StepIndex, Term, Variable};
use crate::database::{Conclusion, Module, Predicate, Target};
use crate::engine::Engine;
use crate::speculation::Sequel;
use crate::stable::Stable;
use crate::term::Cell;
use andiron_dataflow::{Graph, Resources, Traits, VariableSet};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

/// A frame's environment begins with its serial number, the variables that its B-lists follow, and
/// how many answers of which literal to pass over because they were replayed.
pub const SERIAL_SLOT: usize = 0;
pub const TRACKED_SLOT: usize = 1;
pub const SKIP_SLOT: usize = 2;
pub const SKIPPING_LITERAL_SLOT: usize = 3;
pub const FIRST_VARIABLE_SLOT: usize = 4;
/// Longer bodies are planned a part at a time.
const MOST_LITERALS: usize = 128;
const MOST_VARIABLES: usize = 512;

/// What running has added to a site.
#[derive(Default)]
pub struct SiteState {
    plan: OnceLock<Option<Box<Plan>>>,
    /// The site's own continuation, noted when it is first replaced by the detour.
    pub(super) original: AtomicUsize,
    /// For each way of splitting the recursion that the clause is.
    pub(super) loop_gauge: Gauge,
    pub(super) rehearsal_gauge: Gauge,
    pub(super) unwind_gauge: Gauge,
    /// The traits of the call, and what the rest of the clause may do.
    pub traits: Conclusion,
    pub sequel: Conclusion,
}

/// Plan variables are numbered as they come into being: the site's live ones, then the rest.
pub struct Plan {
    pub rule: Arc<Rule>,
    end: Option<StepIndex>,
    /// The clause's variable for each plan variable.
    variables: Vec<Variable>,
    /// Literal 0 is the call that returns to the site.
    pub literals: Vec<PlannedLiteral>,
    pub graph: Graph,
    bound_before: VariableSet,
    /// A site and `LiteralSolved` for each literal.
    code: Vec<Instruction>,
    #[expect(clippy::vec_box, reason = "`code` points into the boxes")]
    sites: Vec<Box<Site>>,
}

pub struct PlannedLiteral {
    start: StepIndex,
    end: StepIndex,
    pub sources: Vec<(Cell, Stable<Module>)>,
    /// The plan variables that it takes.
    pub parameters: Vec<usize>,
    /// How many plan variables exist once it has started.
    pub variables_made: usize,
    /// The plan variables that the rest of the clause takes.
    pub needed_after: Vec<usize>,
    /// It calls a predicate that is not built in, so it may be worth a thief.
    pub is_heavy: bool,
    pub gauge: Gauge,
    pub stream_gauge: Gauge,
    /// It has been seen to take long over an answer, and to have a second one.
    pub is_costly: AtomicBool,
    pub is_generator: AtomicBool,
    has_one_path: bool,
    /// The first literal of the longest run of stages that has returned to this one's continuation.
    first_stage: AtomicUsize,
    /// Those of its new variables that the clause makes inside a term.
    pub outputs: Vec<Variable>,
    traits: Conclusion,
    pub sequel: Conclusion,
    alone: OnceLock<Stable<Predicate>>,
    rest: OnceLock<Stable<Predicate>>,
}

impl Site {
    /// The plan of this site, or of the frame that it belongs to, and which literal returns here.
    #[inline]
    pub fn plan(&self, engine: &Engine) -> Option<(&Plan, usize)> {
        let (origin, literal) = self.literal.map_or((self, 0), |(origin, literal)| (origin.get(), literal));
        let resumption = origin.resumption.as_ref()?;
        let plan = resumption.state.plan.get_or_init(|| Plan::new(engine, origin, resumption));
        Some((plan.as_deref()?, literal))
    }
}

/// A literal before its variables are numbered.
struct Span {
    start: StepIndex,
    end: StepIndex,
    sources: Vec<(Cell, Stable<Module>)>,
    variables: Vec<Variable>,
    /// Those of them that occur inside a compound term.
    nested: VariableSet,
    has_one_path: bool,
    is_heavy: bool,
}

impl Span {
    /// Takes in the steps of one goal, which are those between its first and the next goal's.
    fn look_at(&mut self, rule: &Rule, start: StepIndex, end: StepIndex) {
        let (mut pending, mut seen) = (vec![start], VariableSet::new());
        while let Some(step) = pending.pop() {
            if step == end || !seen.insert(step) {
                continue;
            }
            let step = &rule.steps[step];
            let terms = match &step.action {
                Action::Goal(Goal::Unify(left, right), _) => vec![left, right],
                Action::Goal(Goal::Call(_, terms) | Goal::Inline(_, terms), _) => terms.iter().collect(),
                _ => Vec::new(),
            };
            for term in terms.into_iter().filter(|term| !matches!(term, Term::Variable(_))) {
                term.for_each_variable(&mut |variable| _ = self.nested.insert(variable));
            }
            pending.extend(step.action.successors());
        }
        self.has_one_path &= matches!(rule.steps[start].action, Action::Goal(_, next) if next == end);
    }
}

/// The goals from a call to the next cut, or to the end.
fn spans(engine: &Engine, resumption: &Resumption) -> Vec<Span> {
    let steps = &resumption.rule.steps;
    let mut known: VariableSet = resumption.variables.iter().copied().collect();
    let (mut spans, mut position) = (Vec::<Span>::new(), resumption.call);
    let mut feeds_next = false;
    while spans.len() < MOST_LITERALS && Some(position) != resumption.end {
        let step = &steps[position];
        if let Action::Join { next, .. } = step.action {
            position = next;
            continue;
        }
        let Some(literal) = &step.literal else { break };
        let is_builtin = |callee: Stable<Predicate>| {
            matches!(engine.resolve(callee.module, callee.functor), Some(Target::Builtin(_)))
        };
        let is_heavy = literal.calls
            && !matches!(step.action, Action::Goal(Goal::Call(callee, _), _) if is_builtin(callee));
        let span = match spans.last_mut() {
            Some(span) if feeds_next => span,
            _ => spans.push_mut(Span {
                start: position,
                end: position,
                sources: Vec::new(),
                variables: Vec::new(),
                nested: VariableSet::new(),
                has_one_path: true,
                is_heavy,
            }),
        };
        (span.end, span.is_heavy) = (literal.end, is_heavy);
        span.sources.push((literal.source, literal.module));
        span.variables.extend(&literal.variables);
        span.look_at(&resumption.rule, position, literal.end);
        // A step that only makes a new value cannot fail, and travels with the goal that it feeds.
        feeds_next = matches!(step.action, Action::Goal(Goal::Evaluate(Term::Variable(made), _) | Goal::Unify(Term::Variable(made), _), _)
            if !known.contains(made));
        literal.variables.iter().for_each(|&variable| _ = known.insert(variable));
        position = literal.end;
    }
    spans
}

impl Plan {
    fn new(engine: &Engine, origin: &Site, resumption: &Resumption) -> Option<Box<Plan>> {
        let rule = &resumption.rule;
        let spans = spans(engine, resumption);
        let live_at = |step| {
            if Some(step) == resumption.end { Default::default() } else { rule.steps[step].live.clone() }
        };
        let mut variables = resumption.variables.clone();
        let (mut literals, mut mentioned) = (Vec::new(), Vec::new());
        for (index, span) in spans.into_iter().enumerate() {
            let live = live_at(span.end);
            let is_new =
                |variable: &Variable| index > 0 && !variables.contains(variable) && live.contains(*variable);
            let mut candidates = span.nested.clone();
            // A variable made in advance would be older than those in the literal's terms, and take their place.
            if span.has_one_path && span.nested.iter().any(|variable| !variables.contains(&variable)) {
                span.variables.iter().for_each(|&variable| _ = candidates.insert(variable));
            }
            let outputs: Vec<Variable> = candidates.iter().filter(is_new).collect();
            if !outputs.is_empty() && !span.has_one_path {
                break;
            }
            let mut parameters = VariableSet::new();
            for variable in span.variables {
                let number = variables.iter().position(|&known| known == variable);
                if let Some(number) =
                    number.or_else(|| (index > 0 && live.contains(variable)).then_some(variables.len()))
                {
                    variables.extend((number == variables.len()).then_some(variable));
                    parameters.insert(number);
                }
            }
            if variables.len() > MOST_VARIABLES {
                break;
            }
            literals.push(PlannedLiteral {
                start: span.start,
                end: span.end,
                sources: span.sources,
                parameters: parameters.iter().collect(),
                variables_made: variables.len(),
                needed_after: (0..variables.len())
                    .filter(|&number| live.contains(variables[number]))
                    .collect(),
                is_heavy: span.is_heavy,
                gauge: Gauge::default(),
                stream_gauge: Gauge::default(),
                is_costly: AtomicBool::new(false),
                is_generator: AtomicBool::new(false),
                has_one_path: span.has_one_path,
                first_stage: AtomicUsize::new(index),
                outputs,
                traits: Conclusion::default(),
                sequel: Conclusion::default(),
                alone: OnceLock::new(),
                rest: OnceLock::new(),
            });
            mentioned.push(parameters);
        }
        if literals.len() < 2 {
            return None;
        }
        let earlier = mentioned_before(rule, resumption.call);
        let bound_before =
            (0..resumption.variables.len()).filter(|&number| earlier.contains(variables[number])).collect();
        let graph = Graph::new(variables.len(), &bound_before, &mentioned);
        let sites: Vec<Box<Site>> = literals
            .iter()
            .enumerate()
            .map(|(index, literal)| {
                let slots = std::iter::once(TRACKED_SLOT)
                    .chain(literal.needed_after.iter().map(|number| FIRST_VARIABLE_SLOT + number));
                Box::new(Site {
                    live: slots.map(|slot| slot as Slot).collect(),
                    resumption: None,
                    literal: Some((Stable::new(origin), index)),
                    sequel: Sequel::UNKNOWN,
                })
            })
            .collect();
        let code = sites
            .iter()
            .flat_map(|site| [Instruction::Site(Stable::new(site)), Instruction::LiteralSolved])
            .collect();
        Some(Box::new(Plan {
            rule: rule.clone(),
            end: resumption.end,
            variables,
            literals,
            graph,
            bound_before,
            code,
            sites,
        }))
    }

    pub fn slot_count(&self) -> usize {
        FIRST_VARIABLE_SLOT + self.variables.len()
    }

    pub fn continuation(&self, literal: usize) -> Code {
        Code::of(&self.code[2 * literal..]).next()
    }

    /// Whether a plan variable's slot may be read while a literal runs.
    pub fn holds(&self, literal: usize, variable: usize) -> bool {
        self.sites[literal].live.binary_search(&((FIRST_VARIABLE_SLOT + variable) as Slot)).is_ok()
    }

    fn fragment(&self, start: StepIndex, end: Option<StepIndex>, parameters: &[usize]) -> Fragment {
        let parameters = parameters.iter().map(|&number| self.variables[number]).collect();
        Fragment::new(&self.rule, start, end, parameters)
    }

    /// One literal as a predicate of its parameters.
    pub fn alone(&self, engine: &Engine, index: usize) -> Stable<Predicate> {
        let literal = &self.literals[index];
        *literal.alone.get_or_init(|| {
            let fragment = self.fragment(literal.start, Some(literal.end), &literal.parameters);
            engine.database.fragment(Fragment { outputs: literal.outputs.clone(), ..fragment })
        })
    }

    /// Whether `stages` would leave each variable living where the clause does.
    pub fn may_join(&self, first: usize, last: usize) -> bool {
        let is_left = |output: &Variable| {
            self.literals[last].needed_after.iter().any(|&number| self.variables[number] == *output)
        };
        !self.literals[first..=last].iter().flat_map(|literal| &literal.outputs).any(is_left)
    }

    /// Whether a thief may run these literals. It gets the values of the clause's variables and not
    /// their cells, so it must not use them again after a call that may overwrite a term.
    pub fn may_give_away(&self, engine: &Engine, first: usize, last: usize) -> bool {
        (first..=last).all(|index| {
            index == last && self.literals[index].has_one_path
                || !self.traits(engine, index).writes().contains(Resources::TERMS)
        })
    }

    /// Whether `stages` is given a variable that plain code would make after some of its cells. The
    /// older of two variables is the one that stays, which `setarg/3` can tell.
    pub fn makes_variables_early(&self, first: usize, last: usize) -> bool {
        let later = self.literals[first].variables_made..self.literals[last].variables_made;
        self.literals[last].needed_after.iter().any(|number| later.contains(number))
    }

    /// What a run of literals takes from those before it, and leaves for those after it.
    pub fn parameters_of_stages(&self, first: usize, last: usize) -> Vec<usize> {
        let mentioned: VariableSet = self.literals[first..=last]
            .iter()
            .flat_map(|literal| literal.parameters.iter().copied())
            .collect();
        let is_shared = |variable: &usize| {
            *variable < self.literals[first - 1].variables_made
                || self.literals[last].needed_after.contains(variable)
        };
        mentioned.iter().filter(is_shared).collect()
    }

    /// A run of literals as one predicate.
    pub fn stages(&self, engine: &Engine, first: usize, last: usize) -> Stable<Predicate> {
        self.literals[last].first_stage.fetch_min(first, Relaxed);
        let (start, end) = (self.literals[first].start, Some(self.literals[last].end));
        engine.database.fragment(self.fragment(start, end, &self.parameters_of_stages(first, last)))
    }

    /// The first literal that may still be running when the call returns to this one's continuation.
    pub fn earliest_running(&self, index: usize) -> usize {
        self.literals[index].first_stage.load(Relaxed)
    }

    /// Where the rest of the clause starts after a literal, and where it returns.
    pub fn steps_after(&self, index: usize) -> (StepIndex, Option<StepIndex>) {
        (self.literals[index].end, self.end)
    }

    /// All that follows a literal, as a predicate of `needed_after`.
    pub fn rest(&self, engine: &Engine, index: usize) -> Stable<Predicate> {
        let literal = &self.literals[index];
        *literal.rest.get_or_init(|| {
            engine.database.fragment(self.fragment(literal.end, self.end, &literal.needed_after))
        })
    }

    /// The first literal to mention a plan variable, unless it was there before them all.
    pub fn generator(&self, variable: usize) -> Option<usize> {
        let first = self.literals.iter().position(|literal| literal.parameters.contains(&variable));
        first.filter(|_| !self.bound_before.contains(variable))
    }

    /// Whether a literal calls this predicate itself.
    pub fn calls(&self, index: usize, predicate: Stable<Predicate>) -> bool {
        let literal = &self.literals[index];
        let steps = &self.rule.steps[literal.end + 1..=literal.start];
        steps
            .iter()
            .any(|step| matches!(step.action, Action::Goal(Goal::Call(callee, _), _) if callee == predicate))
    }

    /// Whether the clause returns as soon as this literal does.
    pub fn is_last(&self, index: usize) -> bool {
        let end = self.literals[index].end;
        Some(end) == self.end || matches!(self.rule.steps[end].action, Action::Exit)
    }

    /// The literals that could consume what this one makes. Those in between go with the consumer, to
    /// prepare its other arguments, so they must be few and have no effect.
    pub fn within_reach_of_stream(&self, engine: &Engine, producer: usize) -> impl Iterator<Item = usize> {
        const MOST_PREPARATIONS: usize = 3;
        let first = producer + 1;
        (first..self.literals.len()).take(1 + MOST_PREPARATIONS).take_while(move |&index| {
            index == first || !self.traits(engine, index - 1).contains(Traits::EFFECT)
        })
    }

    pub fn traits(&self, engine: &Engine, index: usize) -> Traits {
        let literal = &self.literals[index];
        let of_goal = |&(goal, module): &(Cell, Stable<Module>)| engine.traits_of_goal(goal, module).bits();
        Traits::from_bits(
            literal
                .traits
                .get_or(engine, || literal.sources.iter().map(of_goal).fold(0, |all, one| all | one)),
        )
    }
}

/// The arguments, and the variables of the steps that can come before this one.
fn mentioned_before(rule: &Rule, call: StepIndex) -> VariableSet {
    let mut mentioned = VariableSet::below(rule.arity + 1);
    let mut leads_there = vec![false; rule.steps.len()];
    leads_there[call] = true;
    for (index, step) in rule.steps.iter().enumerate().skip(call + 1) {
        leads_there[index] = step.action.successors().any(|next| leads_there[next]);
        if let (true, Action::Goal(goal, _)) = (leads_there[index], &step.action) {
            goal.for_each_variable(&mut |variable| _ = mentioned.insert(variable));
        }
    }
    mentioned
}
