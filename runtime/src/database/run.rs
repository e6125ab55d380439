//! Running a predicate from its stored clauses; `clause/2` and `retract/1` work the same way.

use super::bucket::{Cursor, Selection, share};
use super::store::INDEXED_ARGUMENTS;
use super::{Clause, Predicate};
use crate::code::{Code, Instruction};
use crate::error::Outcome;
use crate::machine::{Choice, Machine};
use crate::stable::Stable;
use crate::term::{Atom, Cell};
use smallvec::SmallVec;
use std::sync::Arc;

/// What to do with each clause whose head matches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Call,
    /// Unify its body with the register after the arguments.
    Inspect,
    /// The same, then erase it.
    Retract,
    /// `Retract` after its first answer. A clause that has been erased since the call began is still
    /// an answer, by the logical update view; before that, only another query can have erased it.
    RetractAgain,
    /// Unify `Body-Reference` with that register.
    Identify,
}

/// A choice point saves these after the arguments and the body.
const SAVED_CELLS: usize = 6;
const PURPOSE_CELL: usize = 1;
const PURPOSES: [Purpose; 5] =
    [Purpose::Call, Purpose::Inspect, Purpose::Retract, Purpose::RetractAgain, Purpose::Identify];

static RESUME: [Instruction; 1] = [Instruction::Redo { handler: resume }];

type Keys = SmallVec<[(usize, Cell); 4]>;

#[derive(Clone, Copy)]
struct Search {
    predicate: Stable<Predicate>,
    purpose: Purpose,
    generation: u64,
}

fn resume(machine: &mut Machine, saved: &[Cell]) -> Outcome {
    let Some((search, cursor)) = Search::unpack(&saved[saved.len() - SAVED_CELLS..]) else {
        return Ok(false);
    };
    machine.cut_barrier = machine.choice;
    machine.search(search, cursor, &machine.keys(search.predicate))
}

impl Search {
    fn pack(self, cursor: Cursor) -> [Cell; SAVED_CELLS] {
        let Search { predicate, purpose, generation } = self;
        [
            predicate.address(),
            purpose as usize,
            generation as usize,
            cursor.bucket.address(),
            cursor.position,
            cursor.end,
        ]
        .map(Cell::count)
    }

    fn unpack(cells: &[Cell]) -> Option<(Search, Cursor)> {
        let word = |index: usize| cells[index].small_value() as usize;
        let purpose = PURPOSES[word(PURPOSE_CELL)];
        let search =
            Search { predicate: Stable::from_address(word(0))?, purpose, generation: word(2) as u64 };
        Some((search, Cursor { bucket: Stable::from_address(word(3))?, position: word(4), end: word(5) }))
    }

    #[inline]
    fn admits(self, clause: &Clause, keys: &Keys) -> bool {
        let head = clause.head();
        keys.iter()
            .all(|&(position, key)| head.raw_argument(position).follow().key().is_none_or(|own| own == key))
            && clause.is_visible_in(self.generation)
    }
}

impl Machine {
    pub(crate) fn run_clauses(&mut self, predicate: Stable<Predicate>) -> Outcome {
        self.start_search(predicate, Purpose::Call)
    }

    /// For a `control` built-in: enumerates the clauses that unify with a resolved head and a body.
    pub(crate) fn match_clauses(
        &mut self,
        predicate: Stable<Predicate>,
        head: Cell,
        body: Cell,
        purpose: Purpose,
    ) -> Outcome {
        for index in 0..head.arity() {
            self.registers[index] = head.raw_argument(index);
        }
        self.registers[head.arity()] = body;
        self.start_search(predicate, purpose)
    }

    /// The clauses, not erased, whose heads unify with a resolved head.
    pub(crate) fn clauses_matching(&mut self, predicate: Stable<Predicate>, head: Cell) -> Vec<Arc<Clause>> {
        let arguments: Vec<Cell> = self.arguments(head).collect();
        self.registers[..arguments.len()].copy_from_slice(&arguments);
        let keys = self.keys(predicate);
        let (generation, selection) = predicate.clauses.view(&keys, &self.engine.database.graveyard);
        self.note_reading(predicate, generation);
        let search = Search { predicate, purpose: Purpose::Inspect, generation };
        let mut clauses = selection.matching(|clause| search.admits(clause, &keys));
        self.spend(selection.length());
        let top = self.heap_top.get();
        clauses.retain(|clause| {
            let unifies = self.tentatively(|machine| machine.unify_head(clause).is_some());
            self.heap_top.set(top);
            unifies
        });
        clauses
    }

