//! Choice points: making them, cutting them away, and backtracking to them.

use super::{Choice, Environment, Machine, Purpose};
use crate::code::{Code, Instruction};
use crate::term::{Address, Cell};

/// A handler of `setup_call_cleanup/3` whose goal may still have answers.
pub struct Cleanup {
    pub choice: Choice,
    pub goal: Cell,
}

/// The alternative of a choice point that has none left.
pub(crate) static DISCARD: [Instruction; 2] = [Instruction::TrustElse, Instruction::Fail];

impl Machine {
    /// Saves the state, except for the registers, which the caller writes.
    #[inline(always)]
    pub(crate) fn push_choice_at(
        &mut self,
        heap: Address,
        environment: Environment,
        continuation: Code,
        alternative: Code,
        arity: usize,
    ) -> Choice {
        let choice = Choice(environment.0.min(self.choice.0).sub(Choice::HEADER_CELLS + arity));
        choice.set_caller(environment, continuation);
        choice.set_alternative(alternative);
        choice.set_previous(self.choice);
        choice.set_heap(heap);
        choice.set_trail(self.trail_top);
        choice.set_shape(arity, Purpose::Alternative);
        self.choice = choice;
        self.boundary = heap.max(self.watch);
        choice
    }

    /// Lets a built-in that is declared `control` have more answers: on backtracking, the handler
    /// of this `Instruction::Redo` gets the saved cells, resolved. Call it before binding anything.
    #[inline]
    pub(crate) fn push_redo(&mut self, redo: &'static [Instruction; 1], saved: &[Cell]) {
        let choice = self.push_choice_at(
            self.heap_top.get(),
            self.environment,
            self.continuation,
            Code::of(redo),
            saved.len(),
        );
        for (index, &cell) in saved.iter().enumerate() {
            choice.argument(index).write(cell);
        }
    }

    pub(crate) fn push_environment(&mut self, slots: usize) -> Environment {
        let environment = Environment(self.stack_top().sub(Environment::HEADER_CELLS + slots));
        environment.set_caller(self.environment, self.continuation);
        self.environment = environment;
        environment
    }

    pub(crate) fn pop_environment(&mut self) {
        self.continuation = self.environment.continuation();
        self.environment = self.environment.parent();
    }

    #[inline(always)]
    pub(crate) fn set_choice(&mut self, choice: Choice) {
        self.choice = choice;
        self.boundary = choice.heap().max(self.watch);
    }

    #[inline(always)]
    pub(crate) fn cut(&mut self, barrier: Choice) {
        if self.choice.is_newer_than(barrier) {
            if self.cleanup_choice.is_newer_than(barrier) {
                self.cut_cleanups(barrier);
            }
            self.set_choice(barrier);
        }
    }

    #[cold]
    fn cut_cleanups(&mut self, barrier: Choice) {
        // A handler that is half copied would be lost.
        let may_break_off = std::mem::take(&mut self.effort.may_break_off);
        while self.cleanup_choice.is_newer_than(barrier) {
            if let Some(goal) = self.pop_cleanup() {
                self.pending_cleanups.push(self.record(goal));
                self.request_safepoint();
            }
        }
        self.effort.may_break_off = may_break_off;
    }

    pub(crate) fn push_cleanup(&mut self, goal: Cell) {
        self.cleanups.push(Cleanup { choice: self.choice, goal });
        self.cleanup_choice = self.choice;
    }

    pub(crate) fn pop_cleanup(&mut self) -> Option<Cell> {
        let cleanup = self.cleanups.pop();
        self.cleanup_choice = self.cleanups.last().map_or(Choice(Address::HIGHEST), |older| older.choice);
        cleanup.map(|cleanup| cleanup.goal)
    }

    pub(crate) fn soft_cut(&mut self, choice: Choice) {
        if choice == self.choice {
            self.set_choice(choice.previous());
        } else {
            choice.set_alternative(Code::of(&DISCARD));
        }
    }

    /// Restores all that the newest choice point saved but the heap's top and the environment,
    /// which the interpreter keeps in processor registers.
    #[inline(always)]
    pub(crate) fn restore(&mut self) -> Choice {
        let choice = self.choice;
        if choice.heap() < self.watch {
            self.prepare_to_backtrack();
        }
        self.undo_to(choice.trail());
        self.continuation = choice.continuation();
        self.restore_registers();
        choice
    }

    #[inline(always)]
    pub(crate) fn restore_registers(&mut self) {
        let choice = self.choice;
        for index in 0..choice.arity() {
            self.set_register(index as u16, choice.argument(index).read());
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn prepare_to_backtrack(&mut self) {
        let choice = self.choice;
        self.pending_goals.retain(|goal| goal.address() < choice.heap());
        self.release_pins_above(choice);
        choice.set_heap(choice.heap().max(self.frozen));
        self.generations.shrink_to(choice);
        self.update_watch();
    }

    #[inline(always)]
    pub(crate) fn register(&self, index: u16) -> Cell {
        debug_assert!(usize::from(index) < self.registers.len());
        // SAFETY: the compiler refuses a clause that needs more than `REGISTER_COUNT` registers.
        unsafe { *self.registers.get_unchecked(usize::from(index)) }
    }

    #[inline(always)]
    pub(crate) fn set_register(&mut self, index: u16, cell: Cell) {
        debug_assert!(usize::from(index) < self.registers.len());
        // SAFETY: as for `register`.
        unsafe { *self.registers.get_unchecked_mut(usize::from(index)) = cell }
    }
}
