//! B-lists at run time: which earlier literals made the bindings that a literal can see.

use super::plan::{FIRST_VARIABLE_SLOT, Plan, TRACKED_SLOT};
use crate::engine::Backtracking;
use crate::machine::{Choice, Machine};
use crate::term::{Atom, Cell};
use andiron_dataflow::{LiteralSet, Pattern, Traits, VariableSet};
use smallvec::SmallVec;

/// Subterms searched for variables when a frame is entered, and for each answer.
const SUBTERMS_AT_ENTRY: usize = 512;
const SUBTERMS_PER_ANSWER: usize = 128;
const MOST_ENTRY_VARIABLES: usize = 256;

/// Tracked variables are numbered: the unknown, the variables unbound at entry, then the plan's own.
const UNKNOWN: usize = 0;

pub struct Tracking {
    pattern: Pattern,
    entry_variables: usize,
    /// Literals below this may be jumped over. The first that may not ends the tracked part.
    limit: usize,
    sensitive: LiteralSet,
    /// For each literal that has started, the choice point that reports its failure; and once it
    /// has an answer, its newest choice point if it may have another.
    markers: Vec<Choice>,
    choices: Vec<Option<Choice>>,
    impure_steps: u64,
}

impl Tracking {
    pub fn choice_of(&self, literal: usize) -> Option<Choice> {
        self.choices[literal]
    }
}

impl Machine {
    pub(super) fn can_track(&self) -> bool {
        self.engine.options.backtracking == Backtracking::Intelligent
    }

    /// Whether a frame without thieves is worth entering.
    pub(super) fn wants_tracking(&self, plan: &Plan) -> bool {
        self.engine.options.eager && self.can_track() && self.may_skip(plan, 1, false)
    }

    fn may_skip(&self, plan: &Plan, literal: usize, may_catch: bool) -> bool {
        let traits = plan.traits(&self.engine, literal);
        !(traits.contains(Traits::EFFECT) || may_catch && traits.contains(Traits::RAISES))
    }

    /// Visits a term's variables. Returns false if there may be more than it saw.
    fn scan(&self, term: Cell, budget: &mut usize, mut visit: impl FnMut(Cell) -> bool) -> bool {
        let mut pending: SmallVec<[Cell; 16]> = smallvec::smallvec![term];
        while let Some(term) = pending.pop() {
            let term = self.peek(term);
            if term.is_variable() && !(self.owns(term.address()) && visit(term)) || term.arity() > *budget {
                return false;
            }
            *budget -= term.arity();
            pending.extend(
                (0..term.arity()).map(|index| term.raw_argument(index)).filter(|cell| !cell.is_atomic()),
            );
        }
        true
    }

    /// Works out, from the clause's variables as they now are, what each literal can reach.
    pub(super) fn start_tracking(&mut self, plan: &Plan) -> Option<Box<Tracking>> {
        self.counters.frames += 1;
        if !self.can_track() || self.has_attributes {
            return None;
        }
        let may_catch = self.may_catch();
        let limit = (1..plan.literals.len())
            .find(|&literal| !self.may_skip(plan, literal, may_catch))
            .unwrap_or(plan.literals.len());
        if limit < 2 {
            return None;
        }
        let made = plan.literals[0].variables_made;
        let mut found: Vec<Cell> = Vec::new();
        let mut reach: Vec<VariableSet> = Vec::with_capacity(made);
        for variable in 0..made {
            let mut reached = VariableSet::new();
            let value = self.environment.slot(FIRST_VARIABLE_SLOT + variable).read();
            let is_complete = self.scan(value, &mut { SUBTERMS_AT_ENTRY }, |unbound| {
                let number = found.iter().position(|&known| known == unbound).unwrap_or(found.len());
                found.extend((number == found.len()).then_some(unbound));
                reached.insert(1 + number);
                found.len() < MOST_ENTRY_VARIABLES
            });
            if !is_complete {
                reached.insert(UNKNOWN);
            }
            reach.push(reached);
        }
        let entry_variables = found.len();
        let of_literal = |index: usize| {
            let mut variables = VariableSet::new();
            for &variable in plan.literals[index].parameters.iter().filter(|_| index > 0) {
                match reach.get(variable) {
                    // What was not searched may hold any of the others.
                    Some(reached) if reached.contains(UNKNOWN) => {
                        variables.union_with(&VariableSet::below(1 + entry_variables))
                    }
                    Some(reached) => variables.union_with(reached),
                    None => _ = variables.insert(1 + entry_variables + variable - made),
                }
            }
            variables
        };
        self.environment.slot(TRACKED_SLOT).write(self.compound(Atom::ANONYMOUS, &found));
        Some(Box::new(Tracking {
            pattern: Pattern::new((0..limit).map(of_literal).collect()),
            entry_variables,
            limit,
            sensitive: (1..limit)
                .filter(|&literal| plan.traits(&self.engine, literal).contains(Traits::SENSITIVE))
                .collect(),
            markers: vec![Choice::NONE; limit],
            choices: vec![None; limit],
            impure_steps: self.forks.impure_steps.get(),
        }))
    }

