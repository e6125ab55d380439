//! The register machine. It is tied to no thread: it can stop at any safepoint and go on elsewhere.

mod bags;
pub(crate) mod call;
mod control;
mod counters;
mod effort;
mod escape;
mod exception;
mod interpret;
mod limits;
pub(crate) mod numbers;
mod resumer;
mod run;
mod runner;
mod shield;
mod stack;
#[cfg(test)]
mod tests;
mod waking;

pub use bags::Bags;
pub use control::Cleanup;
pub use counters::Counters;
pub use effort::{LONG_PASS, Stragglers};
pub use escape::{can_unwind, escape_with, is_escaping, take_deferred, with_deferred};
pub use interpret::Event;
pub use limits::{Allowance, Limits, Stop};
pub use resumer::Resumer;
pub use run::{Interruption, State};
pub use runner::Runner;
pub use stack::{Choice, Environment, Purpose};

use crate::code::{Code, Instruction, REGISTER_COUNT};
use crate::compile::RecentShapes;
use crate::database::Module;
use crate::engine::Engine;
use crate::heap::{Generations, Memory};
use crate::host::HostState;
use crate::load::Loads;
use crate::native::Tier;
use crate::parallel::{Forks, Milestones, Speculation, Window};
use crate::query::QueryState;
use crate::search::{Tracker, Trials};
use crate::speculation::{Budget, Footprint};
use crate::stable::Stable;
use crate::term::{Address, Atom, Cell, Record};
use rustc_hash::FxHashMap;
use std::cell::Cell as Mutable;
use std::sync::Arc;

/// The fields that most instructions touch come first, to share cache lines.
#[repr(C, align(128))]
pub struct Machine {
    pub(crate) heap_top: Mutable<Address>,
    pub(crate) heap_base: Address,
    pub(crate) heap_span: usize,
    /// Binding a variable below this is trailed.
    pub(crate) boundary: Address,
    /// Binding below this, and backtracking below it, take the slow path.
    pub(crate) watch: Address,
    pub(crate) trail_top: Address,
    pub(crate) choice: Choice,
    pub(crate) cut_barrier: Choice,
    pub(crate) environment: Environment,
    pub(crate) continuation: Code,
    pub(crate) program: Code,
    /// Calls left until the next safepoint.
    pub(crate) fuel: Mutable<i64>,
    /// Cutting this choice point away runs a cleanup handler.
    pub(crate) cleanup_choice: Choice,
    /// Past this the heap is due for collection.
    pub(crate) heap_limit: Address,
    pub(crate) tier: Tier,
    pub(crate) registers: [Cell; REGISTER_COUNT],
    pub(crate) milestones: Milestones,

    /// How many registers hold terms, while the machine is at a safepoint.
    pub(crate) live_registers: usize,
    /// The fuel that the current stretch began with, less what was given up early.
    pub(crate) fuel_granted: Mutable<i64>,
    pub(crate) state: State,
    /// Thieves may be reading the heap below this.
    pub(crate) pinned: Address,
    /// Backtracking frees nothing below this.
    pub(crate) frozen: Address,
    /// Collection moves nothing below this.
    pub(crate) heap_floor: Address,
    pub(crate) has_attributes: bool,
    /// The memory limit was reached, so pages are worth giving back.
    pub(crate) has_overflowed: bool,
    pub(crate) generations: Generations,
    /// Woken goals, to run before the next goal of the program.
    pub(crate) pending_goals: Vec<Cell>,
    /// Handlers whose goals the host has cut, to run at the next call even if backtracking comes first.
    pub(crate) pending_cleanups: Vec<Record>,
    pub(crate) cleanups: Vec<Cleanup>,
    /// The ball on its way to a catcher, and that catcher's choice point.
    pub(crate) ball: Option<(Record, Choice)>,
    pub(crate) bags: Bags,
    /// Terms that global variables keep on the heap.
    pub(crate) globals: FxHashMap<Atom, Cell>,
    /// The module of the clause that called the running built-in, unless that was inlined.
    pub(crate) context: Stable<Module>,
    pub(crate) calls: call::CallCache,
    pub(crate) loads: Loads,
    pub(crate) host: HostState,
    pub(crate) recent_shapes: RecentShapes,
    pub(crate) counters: Counters,
    pub(crate) window: Window,
    /// Present while the search is being tracked.
    pub(crate) tracker: Option<Box<Tracker>>,
    pub(crate) trials: Trials,
    pub(crate) brake: limits::Brake,
    shield: shield::Shield,
    pub(crate) effort: effort::Effort,
    pub(crate) footprint: Footprint,
    pub(crate) budget: Budget,
    /// Present on a thief.
    pub(crate) speculation: Option<Speculation>,
    /// Declared before `memory`, so that thieves stop before the heap they read is unmapped.
    pub(crate) forks: Forks,
    pub(crate) memory: Memory,
    pub(crate) query: Arc<QueryState>,
    pub(crate) engine: Arc<Engine>,
}

