//! B-lists at run time: which earlier literals made the bindings that a literal can see.

use super::plan::{FIRST_VARIABLE_SLOT, Plan, TRACKED_SLOT};
use super::replay::Recording;
use crate::builtins::COUNT_UP;
use crate::code::Code;
use crate::machine::{Choice, Machine};
use crate::speculation::{CALL, Licence, Venture};
use crate::term::{Atom, Cell};
use andiron_dataflow::{LiteralSet, Pattern, Traits, VariableSet};
use smallvec::SmallVec;
use std::sync::atomic::Ordering::Relaxed;

/// Subterms searched for variables when a frame is entered, and for each answer.
const SUBTERMS_AT_ENTRY: usize = 512;
const SUBTERMS_PER_ANSWER: usize = 128;
const MOST_ENTRY_VARIABLES: usize = 256;

/// Tracked variables are numbered: the unknown, the variables unbound at entry, then the plan's own.
const UNKNOWN: usize = 0;

pub struct Blame {
    pattern: Pattern,
    entry_variables: usize,
    /// Literals below this may be jumped over. The first that may not ends the tracked part.
    limit: usize,
    sensitive: LiteralSet,
    runs: Vec<Run>,
    /// The calls that its jumps are estimated to have saved.
    saved: u64,
    pub(super) licence: Licence,
}

/// A literal that has started.
#[derive(Default)]
struct Run {
    /// The choice point that reports its failure.
    marker: Option<Choice>,
    /// Its newest choice point, once it has an answer and may have another.
    choice: Option<Choice>,
    answers: usize,
    /// The calls, made and saved, when it began on its current answer.
    since: (u64, u64),
    recording: Option<Recording>,
}

impl Blame {
    pub fn choice_of(&self, literal: usize) -> Option<Choice> {
        self.runs[literal].choice
    }
}

impl Machine {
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
    pub(super) fn start_b_lists(&mut self, plan: &Plan) -> Option<Box<Blame>> {
        self.counters.frames += 1;
        if !self.may_jump() {
            return None;
        }
        let licence = self.licence();
        let limit = (1..plan.literals.len())
            .find(|&literal| !licence.allows(plan.traits(&self.engine, literal)))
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
            let mut budget = SUBTERMS_AT_ENTRY;
            let is_complete = self.scan(value, &mut budget, |unbound| {
                let number = found.iter().position(|&known| known == unbound).unwrap_or(found.len());
                found.extend((number == found.len()).then_some(unbound));
                reached.insert(1 + number);
                found.len() < MOST_ENTRY_VARIABLES
            });
            self.charge(Venture::Frames, 4 * CALL * (SUBTERMS_AT_ENTRY - budget) as u64);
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
        Some(Box::new(Blame {
            pattern: Pattern::new((0..limit).map(of_literal).collect()),
            entry_variables,
            limit,
            sensitive: (1..limit)
                .filter(|&literal| plan.traits(&self.engine, literal).contains(Traits::SENSITIVE))
                .collect(),
            runs: (0..limit).map(|_| Run::default()).collect(),
            saved: 0,
            licence,
        }))
    }

    /// The B-list with which a literal starts, if it is in the tracked part of a frame.
    pub(super) fn b_list(&mut self, position: usize, index: usize) -> Option<LiteralSet> {
        let blame = self.forks.frames[position].blame.as_ref().filter(|blame| index < blame.limit)?;
        let mut generators = blame.pattern.generators(index, index, blame.sensitive.contains(index));
        generators.remove(0);
        Some(generators)
    }

    /// Whether a frame's B-lists rest on something that is no longer so.
    pub(super) fn is_outdated(&self, position: usize) -> bool {
        self.forks.frames[position].blame.as_ref().is_some_and(|blame| !self.is_valid(&blame.licence))
    }

    pub(super) fn note_start(&mut self, position: usize, plan: &Plan, index: usize, may_replay: bool) {
        let (marker, now) = (Some(self.choice), self.calls_so_far());
        let is_worth_it =
            may_replay && (self.engine.options.eager || plan.literals[index].is_costly.load(Relaxed));
        let blame = self.forks.frames[position].blame.as_ref();
        let minds_errors = blame.is_some_and(|blame| blame.licence.minds_errors());
        let recording = if is_worth_it { self.replay_or_record(plan, index, minds_errors) } else { None };
        if let Some(blame) = &mut self.forks.frames[position].blame {
            blame.runs[index] =
                Run { marker, choice: None, answers: 0, since: (now, blame.saved), recording };
        }
    }

