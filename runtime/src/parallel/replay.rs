//! Remembered answers. A literal that a frame starts again on the same goal replays the answers
//! that it gave before, so independent generators are each solved once and then combined.
//!
//! Only answers that were asked for are kept. When they run out and there may be more, the literal
//! is run again and passes over that many, so a generator may be endless.

use super::plan::{FIRST_VARIABLE_SLOT, Plan, PlannedLiteral, SKIP_SLOT, SKIPPING_LITERAL_SLOT};
use crate::code::Instruction;
use crate::error::Outcome;
use crate::machine::{Choice, Machine};
use crate::speculation::{CALL, Claim, Venture, has_lasting_answers};
use crate::stable::Stable;
use crate::term::{Address, Atom, Cell, Record, Tag};
use andiron_dataflow::Resources;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

/// Subterms in a goal, cells in one table, and cells in all of a machine's tables.
const LARGEST_TERM: usize = 256;
const LARGEST_TABLE: usize = 1 << 14;
const MOST_CELLS: usize = 1 << 20;
const TABLE_OVERHEAD_CELLS: usize = 16;

/// The literal's address, what surrounds it, then its goal in prefix order with variables numbered.
type Key = Arc<[Cell]>;

#[derive(Default)]
struct Table {
    claim: Claim,
    answers: Vec<Record>,
    /// Once it is known: `[]` if the last answer left no choice point, and `fail` if it did.
    end: Option<Cell>,
    cells: usize,
    calls: u64,
}

#[derive(Default)]
pub struct Tables {
    by_goal: FxHashMap<Key, Table>,
    cells: usize,
}

/// A running literal's place in its table.
pub struct Recording {
    key: Key,
    claim: Claim,
    /// A term may be overwritten between two answers, which may share it. So they must hold none.
    is_flat: bool,
    answers_seen: usize,
    /// Its argument holds the variables of the goal, and its heap top tells what was there before.
    marker: Choice,
}

static NEXT_ANSWER: [Instruction; 1] = [Instruction::Redo { handler: replay_next }];

/// The cells are the goal's arguments, the answers left, the outputs, and the calls that an answer
/// saves. The list ends as its table does, or in its length if the literal may have more.
fn replay_next(machine: &mut Machine, saved: &[Cell]) -> Outcome {
    let (goal, answers) = (saved[0], saved[1]);
    if !answers.is(Tag::List) {
        let Some((plan, index)) =
            machine.activation().site().plan(&machine.engine).filter(|_| answers.is(Tag::Integer))
        else {
            return Ok(false);
        };
        machine.environment.slot(SKIP_SLOT).write(answers);
        machine.environment.slot(SKIPPING_LITERAL_SLOT).write(Cell::count(index));
        (0..goal.arity()).for_each(|index| machine.registers[index] = goal.raw_argument(index));
        (machine.live_registers, machine.cut_barrier) = (goal.arity(), machine.choice);
        machine.program = plan.alone(&machine.engine, index).entry();
        return Ok(true);
    }
    if answers.raw_argument(1) != Cell::NIL {
        machine.push_redo(&NEXT_ANSWER, &[goal, answers.raw_argument(1), saved[2], saved[3]]);
    }
    machine.counters.replayed_answers += 1;
    machine.earn(Venture::Frames, saved[3].small_value() as u64 * CALL);
    Ok(machine.unify(saved[2], answers.raw_argument(0)))
}

impl Machine {
    pub(crate) fn forget_answers(&mut self) {
        self.forks.tables = Tables::default();
    }

    /// A choice point that runs the frame's current literal.
    pub(super) fn push_rerun(&mut self, goal: &[Cell]) {
        self.push_redo(&NEXT_ANSWER, &[self.compound(Atom::ANONYMOUS, goal), Cell::count(0)]);
    }

    fn plan_value(&self, variable: usize) -> Cell {
        self.environment.slot(FIRST_VARIABLE_SLOT + variable).read()
    }

