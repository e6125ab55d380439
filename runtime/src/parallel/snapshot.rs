//! The goal that a thief is given, and the check that it is still the goal.
//!
//! Only the top of the goal is looked at. Its variables are copied, with the terms that lead to
//! them; everything else is read in place, on the guess that the thief will meet no variable there.

use super::{Speculation, Window};
use crate::database::MAX_ARITY;
use crate::machine::{Machine, Runner};
use crate::speculation::Claim;
use crate::term::{Address, Cell, Tag};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Subterms looked at in each argument.
const SUBTERMS_SEEN: usize = 48;

/// An argument of a goal that has not been reached yet.
#[derive(Clone, Copy)]
pub enum Guess {
    Term(Cell),
    /// A term that is still being built, none of which is copied.
    Stream(Cell),
    /// A variable still to be made. They will be made in the order of these numbers.
    New(usize),
}

/// The goal as a thief was given it. The thief changes none of it but the variables' own cells, so
/// its owner may compare it with the real goal while the thief runs.
pub struct Snapshot {
    pub arguments: Vec<Cell>,
    /// The start of the thief's heap: a spare cell, the variables, then the terms that lead to them.
    cells: Range<Address>,
    pub variable_count: usize,
    /// What would have to stand for the thief's work to be right, whatever it has read.
    pub claim: Claim,
    /// Set once the thief has ended, or has come to an effect.
    pub ending: OnceLock<Ending>,
}

pub struct Ending {
    pub calls: u64,
    /// In nanoseconds.
    pub work: u64,
}

/// Where each cell of a thief's snapshot is in its owner's heap.
pub struct Origins(pub Vec<Address>);

impl Machine {
    /// Follows references as far as they lead below `mark` or inside the window, and spoils
    /// nothing. A reference comes back for a variable that is, or may yet be, unbound.
    pub(super) fn peek_below(&self, mut cell: Cell, mark: Address) -> Cell {
        let is_visible =
            |address| if self.owns(address) { address < mark } else { self.window.contains(address) };
        while cell.is(Tag::Reference) && is_visible(cell.address()) {
            let next = cell.address().read();
            if next == cell || next.is(Tag::Reference) && !is_visible(next.address()) {
                break;
            }
            cell = next;
        }
        cell
    }

    #[inline]
    pub(crate) fn peek(&self, cell: Cell) -> Cell {
        if cell.is(Tag::Reference) { self.peek_below(cell, Address::HIGHEST) } else { cell }
    }

    fn find_variables(&self, term: Cell, budget: &mut usize, found: &mut Vec<Cell>) {
        let term = self.peek_below(term, self.pinned);
        if term.is_variable() && self.owns(term.address()) {
            found.push(term);
        } else if term.is_compound() && self.owns(term.address()) && term.arity() <= *budget {
            *budget -= term.arity();
            (0..term.arity()).for_each(|index| self.find_variables(term.raw_argument(index), budget, found));
        }
    }

    /// Walks as `find_variables` does. A term that is met twice has one copy.
    fn copy_top(
        &self,
        term: Cell,
        budget: &mut usize,
        variables: &[Cell],
        copies: &mut FxHashMap<Cell, Cell>,
        thief: &Machine,
    ) -> Cell {
        let term = self.peek_below(term, self.pinned);
        if term.is_variable() {
            let position = variables.binary_search_by_key(&term.0, |variable| variable.0).ok();
            return position.map_or(term, |position| Cell::reference(thief.heap_base.add(1 + position)));
        }
        let Some(functor) = term
            .functor()
            .filter(|_| term.is_compound() && self.owns(term.address()) && term.arity() <= *budget)
        else {
            return term;
        };
        *budget -= functor.arity();
        let parts: smallvec::SmallVec<[Cell; 8]> = (0..functor.arity())
            .map(|index| self.copy_top(term.raw_argument(index), budget, variables, copies, thief))
            .collect();
        if parts.iter().any(|part| part.points_to_heap() && thief.owns(part.address())) {
            *copies.entry(term).or_insert_with(|| thief.compound(functor.name(), &parts))
        } else {
            term
        }
    }

