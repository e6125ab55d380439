//! Choice points, which are put off until a clause has got past its head and its tests.

use super::Translator;
use super::flow::Arm;
use super::path::{
    Attempt, CHOICE, CONTINUATION, CUT_BARRIER, ENVIRONMENT, FIRST_REGISTER, Fact, Operand, Pending, Target,
    home,
};
use crate::code::{Code, Instruction};
use crate::machine::Choice;
use crate::native::emit::{Condition, field, op};
use crate::native::liveness::COUNTER_CELLS;
use crate::native::observe::{Kinds, is_counting};
use crate::native::stubs::cells;
use crate::term::{Cell, Tag};
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;

/// The registers that the choice point for this alternative saves.
fn saved_registers(mut alternative: Code) -> usize {
    loop {
        match alternative.instruction() {
            Instruction::Retry { .. } | Instruction::Trust { .. } => alternative = alternative.jump(-1),
            Instruction::Try { arity, .. } => return usize::from(*arity),
            _ if is_counting(alternative) => return COUNTER_CELLS,
            _ => return 0,
        }
    }
}

impl Translator<'_> {
    /// Begins a function that backtracking leads to.
    pub fn fetch_saved_registers(&mut self) {
        let (live, choice) = (self.liveness.at(self.path.program), self.place_word(CHOICE));
        for register in (0..saved_registers(self.path.program)).filter(|&register| live.contains(register)) {
            let saved = self.code.load(choice, cells(Choice::HEADER_CELLS + register));
            self.path.hold(FIRST_REGISTER + register, Operand::Word(saved), true);
        }
    }

    pub fn fail_if(&mut self, condition: Condition) {
        if matches!(condition, Condition::Known(false)) || self.code.block.is_none() {
            return;
        }
        let block = match self.path.attempts.last().map(|attempt| attempt.alternative.clone()) {
            Some(alternative) => *alternative.block.get_or_init(|| {
                let block = self.code.new_block();
                self.waiting.push(Arm { block, path: alternative.path.clone() });
                block
            }),
            None => *self.backtrack.get_or_insert_with(|| self.code.new_block()),
        };
        self.code.jump_if(condition, block, &[]);
    }

    pub fn fail(&mut self) {
        self.fail_if(Condition::Known(true));
    }

    pub fn attempt(&mut self, choice: Pending, alternative: Code) {
        for known in self.path.facts.iter_mut().filter(|known| known.1 == Fact::Fresh) {
            known.1 = Fact::Unbound;
        }
        let mut path = self.path.clone();
        (path.program, path.retrying) = (alternative, Some(choice));
        self.path.attempts.push(Attempt { alternative: Target::new(path), choice });
    }

    /// `Retry`, with the alternative after this one.
    pub fn retry(&mut self, alternative: Code) {
        let choice = self.path.retrying.take().unwrap_or(Pending::Advance);
        if choice == Pending::Advance {
            let current = self.place_word(CHOICE);
            let previous = self.code.load(current, cells(Choice::PREVIOUS));
            self.path.hold(CUT_BARRIER, Operand::Word(previous), true);
            self.path.barrier_level = None;
        }
        self.attempt(choice, alternative);
    }

    /// The last alternative begins.
    pub fn trust(&mut self) {
        if self.path.retrying.take().is_none_or(|choice| choice == Pending::Advance) {
            let current = self.place_word(CHOICE);
            let previous = self.code.load(current, cells(Choice::PREVIOUS));
            self.set_choice(previous);
        }
    }

    /// Gives the cut barrier a value of its own, before the newest choice point changes.
    pub fn settle_barrier(&mut self) {
        if self.path.barrier_level == Some(0) {
            let choice = self.place(CHOICE);
            self.path.hold(CUT_BARRIER, choice, true);
            self.path.barrier_level = None;
        }
    }

    fn set_choice(&mut self, choice: Value) {
        let heap = self.code.load(choice, cells(Choice::HEAP));
        self.set_choice_and_heap(choice, heap);
    }

    fn set_choice_and_heap(&mut self, choice: Value, heap: Value) {
        self.settle_barrier();
        let watch = self.code.get(field!(watch));
        let boundary = op!(self.code, umax(heap, watch));
        self.code.set(field!(choice), choice);
        self.code.set(field!(boundary), boundary);
        self.path.hold(CHOICE, Operand::Word(choice), false);
        self.path.checkpoint = None;
    }

    /// Writes the choice points and the bindings that have been put off.
    pub fn commit(&mut self) {
        for attempt in std::mem::take(&mut self.path.attempts) {
            self.settle_barrier();
            self.write_choice(&attempt);
            self.path.barrier_level = self.path.barrier_level.map(|level| level - 1);
            self.path.checkpoint = None;
        }
        self.write_bindings();
    }

    fn write_bindings(&mut self) {
        for (variable, value) in std::mem::take(&mut self.path.bindings) {
            self.write_binding(variable, value);
        }
    }

    fn write_choice(&mut self, attempt: &Attempt) {
        let saved = &attempt.alternative.path;
        let (previous, alternative) = (self.place_word(CHOICE), self.code.word(saved.program.0 as u64));
        let saved_word = |this: &mut Self, place| match saved.held(place) {
            Some(held) => this.word(held.operand),
            None => this.code.get(home(place)),
        };
        let (arity, continuation) = match attempt.choice {
            Pending::Advance => return self.code.store(previous, cells(Choice::ALTERNATIVE), alternative),
            Pending::Clauses { arity } => (arity, saved_word(self, CONTINUATION)),
            Pending::Branches => (0, alternative),
        };
        let environment = saved_word(self, ENVIRONMENT);
        let top = op!(self.code, umin(environment, previous));
        let choice = self.code.add(top, -i64::from(cells(Choice::HEADER_CELLS + arity)));
        let (heap, trail) = (self.address(saved.heap), self.code.get(field!(trail_top)));
        let shape = self.code.word(Cell::count(arity).0);
        for (index, word) in [
            (0, environment),
            (1, continuation),
            (Choice::ALTERNATIVE, alternative),
            (Choice::PREVIOUS, previous),
            (Choice::HEAP, heap),
            (Choice::TRAIL, trail),
            (Choice::SHAPE, shape),
        ] {
            self.code.store(choice, cells(index), word);
        }
        for register in 0..arity {
            let word = saved_word(self, FIRST_REGISTER + register);
            self.code.store(choice, cells(Choice::HEADER_CELLS + register), word);
        }
        self.set_choice_and_heap(choice, heap);
    }

    fn drop_attempts_above(&mut self, level: usize) {
        self.path.attempts.truncate(level);
        self.path.barrier_level = self.path.barrier_level.filter(|&own| own <= level);
    }

    pub fn neck_cut(&mut self) {
        match self.path.barrier_level {
            Some(level) => self.drop_attempts_above(level),
            None => {
                self.drop_attempts_above(0);
                let barrier = self.place_word(CUT_BARRIER);
                self.set_choice(barrier);
                self.path.barrier_level = Some(0);
            }
        }
        if self.path.attempts.is_empty() {
            self.write_bindings();
        }
    }

    /// The barrier for the choice point in one of the machine's registers.
    pub fn barrier(&mut self, place: usize) -> Operand {
        let place = if place == CUT_BARRIER && self.path.barrier_level == Some(0) { CHOICE } else { place };
        let choice = self.place_word(place);
        let barrier = Operand::Word(self.code.add(choice, Tag::Barrier as i64));
        self.path.learn(barrier, Fact::Barrier(choice));
        barrier
    }

    /// A barrier is always a written choice point, so every attempt is newer.
    pub fn cut(&mut self, barrier: Operand, kinds: Kinds) {
        let barrier = self.follow(barrier, kinds);
        let target = match self.path.fact(barrier) {
            Some(Fact::Barrier(choice)) => choice,
            _ => {
                self.require_tag(barrier, Tag::Barrier);
                let word = self.word(barrier);
                self.code.add(word, -(Tag::Barrier as i64))
            }
        };
        let current = self.place_word(CHOICE);
        if current != target {
            let cleanup = self.code.get(field!(cleanup_choice));
            self.guard(Condition::Words(IntCC::UnsignedGreaterThanOrEqual, cleanup, target));
            let older = op!(self.code, umax(current, target));
            self.set_choice(older);
        }
        self.drop_attempts_above(0);
        self.write_bindings();
    }
}