    #[inline]
    fn keys(&self, predicate: Stable<Predicate>) -> Keys {
        let mut keys = Keys::new();
        for position in 0..predicate.functor.arity().min(INDEXED_ARGUMENTS) {
            if let Some(key) = self.resolve(self.registers[position]).key() {
                keys.push((position, key));
            }
        }
        keys
    }

    fn start_search(&mut self, predicate: Stable<Predicate>, purpose: Purpose) -> Outcome {
        let keys = self.keys(predicate);
        let (generation, selection) = predicate.clauses.view(&keys, &self.engine.database.graveyard);
        self.note_reading(predicate, generation);
        let search = Search { predicate, purpose, generation };
        match selection {
            Selection::One(clause) if search.admits(&clause, &keys) => self.try_clause(search, &clause),
            Selection::Many(cursor) => self.search(search, cursor, &keys),
            _ => Ok(false),
        }
    }

    /// Looks one match ahead, so that the last leaves no choice point.
    #[inline]
    fn search(&mut self, search: Search, mut cursor: Cursor, keys: &Keys) -> Outcome {
        let start = cursor.position;
        let Some(clause) = cursor.find(|clause| search.admits(clause, keys)) else {
            self.spend(cursor.end.saturating_sub(start));
            return Ok(false);
        };
        let (mut rest, mut saved_purpose) = (cursor, None);
        while let Some(next) = cursor.next() {
            if search.admits(next, keys) {
                let count = search.predicate.functor.arity() + usize::from(search.purpose != Purpose::Call);
                self.registers[count..count + SAVED_CELLS].copy_from_slice(&search.pack(rest));
                self.push_redo_registers(&RESUME, count + SAVED_CELLS);
                saved_purpose = Some(self.choice.argument(count + PURPOSE_CELL));
                break;
            }
            rest = cursor;
        }
        self.spend(cursor.position - start);
        let has_answer = self.try_clause(search, clause)?;
        if has_answer
            && search.purpose == Purpose::Retract
            && let Some(saved) = saved_purpose
        {
            saved.write(Cell::count(Purpose::RetractAgain as usize));
        }
        Ok(has_answer)
    }

    /// Unifies the argument registers with a clause's head, and returns its body.
    #[inline]
    fn unify_head(&mut self, clause: &Clause) -> Option<Cell> {
        let stored = clause.head();
        let is_flat =
            !clause.is_rule() && (0..stored.arity()).all(|index| stored.raw_argument(index).is_constant());
        let root = if is_flat { stored } else { self.recall(&clause.record) };
        let (head, body) = clause.head_and_body(root, |cell| self.resolve(cell));
        (0..head.arity())
            .all(|index| self.unify(self.registers[index], head.raw_argument(index)))
            .then_some(body)
    }

    #[inline]
    fn try_clause(&mut self, search: Search, clause: &Clause) -> Outcome {
        let predicate = search.predicate;
        if search.purpose == Purpose::Call
            && clause.is_rule()
            && let Some(compiled) = self.compiled_rule(clause, predicate.module)
        {
            self.program = compiled.entry();
            return Ok(true);
        }
        let Some(body) = self.unify_head(clause) else { return Ok(false) };
        match search.purpose {
            Purpose::Call if clause.is_rule() => self.run_body(body, predicate.module),
            Purpose::Call => Ok(true),
            Purpose::Identify => {
                let found = [body, self.reference_to(predicate, share(Stable::new(clause)))];
                Ok(self.unify(self.registers[predicate.functor.arity()], self.compound(Atom::MINUS, &found)))
            }
            _ if !self.unify(self.registers[predicate.functor.arity()], body) => Ok(false),
            Purpose::Inspect => Ok(true),
            Purpose::Retract | Purpose::RetractAgain => {
                let was_alive = self.engine.erase_clause(predicate, &share(Stable::new(clause)));
                Ok(was_alive || search.purpose == Purpose::RetractAgain)
            }
        }
    }

    /// The searches that this machine's choice points can resume.
    pub(super) fn open_cursors(&self) -> impl Iterator<Item = Cursor> {
        self.choice.chain().filter_map(cursor_of)
    }
}

fn cursor_of(choice: Choice) -> Option<Cursor> {
    (choice.alternative() == Code::of(&RESUME)).then_some(())?;
    let saved: [Cell; SAVED_CELLS] =
        std::array::from_fn(|index| choice.argument(choice.arity() - SAVED_CELLS + index).read());
    Search::unpack(&saved).map(|(_, cursor)| cursor)
}

/// At most how many stored clauses a choice point has left to try, if that is what it does.
pub fn clauses_left(choice: Choice) -> Option<usize> {
    cursor_of(choice).map(|cursor| cursor.end - cursor.position)
}