/// Returns to the bottom environment, whose slot holds the term whose bindings are the answer.
static ANSWER: Resumer = Resumer::new(Machine::reach_answer);
static EXHAUSTED: [Instruction; 1] = [Instruction::Exhausted];
static FAIL: [Instruction; 1] = [Instruction::Fail];

impl Machine {
    pub(crate) fn new(engine: Arc<Engine>, query: Arc<QueryState>, memory: Memory) -> Box<Machine> {
        let base = memory.heap.origin;
        let mut machine = Box::new(Machine {
            heap_top: Mutable::new(base),
            heap_base: base,
            heap_span: memory.heap_span(),
            boundary: base,
            watch: base,
            trail_top: memory.trail.origin,
            choice: Choice::NONE,
            cut_barrier: Choice::NONE,
            environment: Environment::NONE,
            continuation: Code::of(&FAIL),
            program: Code::of(&FAIL),
            fuel: Mutable::new(0),
            cleanup_choice: Choice(Address::HIGHEST),
            heap_limit: base,
            tier: Tier::default(),
            registers: [Cell::NIL; REGISTER_COUNT],
            milestones: Milestones::default(),
            live_registers: 0,
            fuel_granted: Mutable::new(0),
            state: State::Running,
            pinned: Address::NULL,
            frozen: Address::NULL,
            heap_floor: base,
            has_attributes: false,
            has_overflowed: false,
            generations: Generations::default(),
            pending_goals: Vec::new(),
            pending_cleanups: Vec::new(),
            cleanups: Vec::new(),
            ball: None,
            bags: Bags::default(),
            globals: FxHashMap::default(),
            context: engine.database.user(),
            calls: call::CallCache::default(),
            loads: Loads::default(),
            host: HostState::default(),
            recent_shapes: RecentShapes::default(),
            counters: Counters::default(),
            window: Window::default(),
            tracker: None,
            trials: Trials::default(),
            brake: limits::Brake::default(),
            shield: shield::Shield::default(),
            effort: effort::Effort::default(),
            footprint: Footprint::default(),
            budget: Budget::default(),
            speculation: None,
            forks: Forks::default(),
            memory,
            query,
            engine,
        });
        machine.reset();
        machine
    }

    /// Empties the machine, leaving the bottom choice point and environment.
    pub(crate) fn reset(&mut self) {
        self.cancel_forks();
        (self.forks, self.footprint, self.budget) = Default::default();
        (self.state, self.tracker) = (State::Running, None);
        (self.pinned, self.frozen, self.has_attributes) = (Address::NULL, Address::NULL, false);
        self.cleanup_choice = Choice(Address::HIGHEST);
        self.pending_goals.clear();
        self.pending_cleanups.clear();
        (self.host.generators, self.host.next_origin) = Default::default();
        self.cleanups.clear();
        self.shield = shield::Shield::default();
        self.globals.clear();
        (self.ball, self.speculation, self.bags, self.window) =
            (None, None, Bags::default(), Window::default());
        (self.live_registers, self.program) = (0, Code::of(&FAIL));
        self.fuel.set(0);
        self.fuel_granted.set(0);

        // A first cell, so that every variable has one before it.
        self.heap_base.write(Cell::NIL);
        self.heap_floor = self.heap_base.add(1);
        self.heap_top.set(self.heap_floor);
        self.trail_top = self.memory.trail.origin;
        let choice = self.bottom_choice();
        choice.set_caller(self.bottom_environment(), Machine::bottom_continuation());
        choice.set_alternative(Code::of(&EXHAUSTED));
        choice.set_previous(Choice::NONE);
        choice.set_heap(self.heap_floor);
        choice.set_trail(self.trail_top);
        choice.set_shape(0, Purpose::Alternative);
        (self.choice, self.cut_barrier) = (choice, choice);
        self.make_bottom_environment();
        self.start_generations();
        self.update_watch();
    }

    fn make_bottom_environment(&mut self) {
        self.environment = self.bottom_environment();
        self.environment.set_caller(Environment::NONE, Code::of(&FAIL));
        self.environment.slot(0).write(Cell::NIL);
        self.continuation = Machine::bottom_continuation();
    }

    pub(crate) fn bottom_continuation() -> Code {
        ANSWER.continuation()
    }

    pub(crate) fn bottom_choice(&self) -> Choice {
        Choice(self.memory.stack.origin.sub(Choice::HEADER_CELLS))
    }

    pub(crate) fn bottom_environment(&self) -> Environment {
        Environment(self.bottom_choice().0.sub(Environment::HEADER_CELLS + 1))
    }

    /// The lowest address in use on the stack.
    #[inline(always)]
    pub(crate) fn stack_top(&self) -> Address {
        self.environment.0.min(self.choice.0)
    }

    pub(crate) fn stack_cells(&self) -> usize {
        self.memory.stack.origin.cells_above(self.stack_top())
    }

    /// Makes the next call a safepoint.
    #[inline]
    pub fn request_safepoint(&self) {
        self.fuel_granted.set(self.fuel_granted.get() - self.fuel.replace(0));
    }

    /// Makes the machine backtrack when it next runs.
    pub(crate) fn fail_next(&mut self) {
        (self.program, self.live_registers) = (Code::of(&FAIL), 0);
    }
}