    /// A goal's key and its variables, if its arguments are each ground or a variable.
    fn describe_goal(
        &self,
        literal: &PlannedLiteral,
        surroundings: [bool; 2],
    ) -> Option<(Vec<Cell>, SmallVec<[Cell; 4]>)> {
        let mut key = vec![
            Cell::count(Stable::new(literal).address()),
            Cell::count(2 * usize::from(surroundings[0]) + usize::from(surroundings[1])),
        ];
        let mut outputs = SmallVec::<[Cell; 4]>::new();
        for &variable in &literal.parameters {
            let value = self.peek(self.plan_value(variable));
            if value.is_variable() && self.owns(value.address()) {
                // Its order among the earlier outputs, any of which may be the same variable.
                let rank = outputs
                    .iter()
                    .fold(0, |rank, other| 3 * rank + (other.0.cmp(&value.0) as i64 + 1) as usize);
                key.push(Cell::reference(Address::NULL.add(rank)));
                outputs.push(value);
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

    /// With the literal ready to be called, and its marker the newest choice point: replays its
    /// answers instead, if some are remembered.
    pub(super) fn replay_or_record(
        &mut self,
        plan: &Plan,
        index: usize,
        minds_errors: bool,
    ) -> Option<Recording> {
        let (reads, written) = (plan.traits(&self.engine, index).reads(), self.written_between_answers());
        let is_flat = written.contains(Resources::TERMS);
        let has_terms = || {
            self.registers[..self.live_registers].iter().any(|&argument| self.peek(argument).is_compound())
        };
        // An older variable may live in a term, where a replay would undo `nb_setarg/3`.
        let has_older_output = || {
            let first_new =
                index.checked_sub(1).map_or(usize::MAX, |last| plan.literals[last].variables_made);
            let is_open = |number: usize| self.peek(self.plan_value(number)).is_variable();
            plan.literals[index].parameters.iter().any(|&number| number < first_new && is_open(number))
        };
        (has_lasting_answers(reads, written) && !(is_flat && (has_terms() || has_older_output())))
            .then_some(())?;
        let (key, outputs) = self.describe_goal(&plan.literals[index], [minds_errors, is_flat])?;
        if self.forks.tables.cells > MOST_CELLS {
            self.forget_answers();
        }
        let (marker, outputs) = (self.choice, self.compound(Atom::ANONYMOUS, &outputs));
        marker.argument(0).write(outputs);
        let known = self.forks.tables.by_goal.get_key_value(&key[..]);
        let Some((key, table)) = known.filter(|(_, table)| self.stands(&table.claim)) else {
            let (key, claim) = (Key::from(key), self.claim(reads));
            self.forks.tables.cells += key.len() + TABLE_OVERHEAD_CELLS;
            self.forks.tables.by_goal.insert(key.clone(), Table { claim: claim.clone(), ..Table::default() });
            return Some(Recording { key, claim, is_flat, answers_seen: 0, marker });
        };
        let recording =
            Recording { key: key.clone(), claim: table.claim.clone(), is_flat, answers_seen: 0, marker };
        let end = table.end.unwrap_or(Cell::count(table.answers.len()));
        let answers = self.partial_list(table.answers.iter().map(|answer| self.recall(answer)), end);
        let saving = table.calls / table.answers.len().max(1) as u64;
        let is_complete = table.end.is_some();
        if is_complete && table.answers.is_empty() {
            self.earn(Venture::Frames, saving * CALL);
        }
        self.program = self.continuation;
        let goal = self.compound(Atom::ANONYMOUS, &self.registers[..self.live_registers]);
        if !matches!(replay_next(self, &[goal, answers, outputs, Cell::count(saving as usize)]), Ok(true)) {
            self.fail_next();
        }
        (!is_complete).then_some(recording)
    }

    /// The literal has an answer, or has none left. Returns false if recording cannot go on.
    pub(super) fn record_answer(
        &mut self,
        recording: &mut Recording,
        has_answer: bool,
        is_last: bool,
        calls: u64,
    ) -> bool {
        let table = self.forks.tables.by_goal.get(&recording.key).filter(|_| self.stands(&recording.claim));
        let Some(known) = table.map(|table| table.answers.len()) else {
            return false;
        };
        let is_new = recording.answers_seen == known;
        recording.answers_seen += usize::from(has_answer);
        if !is_new {
            return recording.answers_seen <= known;
        }
        let answer = has_answer.then(|| recording.marker.argument(0).read());
        if answer.is_some_and(|answer| {
            !self.may_copy(
                (0..answer.arity()).map(|index| answer.raw_argument(index)),
                recording.marker.heap(),
            )
        }) {
            return false;
        }
        if recording.is_flat && answer.is_some_and(|answer| self.arguments(answer).any(Cell::is_compound)) {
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