    /// The B-list with which a literal starts, if it is in the tracked part of a frame.
    pub(super) fn tracked_generators(
        &mut self,
        position: usize,
        _: &Plan,
        index: usize,
    ) -> Option<LiteralSet> {
        let tracking =
            self.forks.frames[position].tracking.as_ref().filter(|tracking| index < tracking.limit)?;
        let mut generators = tracking.pattern.generators(index, index, tracking.sensitive.contains(index));
        generators.remove(0);
        Some(generators)
    }

    /// Whether something that the analysis did not foresee has made the frame's B-lists unsound.
    pub(super) fn has_seen_impurity(&self, position: usize) -> bool {
        self.forks.frames[position]
            .tracking
            .as_ref()
            .is_some_and(|tracking| tracking.impure_steps != self.forks.impure_steps.get())
    }

    pub(super) fn track_start(&mut self, position: usize, index: usize) {
        if let Some(tracking) = &mut self.forks.frames[position].tracking {
            tracking.markers[index] = self.choice;
        }
    }

    pub(super) fn track_answer(&mut self, position: usize, plan: &Plan, literal: usize) {
        let Some(mut tracking) = self.forks.frames[position].tracking.take() else { return };
        if literal >= tracking.limit {
            return;
        }
        let is_determinate = self.choice == tracking.markers[literal];
        tracking.choices[literal] = (!is_determinate).then_some(self.choice);
        if is_determinate {
            self.set_choice(self.choice.previous());
        }
        let (at_entry, made) = (self.environment.slot(TRACKED_SLOT).read(), plan.literals[0].variables_made);
        let entry_variables = tracking.entry_variables;
        tracking.pattern.solved(literal, |number| {
            let value = match number.checked_sub(1) {
                None => return true,
                Some(index) if index < entry_variables => at_entry.raw_argument(index),
                Some(index) if plan.holds(literal, made + index - entry_variables) => {
                    self.environment.slot(FIRST_VARIABLE_SLOT + made + index - entry_variables).read()
                }
                Some(_) => return true,
            };
            !(self.peek(value).is_atomic() || self.scan(value, &mut { SUBTERMS_PER_ANSWER }, |_| false))
        });
        self.forks.frames[position].tracking = Some(tracking);
    }

    pub(super) fn note_jump(&mut self, _position: usize, _target: Choice) {}

    /// The B-list of a literal given to a thief, and whether its failure may be acted on before the
    /// owner gets there: it must hold for every instance, and skip nothing that could be noticed.
    pub(super) fn stakes(
        &self,
        position: usize,
        running: usize,
        index: usize,
        thief: &Machine,
    ) -> (LiteralSet, bool) {
        let frame = &self.forks.frames[position];
        let undecided = (LiteralSet::below(index - frame.first), false);
        let Some(plan) = frame.plan.filter(|_| self.can_track()) else { return undecided };
        let traits = plan.traits(&self.engine, index);
        let is_ground = thief.speculation.as_ref().is_some_and(|speculation| speculation.variable_count == 0);
        let holds_always =
            !traits.contains(Traits::EFFECT) && (is_ground || !traits.contains(Traits::SENSITIVE));
        let may_raise_instead = !is_ground && traits.contains(Traits::RAISES) && self.may_catch();
        if !holds_always
            || may_raise_instead
            || !(running..index).all(|literal| self.may_skip(&plan, literal, true))
        {
            return undecided;
        }
        match &frame.tracking {
            None if !frame.is_entered => (LiteralSet::new(), true),
            Some(tracking) if index < tracking.limit && tracking.pattern.is_independent(index, running) => {
                let mut generators =
                    tracking.pattern.generators(index, running, tracking.sensitive.contains(index));
                generators.remove(0);
                (generators, true)
            }
            _ => undecided,
        }
    }
}
