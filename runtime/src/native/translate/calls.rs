//! Environments, calls and returns.

use super::Translator;
use super::path::{CHOICE, CONTINUATION, CUT_BARRIER, ENVIRONMENT, FIRST_REGISTER, Operand};
use crate::code::{Code, Instruction, Slot};
use crate::database::Predicate;
use crate::machine::Environment;
use crate::native::emit::{Condition, field, op};
use crate::native::gates::Key;
use crate::native::helpers;
use crate::native::liveness::{Live, is_for_the_interpreter, successors};
use crate::native::stubs::{PASSED_REGISTERS, cells, register_field};
use crate::parallel::Milestones;
use crate::stable::Stable;
use crate::term::{Cell, Tag};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};

/// The most registers that a loop keeps in the processor.
const LOOP_REGISTERS: usize = 8;
/// The most instructions, of those seen to run, in a predicate whose code is copied into its callers.
const LARGEST_INLINED: usize = 32;
/// How often the code after an inlined call may be repeated.
const MOST_RETURNS: usize = 2;

/// Where a predicate's calls of itself go.
pub struct Loop {
    header: Block,
    registers: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Linkage {
    Loop,
    Inline(Code),
    Gate,
}

pub fn slot_offset(slot: Slot) -> i32 {
    cells(Environment::HEADER_CELLS + usize::from(slot))
}

impl Translator<'_> {
    pub fn frame_word(&mut self, offset: i32) -> Operand {
        let environment = self.place_word(ENVIRONMENT);
        let known = self.path.frame_words.iter().find(|word| (word.0, word.1) == (environment, offset));
        known.map(|word| word.2).unwrap_or_else(|| Operand::Word(self.code.load(environment, offset)))
    }

    pub fn set_frame_word(&mut self, offset: i32, operand: Operand) {
        let (environment, word) = (self.place_word(ENVIRONMENT), self.word(operand));
        self.code.store(environment, offset, word);
        self.path.frame_words.retain(|word| (word.0, word.1) != (environment, offset));
        self.path.frame_words.push((environment, offset, operand));
    }

    pub fn allocate(&mut self, slots: Slot) {
        let (parent, continuation) = (self.place(ENVIRONMENT), self.place(CONTINUATION));
        let (current, choice) = (self.word(parent), self.place_word(CHOICE));
        let top = op!(self.code, umin(current, choice));
        let environment = self.code.add(top, -i64::from(slot_offset(slots)));
        self.path.hold(ENVIRONMENT, Operand::Word(environment), true);
        self.set_frame_word(0, parent);
        self.set_frame_word(cells(1), continuation);
        if self.path.has_deallocated {
            self.path.checkpoint = None;
        }
    }

    pub fn deallocate(&mut self) {
        let (parent, continuation) = (self.frame_word(0), self.frame_word(cells(1)));
        self.path.hold(ENVIRONMENT, parent, true);
        self.path.hold(CONTINUATION, continuation, true);
        self.path.has_deallocated = true;
    }

    pub fn begin_loop(&mut self) {
        self.mark_checkpoint();
        let (barrier, choice) = (self.place_word(CUT_BARRIER), self.place_word(CHOICE));
        self.guard(Condition::Words(IntCC::Equal, barrier, choice));
        let live = self.liveness.at(self.path.program);
        let registers = (0..LOOP_REGISTERS).filter(|&register| live.contains(register)).collect();
        let repeat = Loop { header: self.code.new_block(), registers };
        self.jump_to_loop(&repeat);
        self.code.block = Some(repeat.header);
        self.path = super::Path::new(self.path.program, self.code.parameter(repeat.header));
        for &register in &repeat.registers {
            self.path.hold(
                FIRST_REGISTER + register,
                Operand::Word(self.code.parameter(repeat.header)),
                true,
            );
        }
        self.path.barrier_level = Some(0);
        self.repeat = Some(repeat);
    }