    /// A literal has an answer, or has none left.
    pub(super) fn note_progress(&mut self, position: usize, plan: &Plan, literal: usize, has_answer: bool) {
        /// A literal with cheaper answers than this is sooner run again than replayed.
        const COSTLY_CALLS: u64 = 48;
        let (now, newest) = (self.calls_so_far(), self.choice);
        let Some(run) =
            self.forks.frames[position].blame.as_mut().and_then(|blame| blame.runs.get_mut(literal))
        else {
            return;
        };
        let (calls, is_last) = (now - run.since.0, !has_answer || run.marker == Some(newest));
        run.choice = (!is_last).then_some(newest);
        run.answers += usize::from(has_answer);
        for (flag, is_seen) in [
            (&plan.literals[literal].is_costly, calls >= COSTLY_CALLS),
            (&plan.literals[literal].is_generator, run.answers > 1),
        ] {
            if is_seen && !flag.load(Relaxed) {
                flag.store(true, Relaxed);
            }
        }
        if let Some(mut recording) = run.recording.take()
            && self.record_answer(&mut recording, has_answer, is_last, calls)
            && let Some(blame) = &mut self.forks.frames[position].blame
        {
            blame.runs[literal].recording = Some(recording);
        }
    }

    pub(super) fn note_answer(&mut self, position: usize, plan: &Plan, literal: usize) {
        self.note_progress(position, plan, literal, true);
        let Some(mut blame) = self.forks.frames[position].blame.take() else { return };
        if literal >= blame.limit {
            return;
        }
        if blame.runs[literal].choice.is_none() {
            self.set_choice(self.choice.previous());
        }
        let (at_entry, made) = (self.environment.slot(TRACKED_SLOT).read(), plan.literals[0].variables_made);
        let entry_variables = blame.entry_variables;
        blame.pattern.solved(literal, |number| {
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
        self.forks.frames[position].blame = Some(blame);
    }

    /// Counts what going back to a literal skips, and starts the clock on its next answer.
    pub(super) fn note_jump(&mut self, position: usize, target: usize) {
        const MOST_SAVED: u64 = 1 << 40;
        let now = self.calls_so_far();
        let frame = &mut self.forks.frames[position];
        let (Some(plan), Some(mut blame)) = (frame.plan, frame.blame.take()) else { return };
        let before = blame.saved;
        for (index, run) in blame.runs.iter_mut().enumerate().skip(target + 1).rev() {
            if let Some(choice) = run.choice.take() {
                self.counters.skipped_choices += 1;
                // Each of its other answers would have cost what this one did.
                let cost = (now - run.since.0).max(1) + blame.saved.wrapping_sub(run.since.1).min(MOST_SAVED);
                let is_generator = plan.literals[index].is_generator.load(Relaxed)
                    || choice.alternative() == Code::of(&COUNT_UP);
                let left = if is_generator { self.answers_left(choice) as u64 } else { 0 };
                blame.saved = blame.saved.wrapping_add(cost * left);
            }
        }
        // Its choice point may be gone by the time that a thief's failure jumps over it.
        (blame.runs[target].since, blame.runs[target].choice) = ((now, blame.saved), None);
        self.earn(Venture::Frames, blame.saved.wrapping_sub(before).saturating_mul(CALL));
        self.forks.frames[position].blame = Some(blame);
    }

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
        let Some(plan) = frame.plan.filter(|_| self.may_jump()) else { return undecided };
        let traits = plan.traits(&self.engine, index);
        let is_ground =
            thief.speculation.as_ref().is_some_and(|speculation| speculation.snapshot.variable_count == 0);
        let licence = self.licence();
        let holds_always =
            if is_ground { !traits.contains(Traits::EFFECT) } else { licence.allows_generalising(traits) };
        if !holds_always
            || !(plan.earliest_running(running)..index)
                .all(|literal| licence.allows_stopping(plan.traits(&self.engine, literal)))
        {
            return undecided;
        }
        match &frame.blame {
            None if !frame.is_entered => (LiteralSet::new(), true),
            Some(blame) if index < blame.limit && blame.pattern.is_independent(index, running) => {
                let mut generators =
                    blame.pattern.generators(index, running, blame.sensitive.contains(index));
                generators.remove(0);
                (generators, true)
            }
            _ => undecided,
        }
    }
}
