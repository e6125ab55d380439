//! Copies of a consumer's state, to roll it back to when a binding that it has seen is withdrawn.

use super::Window;
use crate::code::Code;
use crate::machine::{Bags, Choice, Environment, Machine, State};
use crate::term::{Address, Cell};

/// Calls that must pass for each cell copied, which keeps the cost of copying to a few percent.
const CALLS_PER_CELL: u64 = 8;
const MOST_KEPT: usize = 6;

pub struct Checkpoint {
    /// It had read nothing of its owner's heap above this.
    window: Window,
    heap: Vec<Cell>,
    stack: Vec<Cell>,
    trail: Vec<Cell>,
    registers: Vec<Cell>,
    choices: (Choice, Choice),
    environment: Environment,
    code: (Code, Code),
    clock: u64,
}

fn save(start: Address, end: Address) -> Vec<Cell> {
    let mut cells = vec![Cell::NIL; end.cells_above(start)];
    start.copy_to(Address::of(&mut cells), cells.len());
    cells
}

/// Returns the end.
fn restore(cells: &mut [Cell], start: Address) -> Address {
    Address::of(cells).copy_to(start, cells.len());
    start.add(cells.len())
}

impl Machine {
    /// At a safepoint of a consumer.
    pub(crate) fn take_checkpoint_if_due(&mut self) {
        let cost = if self.engine.options.eager {
            0
        } else {
            CALLS_PER_CELL * (self.used_bytes() / size_of::<Cell>()) as u64
        };
        let is_due = |last: &Checkpoint| {
            last.window.nearest() != self.window.nearest() && self.forks.clock >= last.clock + cost
        };
        if !self.forks.checkpoints.last().is_none_or(is_due)
            || self.tracker.is_some()
            || self.bags.newest_choice().is_some()
        {
            return;
        }
        if self.forks.checkpoints.len() == MOST_KEPT {
            // The first is kept, so that the consumer can always start again.
            self.forks.checkpoints.remove(1 + self.forks.pulse.random(MOST_KEPT as u64 / 2) as usize);
        }
        self.forks.checkpoints.push(Checkpoint {
            window: self.window.clone(),
            heap: save(self.heap_base, self.heap_top.get()),
            stack: save(self.stack_top(), self.memory.stack.origin),
            trail: save(self.memory.trail.origin, self.trail_top),
            registers: self.registers[..self.live_registers].to_vec(),
            choices: (self.choice, self.cut_barrier),
            environment: self.environment,
            code: (self.program, self.continuation),
            clock: self.forks.clock,
        });
    }

    /// Goes back to the last state that had seen nothing above `mark`.
    pub(super) fn roll_back(&mut self, mark: Address) -> Option<()> {
        self.abandon_stretch();
        self.cancel_forks();
        self.close_frames();
        self.forget_answers();
        self.count_calls();
        let mut checkpoints = std::mem::take(&mut self.forks.checkpoints);
        checkpoints.retain(|checkpoint| checkpoint.window.nearest().end <= mark);
        let last = checkpoints.last_mut()?;
        self.announce_rollback(self.forks.clock.saturating_sub(last.clock));
        self.heap_top.set(restore(&mut last.heap, self.heap_base));
        let stack_top = self.memory.stack.origin.sub(last.stack.len());
        restore(&mut last.stack, stack_top);
        self.trail_top = restore(&mut last.trail, self.memory.trail.origin);
        self.live_registers = last.registers.len();
        self.registers[..self.live_registers].copy_from_slice(&last.registers);
        ((self.choice, self.cut_barrier), self.environment, (self.program, self.continuation)) =
            (last.choices, last.environment, last.code);
        (self.window, self.forks.clock) = (last.window.clone(), last.clock);
        (self.state, self.ball, self.bags, self.tracker, self.forks.waiting) =
            (State::Running, None, Bags::default(), None, None);
        self.forks.checkpoints = checkpoints;
        self.speculation.as_ref()?.is_spoiled.store(false, std::sync::atomic::Ordering::Relaxed);
        self.start_generations();
        self.generations.tenured = self.heap_floor;
        self.update_watch();
        self.review_tier(|| false);
        Some(())
    }
}
