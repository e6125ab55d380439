//! Remembered answers. A literal that a frame starts again on the same goal replays the answers
//! that it gave before, so independent generators are each solved once and then combined.
//!
//! Only answers that were asked for are kept. When they run out and there may be more, the literal
//! is run again and passes over that many, so a generator may be endless.

use super::Activation;
use super::plan::{FIRST_VARIABLE_SLOT, Plan, PlannedLiteral, SKIP_SLOT, SKIPPING_LITERAL_SLOT};
use crate::builtins::Role;
use crate::code::{Code, Instruction};
use crate::error::Outcome;
use crate::machine::{Choice, Machine};
use crate::stable::Stable;
use crate::term::{Address, Atom, Cell, Record, Tag};
use andiron_dataflow::Traits;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

/// Subterms in a goal or an answer, cells in one table, and cells in all of a machine's tables.
const LARGEST_TERM: usize = 256;
const LARGEST_TABLE: usize = 1 << 14;
const MOST_CELLS: usize = 1 << 20;
const TABLE_OVERHEAD_CELLS: usize = 16;

/// The literal's address, then its goal in prefix order with variables numbered.
type Key = Arc<[Cell]>;

#[derive(Default)]
struct Table {
    answers: Vec<Record>,
    /// Once it is known: `[]` if the last answer left no choice point, and `fail` if it did.
    end: Option<Cell>,
    cells: usize,
    calls: u64,
}

#[derive(Default)]
pub struct Tables {
    by_goal: FxHashMap<Key, Table>,
    /// The state of the database that they hold for.
    valid_for: (u64, u64),
    cells: usize,
}

/// A running literal's place in its table.
pub struct Recording {
    key: Key,
    /// The plan variables that were unbound when it started.
    outputs: SmallVec<[usize; 4]>,
    answers_seen: usize,
    /// Its heap top tells what was there before the literal started.
    marker: Choice,
}

static NEXT_ANSWER: [Instruction; 1] = [Instruction::Redo { handler: replay_next }];

/// The cells are the outputs, the answers left, and the calls that an answer saves. The list ends
/// as its table does, or in its length if the literal may have more.
fn replay_next(machine: &mut Machine, saved: &[Cell]) -> Outcome {
    let (outputs, answers) = (saved[0], saved[1]);
    if !answers.is(Tag::List) {
        let Some((plan, index)) =
            machine.activation().site().plan(&machine.engine).filter(|_| answers.is(Tag::Integer))
        else {
            return Ok(false);
        };
        machine.environment.slot(SKIP_SLOT).write(answers);
        machine.environment.slot(SKIPPING_LITERAL_SLOT).write(Cell::count(index));
        machine.call_literal(plan, index);
        return Ok(true);
    }
    if answers.raw_argument(1) != Cell::NIL {
        machine.push_redo(&NEXT_ANSWER, &[outputs, answers.raw_argument(1), saved[2]]);
    }
    machine.counters.replayed_answers += 1;
    machine.forks.account.earn(saved[2].small_value() as u64);
    Ok(machine.unify(outputs, answers.raw_argument(0)))
}

/// Whether this is where the goal of a `findall/3` returns.
fn gathers_answer(continuation: Code) -> bool {
    let rest = std::iter::successors(Some(continuation), |code| {
        matches!(code.instruction(), Instruction::Load { .. }).then(|| code.next())
    });
    rest.last().is_some_and(|code| match code.instruction() {
        Instruction::Inline { builtin, .. } => builtin.role == Some(Role::Gathers),
        _ => false,
    })
}

impl Machine {
    pub(crate) fn forget_answers(&mut self) {
        self.forks.tables = Tables::default();
    }

    /// Whether the frame's current literal would give the same later answers at any time that they
    /// are asked for. If it reads a dynamic predicate, all that follows it up to the end of a
    /// `findall/3` must be free of effects.
    pub(super) fn has_lasting_answers(&self, plan: &Plan, index: usize) -> bool {
        const CALLERS_SEEN: usize = 8;
        if !plan.traits(&self.engine, index).contains(Traits::VOLATILE) {
            return true;
        }
        let may_have_effect = |activation: &Activation| {
            let site = activation.site();
            let origin = site.literal.map_or(site, |(origin, _)| origin.get());
            self.engine.traits_around(origin).1.contains(Traits::EFFECT)
        };
        self.activation()
            .chain()
            .take(CALLERS_SEEN)
            .find(may_have_effect)
            .is_some_and(|outer| gathers_answer(outer.continuation))
    }

    /// A choice point that runs the frame's current literal.
    pub(super) fn push_rerun(&mut self) {
        self.push_redo(&NEXT_ANSWER, &[Cell::NIL, Cell::count(0)]);
    }

    fn plan_value(&self, variable: usize) -> Cell {
        self.environment.slot(FIRST_VARIABLE_SLOT + variable).read()
    }