    fn jump_to_loop(&mut self, repeat: &Loop) {
        let mut values = vec![self.top(Tag::Reference)];
        values.extend(repeat.registers.iter().map(|register| self.place_word(FIRST_REGISTER + register)));
        self.code.jump(repeat.header, &values);
    }

    pub fn linkage(&self, predicate: Stable<Predicate>, is_last: bool) -> Linkage {
        let entry = predicate.entry();
        if Key::new(entry, false) == self.key {
            Linkage::Loop
        } else if !self.is_over_budget() && self.is_small_leaf(entry, is_last) {
            Linkage::Inline(entry)
        } else {
            Linkage::Gate
        }
    }

    fn is_small_leaf(&self, entry: Code, is_last: bool) -> bool {
        use Instruction as I;
        let Some(profile) = self.profile.filter(|profile| profile.seen(entry).is_some()) else {
            return false;
        };
        let (mut found, mut returns) = (vec![entry], 0);
        for index in 0..LARGEST_INLINED {
            let Some(&code) = found.get(index) else { return is_last || returns <= MOST_RETURNS };
            match *code.instruction() {
                I::Call { .. } | I::Execute { .. } | I::DeallocateExecute { .. } | I::MetaCall { .. } => {
                    return false;
                }
                I::Proceed | I::DeallocateProceed => returns += 1,
                other if is_for_the_interpreter(other) => return false,
                _ => {}
            }
            for next in successors(code) {
                if profile.seen(next).is_some() && !found.contains(&next) {
                    found.push(next);
                }
            }
        }
        false
    }

    fn entry_of(&mut self, predicate: Stable<Predicate>) -> Value {
        let predicate = self.code.word(predicate.address() as u64);
        self.code.load(predicate, Predicate::ENTRY_OFFSET as i32)
    }

    /// Counts a call, leaving the one that finds no fuel to the interpreter.
    pub fn burn_fuel(&mut self) {
        let fuel = self.code.get(field!(fuel));
        let has_fuel = self.code.compare(IntCC::SignedGreaterThan, fuel, 0);
        self.guard(has_fuel);
        let rest = self.code.add(fuel, -1);
        self.code.set(field!(fuel), rest);
    }

    fn inline(&mut self, predicate: Stable<Predicate>, entry: Code) {
        let current = self.entry_of(predicate);
        let is_unchanged = self.code.compare(IntCC::Equal, current, entry.0 as u64);
        self.guard(is_unchanged);
        self.covered.push(Key::new(entry, false));
        self.path.program = entry;
    }

    pub fn call(&mut self, predicate: Stable<Predicate>, linkage: Linkage) {
        let live = Live::first(predicate.functor.arity());
        match linkage {
            Linkage::Inline(entry) => {
                self.inline(predicate, entry);
                self.burn_fuel();
                self.path.barrier_level = Some(self.path.attempts.len());
            }
            Linkage::Loop => {
                self.calls_itself = true;
                self.burn_fuel();
                let Some(repeat) = self.repeat.take() else { return self.give_up() };
                self.flush_registers(LOOP_REGISTERS, live);
                [ENVIRONMENT, CONTINUATION].into_iter().for_each(|place| self.flush(place));
                self.jump_to_loop(&repeat);
                self.repeat = Some(repeat);
            }
            Linkage::Gate => {
                let fuel = self.code.get(field!(fuel));
                let rest = self.code.add(fuel, -1);
                self.code.set(field!(fuel), rest);
                let (entry, stop) = (
                    self.entry_of(predicate),
                    self.code.word((predicate.address() + Key::OUT_OF_FUEL) as u64),
                );
                let is_spent = self.code.compare(IntCC::SignedLessThan, rest, 0);
                let key = self.code.select(is_spent, stop, entry);
                self.path.barrier_level = Some(0);
                self.go_elsewhere(key, live);
            }
        }
    }

