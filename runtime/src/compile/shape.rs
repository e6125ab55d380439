//! Goals made at run time. A control construct is compiled once for its shape: the construct with
//! its goals' names but without their arguments, which become the arguments of one hidden clause.

use super::lower::is_body;
use crate::database::{Clause, MAX_ARITY, Module, Predicate};
use crate::error::Signal;
use crate::machine::Machine;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};
use dashmap::DashMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Programs that make ever new shapes have the later ones interpreted, so memory stays bounded.
/// A shape takes about 200 bytes for each of its cells, and for a few more.
const MOST_SHAPE_CELLS: usize = 300_000;
const OVERHEAD_CELLS: usize = 5;
const LARGEST_SHAPE: usize = 400;

#[derive(Default)]
pub struct Shapes {
    /// Keyed by the module, then the body in prefix order: an atom for a qualifying module, a header
    /// for a goal, and `CONSTRUCT` then a header for a construct.
    predicates: DashMap<Box<[Cell]>, Stable<Predicate>, FxBuildHasher>,
    cells: AtomicUsize,
    /// Those of the stored rules that have been compiled one by one.
    pub(super) rule_cells: AtomicUsize,
}

const RECENT_SHAPES: usize = 16;
type Shape = (Box<[Cell]>, Stable<Predicate>);

/// A machine's own, which keeps the shared table's locks off the path of a call.
#[derive(Default)]
pub struct RecentShapes([Option<Shape>; RECENT_SHAPES]);

/// Precedes the functor of a construct, whose arguments follow as shapes.
const CONSTRUCT: Cell = Cell::small(0);

impl Machine {
    pub(crate) fn is_control(&self, functor: Functor) -> bool {
        matches!(
            (functor.name(), functor.arity()),
            (Atom::COMMA | Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW, 2) | (Atom::CUT, 0)
        )
    }

    /// The hidden predicate for a body, with its arguments put in the registers; `None` if the
    /// body is too large to compile.
    pub(crate) fn load_shape(
        &mut self,
        body: Cell,
        module: Stable<Module>,
    ) -> Result<Option<Stable<Predicate>>, Signal> {
        let mut shape: SmallVec<[Cell; 32]> = smallvec::smallvec![Cell::count(Stable::address(module) >> 3)];
        let mut pending: SmallVec<[Cell; 8]> = smallvec::smallvec![body];
        let mut count = 0;
        while let Some(goal) = pending.pop() {
            let goal = self.resolve(goal);
            if shape.len() > LARGEST_SHAPE || count + goal.arity() >= MAX_ARITY {
                return self.check_body(body).map(|()| None);
            }
            let functor = match goal.functor() {
                Some(functor) => functor,
                None if goal.is_variable() => Functor::QUALIFIED,
                None => return Err(self.type_error("callable", body)),
            };
            if functor == Functor::QUALIFIED {
                if !goal.is_variable()
                    && let Some(name) = self.argument(goal, 0).as_atom()
                {
                    self.require_module(name)?;
                    shape.push(name.cell());
                    pending.push(goal.raw_argument(1));
                } else {
                    shape.push(Functor::new(Atom::CALL, 1).header());
                    self.registers[count] = goal;
                    count += 1;
                }
            } else if functor.arity() > 0 && (self.is_control(functor) || self.is_plain_negation(goal)) {
                shape.extend([CONSTRUCT, functor.header()]);
                pending.extend((0..functor.arity()).rev().map(|index| goal.raw_argument(index)));
            } else {
                shape.push(functor.header());
                for index in 0..functor.arity() {
                    self.registers[count + index] = goal.raw_argument(index);
                }
                count += functor.arity();
            }
        }
        let place = FxBuildHasher.hash_one(&shape[..]) as usize % RECENT_SHAPES;
        if let Some((_, predicate)) =
            self.recent_shapes.0[place].as_ref().filter(|recent| recent.0[..] == shape[..])
        {
            return Ok(Some(*predicate));
        }
        let shapes = &self.engine.shapes;
        let known = shapes.predicates.get(&shape[..]).map(|predicate| *predicate);
        let found = known.or_else(|| {
            (shapes.cells.load(Relaxed) < MOST_SHAPE_CELLS).then(|| {
                shapes.cells.fetch_add(OVERHEAD_CELLS + shape.len(), Relaxed);
                let predicate = self.engine.database.hidden(module, self.clause_of_shape(&shape[1..]));
                shapes.predicates.insert(shape[..].into(), predicate);
                predicate
            })
        });
        self.recent_shapes.0[place] = found.map(|predicate| (shape[..].into(), predicate));
        Ok(found)
    }

    fn is_plain_negation(&self, goal: Cell) -> bool {
        goal.has_functor(Functor::NEGATION)
            && self.is_tree_within(goal, LARGEST_SHAPE)
            && is_body(goal.raw_argument(0), |cell| self.resolve(cell))
    }

    /// Raises the error for a term that is not a body.
    pub fn check_body(&self, body: Cell) -> Result<(), Signal> {
        let steps = std::cell::Cell::new(2 * self.reachable_cells() + 1);
        // Only a cyclic body outlasts the steps; it is then reported as not callable.
        let resolve = |cell| {
            if steps.replace(steps.get().saturating_sub(1)) == 0 {
                Cell::small(0)
            } else {
                self.resolve(cell)
            }
        };
        if is_body(body, resolve) { Ok(()) } else { Err(self.type_error("callable", body)) }
    }

    fn clause_of_shape(&self, shape: &[Cell]) -> Clause {
        let (mut built, mut parameters) = (Vec::new(), Vec::new());
        for (index, &token) in shape.iter().enumerate().rev() {
            let functor = token.header_functor();
            let term = if token == CONSTRUCT {
                continue;
            } else if token.as_atom().is_some() {
                self.compound(Atom::COLON, &[token, built.pop().unwrap_or(Cell::NIL)])
            } else if index > 0 && shape[index - 1] == CONSTRUCT {
                let parts: Vec<Cell> = built.drain(built.len() - functor.arity()..).rev().collect();
                self.compound(functor.name(), &parts)
            } else {
                let goal = self.skeleton(functor);
                parameters.extend(self.arguments(goal).rev());
                goal
            };
            built.push(term);
        }
        parameters.reverse();
        let head = self.compound(Atom::ANONYMOUS, &parameters);
        Clause::new(self.record(self.compound(Atom::NECK, &[head, built[0]])))
    }
}