    /// A machine with the goal's arguments in its registers. The heap must just have been pinned.
    pub(super) fn make_thief(&self, goal: &[Guess]) -> Option<Runner> {
        if self.has_accident() {
            return None;
        }
        let mut thief = Runner::new(&self.engine, self.query.clone(), self.engine.spares.for_thief()?);
        let (mut variables, mut new) = (Vec::new(), Vec::new());
        for &guess in goal {
            match guess {
                Guess::Term(term) => self.find_variables(term, &mut { SUBTERMS_SEEN }, &mut variables),
                Guess::New(number) => new.push(number),
                Guess::Stream(_) => {}
            }
        }
        // The copies keep the variables' order, which `compare/3` can see.
        variables.sort_unstable_by_key(|variable| variable.0);
        variables.dedup();
        new.sort_unstable();
        let variable_count = variables.len() + new.len();
        (0..variable_count).for_each(|_| _ = thief.variable());
        let mut copies = FxHashMap::default();
        let arguments: Vec<Cell> = goal
            .iter()
            .map(|&guess| match guess {
                Guess::Stream(term) => term,
                Guess::Term(term) => {
                    self.copy_top(term, &mut { SUBTERMS_SEEN }, &variables, &mut copies, &thief)
                }
                Guess::New(number) => Cell::reference(
                    thief.heap_base.add(1 + variables.len() + new.partition_point(|&other| other < number)),
                ),
            })
            .collect();

        thief.live_registers = arguments.len().min(MAX_ARITY);
        thief.registers.iter_mut().zip(&arguments).for_each(|(register, &argument)| *register = argument);
        self.start_path(&mut thief);
        thief.heap_floor = thief.heap_top.get();
        thief.choice.set_heap(thief.heap_floor);
        thief.start_generations();
        thief.generations.tenured = thief.heap_floor;
        thief.update_watch();
        thief.window = Window::extended(&self.window, self.heap_base..self.pinned);
        thief.footprint = self.footprint_for_thief();
        thief.speculation = Some(Speculation {
            snapshot: Arc::new(Snapshot {
                arguments,
                cells: thief.heap_base..thief.heap_floor,
                variable_count,
                claim: thief.footprint.claim()?.at_worst(),
                ending: OnceLock::new(),
            }),
            is_spoiled: Default::default(),
            gauge: None,
            stops_at: None,
            has_stopped_at: None,
            slice: None,
            reported_bytes: 0,
        });
        thief.forks.watched = variables;
        Some(thief)
    }

    /// Checks that the goal's arguments are the snapshot's, but for the names of their variables.
    pub(super) fn match_snapshot(&self, snapshot: &Snapshot, goal: &[Cell]) -> Option<Origins> {
        (goal.len() == snapshot.arguments.len()).then_some(())?;
        let mut origins = vec![Address::NULL; snapshot.cells.end.cells_above(snapshot.cells.start)];
        let mut pending: Vec<(Cell, Cell)> =
            snapshot.arguments.iter().copied().zip(goal.iter().copied()).collect();
        while let Some((guessed, actual)) = pending.pop() {
            let actual = self.peek(actual);
            if !guessed.points_to_heap() || !snapshot.cells.contains(&guessed.address()) {
                (self.peek(guessed) == actual).then_some(())?;
                continue;
            }
            let place = guessed.address().cells_above(snapshot.cells.start);
            let is_same = origins[place] == Address::NULL || origins[place] == actual.address();
            if guessed.is_variable() {
                (actual.is_variable() && self.owns(actual.address()) && is_same).then_some(())?;
            } else {
                (actual.is_compound() && actual.functor() == guessed.functor() && is_same).then_some(())?;
                pending.extend(
                    (0..guessed.arity())
                        .map(|index| (guessed.raw_argument(index), actual.raw_argument(index))),
                );
            }
            origins[place] = actual.address();
        }
        // Strictly increasing: distinct variables are still distinct, and in the same order.
        origins[1..=snapshot.variable_count]
            .is_sorted_by(|earlier, later| earlier < later)
            .then_some(Origins(origins))
    }

    /// Checks the goal, and that all that the thief took for granted still stands.
    pub(super) fn validate(&self, thief: &Machine, goal: &[Cell]) -> Option<Origins> {
        let speculation = thief.speculation.as_ref().filter(|_| !thief.is_spoiled())?;
        self.match_snapshot(&speculation.snapshot, goal)
            .filter(|_| thief.footprint.claim().is_some_and(|claim| self.stands(claim)))
    }
}