    pub fn forward(&mut self, predicate: Stable<Predicate>, linkage: Linkage) {
        if let Linkage::Inline(entry) = linkage {
            return self.inline(predicate, entry);
        }
        let entry = self.entry_of(predicate);
        self.go_elsewhere(entry, Live::first(predicate.functor.arity()));
    }

    /// Leaves for another function, with nothing put off.
    pub fn go_elsewhere(&mut self, key: Value, live: Live) {
        self.is_sound &= self.path.attempts.is_empty();
        self.flush_registers(PASSED_REGISTERS, live);
        self.flush_machine_registers();
        let count =
            (0..PASSED_REGISTERS).rfind(|&register| live.contains(register)).map_or(0, |last| last + 1);
        let mut values: Vec<Value> =
            (0..count).map(|register| self.place_word(FIRST_REGISTER + register)).collect();
        values.insert(0, self.top(Tag::Reference));
        self.code.pass_gate(key, &values);
    }

    pub fn proceed(&mut self) {
        let continuation = self.place(CONTINUATION);
        if let Operand::Constant(Cell(address)) = continuation
            && let key = Key(address as usize)
            && self.covered.iter().filter(|&&covered| covered == key).count() < MOST_RETURNS
        {
            self.covered.push(key);
            return self.path.program = key.code();
        }
        // Whatever the continuation is, it has no use for the cut barrier.
        self.path.barrier_level = None;
        self.commit();
        self.path.places[CUT_BARRIER] = None;
        let key = self.word(continuation);
        self.go_elsewhere(key, Live::NONE);
    }

    /// An instruction whose helper may move any register of the machine.
    pub fn transfer(&mut self, code: Code) {
        let live = self.liveness.at(code);
        self.flush_registers(0, live);
        self.flush_machine_registers();
        let result = if let Instruction::MetaCall { extra, module } = *code.instruction() {
            let values = [self.code.word(extra.into()), self.code.word(module.address() as u64)];
            self.call_with_effects(helpers::meta_call as _, &values)
        } else {
            let instruction = self.code.word(code.0 as u64);
            self.call_with_effects(helpers::transfer as _, &[instruction])
        };
        let has_succeeded = self.is_true(result);
        self.fail_if(!has_succeeded);
        let mut values = vec![self.top(Tag::Reference)];
        values.extend((0..PASSED_REGISTERS).map(|register| self.code.get(register_field(register))));
        let key = self.code.get(field!(program));
        self.code.pass_gate(key, &values);
    }

    pub fn request_safepoint(&mut self) {
        let (fuel, granted) = (self.code.get(field!(fuel)), self.code.get(field!(fuel_granted)));
        let (granted, none) = (op!(self.code, isub(granted, fuel)), self.code.word(0));
        self.code.set(field!(fuel_granted), granted);
        self.code.set(field!(fuel), none);
    }

    /// Leaves a loop that has come to a milestone to the interpreter.
    pub fn milestone(&mut self, driver: Operand) {
        let (start, word) = (self.code.block, self.word(driver));
        let (look, done) = (self.code.cold_block(), self.code.new_block());
        let taken = self.code.get(field!(milestones.taken));
        self.code.jump_if(Condition::Flag(taken, true), look, &[]);
        self.code.jump(done, &[]);
        self.code.meet(look, start);
        let hash = op!(self.code, imul_imm_u(word, Milestones::MULTIPLIER as i64));
        let index = op!(self.code, ushr_imm_u(hash, i64::from(Milestones::SHIFT)));
        let (offset, machine) = (op!(self.code, ishl_imm_u(index, 3)), self.code.machine);
        let place = op!(self.code, iadd(machine, offset));
        let milestone = self.code.load(place, field!(milestones));
        self.guard(Condition::Words(IntCC::NotEqual, milestone, word));
        self.code.jump(done, &[]);
        self.code.meet(done, start);
    }
}