    /// Only for a goal whose arguments are each ground or a variable.
    fn describe_goal(&self, literal: &PlannedLiteral) -> Option<(Vec<Cell>, SmallVec<[usize; 4]>)> {
        let (mut key, mut outputs) =
            (vec![Cell::count(Stable::new(literal).address())], SmallVec::<[usize; 4]>::new());
        for &variable in &literal.parameters {
            let value = self.peek(self.plan_value(variable));
            if value.is_variable() && self.owns(value.address()) {
                // Its order among the earlier outputs, any of which may be the same variable.
                let others = outputs.iter().map(|&other| self.peek(self.plan_value(other)).0);
                let rank = others.fold(0, |rank, other| 3 * rank + (other.cmp(&value.0) as i64 + 1) as usize);
                key.push(Cell::reference(Address::NULL.add(rank)));
                outputs.push(variable);
                (outputs.len() <= 16).then_some(())?;
                continue;
            }
            let mut pending: SmallVec<[Cell; 16]> = smallvec::smallvec![value];
            while let Some(term) = pending.pop().map(|term| self.peek(term)) {
                (!term.is_variable() && key.len() + term.arity() < LARGEST_TERM).then_some(())?;
                match term.tag() {
                    Tag::Boxed => key.extend(
                        (0..term.address().read().box_cells().min(LARGEST_TERM))
                            .map(|index| term.address().add(index).read()),
                    ),
                    _ => key.extend(term.key()),
                }
                pending.extend((0..term.arity()).map(|index| term.raw_argument(index)));
            }
        }
        (key.len() < LARGEST_TERM).then_some((key, outputs))
    }

    fn outputs(&self, variables: &[usize]) -> Cell {
        let values: SmallVec<[Cell; 4]> =
            variables.iter().map(|&variable| self.plan_value(variable)).collect();
        self.compound(Atom::ANONYMOUS, &values)
    }

    /// With the literal ready to be called, and its marker the newest choice point: replays its
    /// answers instead, if some are remembered.
    pub(super) fn replay_or_record(&mut self, plan: &Plan, index: usize) -> Option<Recording> {
        let (key, outputs) = self.describe_goal(&plan.literals[index])?;
        let state = (self.engine.database.version(), self.engine.database.changes());
        if self.forks.tables.valid_for != state || self.forks.tables.cells > MOST_CELLS {
            self.forks.tables = Tables { valid_for: state, ..Tables::default() };
        }
        let marker = self.choice;
        let Some((key, table)) = self.forks.tables.by_goal.get_key_value(&key[..]) else {
            let key = Key::from(key);
            self.forks.tables.cells += key.len() + TABLE_OVERHEAD_CELLS;
            self.forks.tables.by_goal.insert(key.clone(), Table::default());
            return Some(Recording { key, outputs, answers_seen: 0, marker });
        };
        let recording = Recording { key: key.clone(), outputs, answers_seen: 0, marker };
        let end = table.end.unwrap_or(Cell::count(table.answers.len()));
        let answers = self.partial_list(table.answers.iter().map(|answer| self.recall(answer)), end);
        let saving = table.calls / table.answers.len().max(1) as u64;
        let is_complete = table.end.is_some();
        if is_complete && table.answers.is_empty() {
            self.forks.account.earn(saving);
        }
        self.program = self.continuation;
        if !matches!(
            replay_next(self, &[self.outputs(&recording.outputs), answers, Cell::count(saving as usize)]),
            Ok(true)
        ) {
            self.fail_next();
        }
        (!is_complete).then_some(recording)
    }

    /// Whether a copy of a term is as good as the term: it is small, ground, and made by this machine
    /// since `mark`. `setarg/3` could tell a copy of an older term from the term.
    pub(super) fn is_self_contained(&self, term: Cell, mark: Address) -> bool {
        let (mut pending, mut budget) = (vec![term], LARGEST_TERM);
        while let Some(term) = pending.pop().map(|term| self.peek(term)) {
            let is_older = term.is_compound() && (!self.owns(term.address()) || term.address() < mark);
            if is_older || term.is_variable() || term.arity() > budget {
                return false;
            }
            budget -= term.arity();
            pending.extend((0..term.arity()).map(|index| term.raw_argument(index)));
        }
        true
    }

    /// The literal has an answer, or has none left. Returns false if recording cannot go on.
    pub(super) fn record_answer(
        &mut self,
        recording: &mut Recording,
        has_answer: bool,
        is_last: bool,
        calls: u64,
    ) -> bool {
        let Some(known) = self.forks.tables.by_goal.get(&recording.key).map(|table| table.answers.len())
        else {
            return false;
        };
        let is_new = recording.answers_seen == known;
        recording.answers_seen += usize::from(has_answer);
        if !is_new {
            return recording.answers_seen <= known;
        }
        let answer = has_answer.then(|| self.outputs(&recording.outputs));
        if answer.is_some_and(|answer| !self.is_self_contained(answer, recording.marker.heap())) {
            return false;
        }
        let answer = answer.map(|answer| self.record(answer));
        let tables = &mut self.forks.tables;
        let Some(table) = tables
            .by_goal
            .get_mut(&recording.key)
            .filter(|table| table.cells < LARGEST_TABLE && table.end.is_none())
        else {
            return false;
        };
        let cells = answer.as_ref().map_or(0, |answer| answer.size() + TABLE_OVERHEAD_CELLS / 2);
        table.answers.extend(answer);
        let end = is_last.then_some(if has_answer { Cell::NIL } else { Atom::FAIL.cell() });
        (table.end, table.calls, table.cells) = (end, table.calls + calls, table.cells + cells);
        tables.cells += cells;
        true
    }
}
