//! Running woken goals and cleanup handlers, and then coming back to the same place.

use super::{Choice, Interruption, Machine, Resumer};
use crate::code::{Code, Instruction, SideExit, Source};
use crate::error::Outcome;
use crate::term::{Atom, Cell, Functor};
use smallvec::SmallVec;

static AFTER_GOALS: Resumer = Resumer::new(Machine::resume_after_goals);

impl Machine {
    /// Runs a module-qualified goal before the next one of the program.
    pub fn run_soon(&mut self, goal: Cell) {
        self.pending_goals.push(goal);
        self.request_safepoint();
    }

    pub(super) fn has_pending_goals(&self) -> bool {
        !self.pending_goals.is_empty() || !self.pending_cleanups.is_empty()
    }

    /// Whether unifying this term with another might wake a goal.
    #[inline]
    pub(crate) fn may_wake(&self, term: Cell) -> bool {
        self.has_attributes && !self.resolve(term).is_atomic()
    }

    /// Goes on in the rest of the running clause, after the goals that are due.
    #[cold]
    pub(crate) fn take_side_exit(&mut self, exit: &SideExit) -> Outcome {
        self.call_rest(exit);
        if self.has_pending_goals() {
            self.run_pending_goals();
        }
        Ok(true)
    }

    /// A cut that removes the choice points of cleanup handlers, which run before anything else.
    #[cold]
    pub(super) fn cut_and_clean_up(&mut self, barrier: Choice, cut: Code) -> Outcome {
        let Instruction::AfterCut { exit: Some(exit) } = *cut.next().instruction() else {
            self.cut(barrier);
            self.program = cut.next();
            return Ok(true);
        };
        self.stop_tracking();
        let mut handlers = Vec::new();
        while self.cleanup_choice.is_newer_than(barrier) {
            handlers.extend(self.pop_cleanup());
        }
        self.set_choice(barrier);
        self.call_rest(&exit);
        self.run_goals_first(handlers);
        Ok(true)
    }

    fn call_rest(&mut self, exit: &SideExit) {
        let value = |source| match source {
            Source::Register(register) => self.register(register),
            Source::Slot(slot) => self.environment.slot(slot.into()).read(),
            Source::CutBarrier => self.cut_barrier.barrier(),
        };
        let values: SmallVec<[Cell; 16]> =
            exit.parameters.iter().map(|parameter| value(parameter.1)).collect();
        self.registers[..values.len()].copy_from_slice(&values);
        if exit.has_environment {
            self.pop_environment();
        }
        (self.live_registers, self.cut_barrier) = (values.len(), self.choice);
        self.program = exit.rest(&self.engine.database).entry();
    }

    /// At a call.
    pub(super) fn run_pending_goals(&mut self) {
        let cleanups = std::mem::take(&mut self.pending_cleanups);
        self.run_goals_first(cleanups.iter().map(|cleanup| self.recall(cleanup)).collect());
    }

    /// At a call: runs these handlers, and then the woken goals.
    fn run_goals_first(&mut self, handlers: Vec<Cell>) {
        let goals = std::mem::take(&mut self.pending_goals);
        let saved = self.compound(Atom::ANONYMOUS, &self.registers[..self.live_registers]);
        let environment = self.push_environment(2);
        environment.slot(0).write(saved);
        environment.slot(1).write(Cell::count(self.program.0));
        self.continuation = AFTER_GOALS.continuation();
        self.registers[0] = self.list(&goals);
        self.live_registers = if handlers.is_empty() { 1 } else { 3 };
        if !handlers.is_empty() {
            self.registers[1] = self.list(&handlers);
            self.registers[2] = self.raise_shield(self.choice);
        }
        self.cut_barrier = self.choice;
        let runner = Functor::new(Atom::RUN_GOALS, self.live_registers);
        self.program = self.predicate_named(Atom::SYSTEM, runner).entry();
    }

    fn resume_after_goals(&mut self) -> Interruption {
        let (saved, program) = (self.environment.slot(0).read(), self.environment.slot(1).read());
        (0..saved.arity()).for_each(|index| self.registers[index] = saved.raw_argument(index));
        self.pop_environment();
        self.cut_barrier = self.choice;
        self.program = Code(program.small_value() as usize);
        // The goals may have redefined the predicate, which a native loop would not notice.
        self.request_safepoint();
        None
    }
}
