//! Paths: splitting them, joining them, and leaving them for the interpreter.

use super::Translator;
use super::path::{CHOICE, CONTINUATION, CUT_BARRIER, ENVIRONMENT, Mode, Operand, Path, Target};
use crate::code::{Code, Instruction};
use crate::native::emit::{Condition, field};
use crate::native::helpers;
use crate::native::observe::{Results, Seen};
use crate::native::stubs::exit;
use crate::term::Tag;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};
use std::cell::OnceCell;
use std::rc::Rc;

/// A path that waits at the end of a block.
pub struct Arm {
    pub block: Block,
    pub path: Path,
}

impl Target {
    pub fn new(path: Path) -> Rc<Target> {
        Rc::new(Target { path, block: OnceCell::new() })
    }
}

impl Translator<'_> {
    /// Makes this the state that wrong guesses go back to, unless an earlier one is already in
    /// use and still good: sharing it keeps the code small.
    pub fn mark_checkpoint(&mut self) {
        let is_used = self.path.checkpoint.as_ref().is_some_and(|known| known.block.get().is_some());
        let is_midway = !self.path.attempts.is_empty()
            || self.path.retrying.is_some() && self.path.checkpoint.is_some()
            || matches!(self.path.mode, Mode::Building { .. });
        if !is_used && !is_midway {
            self.path.checkpoint = None;
            self.path.checkpoint = Some(Target::new(self.path.clone()));
        }
    }

    pub fn exit_block(&mut self) -> Block {
        let Some(checkpoint) = self.path.checkpoint.clone() else {
            self.is_sound &= self.code.block.is_none();
            return self.code.cold_block();
        };
        *checkpoint.block.get_or_init(|| {
            let block = self.code.cold_block();
            self.exits.push(Arm { block, path: checkpoint.path.clone() });
            block
        })
    }

    /// Leaves what happens if the condition does not hold to the interpreter.
    pub fn guard(&mut self, condition: Condition) {
        if !matches!(condition, Condition::Known(true)) && self.code.block.is_some() {
            let exit = self.exit_block();
            self.code.jump_if(!condition, exit, &[]);
        }
    }

    pub fn give_up(&mut self) {
        self.guard(Condition::Known(false));
    }

    pub fn flush_machine_registers(&mut self) {
        self.settle_barrier();
        [ENVIRONMENT, CONTINUATION, CUT_BARRIER].into_iter().for_each(|place| self.flush(place));
    }

    pub fn write_exit(&mut self, arm: Arm) {
        self.resume(arm);
        let program = self.path.program;
        let live = self.liveness.at(program);
        self.flush_registers(0, live);
        self.flush_machine_registers();
        if let Mode::Reading { next, .. } = self.path.mode {
            let argument = self.address(next);
            self.code.set(field!(tier.argument), argument);
        }
        self.store_heap();
        let resumption = self.code.word(program.0 as u64);
        self.code.leave(Some(resumption));
    }

    pub fn store_heap(&mut self) {
        let heap = self.top(Tag::Reference);
        self.code.set(field!(heap_top), heap);
    }

    /// Calls a helper that may allocate or raise, but changes no term and no choice point.
    pub fn call_helper(&mut self, helper: *const (), values: &[Value]) -> Value {
        self.store_heap();
        let result = self.code.call_helper(helper, values);
        let (stop, has_stopped) =
            (self.code.cold_block(), self.code.compare(IntCC::Equal, result, helpers::STOP));
        self.code.jump_if(has_stopped, stop, &[]);
        let (rest, path) = (self.code.block.replace(stop), self.path.clone());
        [ENVIRONMENT, CONTINUATION].into_iter().for_each(|place| self.flush(place));
        let program = self.code.word(self.path.program.0 as u64);
        self.code.set(field!(tier.result), program);
        let exit = self.code.word(exit::STOPPED as u64);
        self.code.leave(Some(exit));
        (self.code.block, self.path) = (rest, path);
        let heap = self.code.get(field!(heap_top));
        self.set_heap(heap);
        result
    }

    /// Calls a helper that may do anything but move the registers. Nothing may be put off.
    pub fn call_with_effects(&mut self, helper: *const (), values: &[Value]) -> Value {
        self.is_sound &= self.path.attempts.is_empty();
        self.settle_barrier();
        [ENVIRONMENT, CONTINUATION].into_iter().for_each(|place| self.flush(place));
        let result = self.call_helper(helper, values);
        self.path.forget_variables();
        (self.path.places[CHOICE], self.path.checkpoint) = (None, None);
        result
    }

    pub fn is_true(&mut self, result: Value) -> Condition {
        self.code.compare(IntCC::Equal, result, helpers::TRUE)
    }

    pub fn resume(&mut self, arm: Arm) {
        (self.code.block, self.path) = (Some(arm.block), arm.path);
    }

    pub fn suspend(&mut self) -> Option<Arm> {
        self.code.block.take().map(|block| Arm { block, path: self.path.clone() })
    }

    /// The path on which the condition holds; the current one is that on which it does not.
    pub fn split(&mut self, condition: Condition) -> Option<Arm> {
        match condition {
            Condition::Known(false) => None,
            Condition::Known(true) => self.suspend(),
            _ => {
                self.code.block?;
                let block = self.code.new_block();
                self.code.jump_if(condition, block, &[]);
                Some(Arm { block, path: self.path.clone() })
            }
        }
    }

    /// Runs `body` on the path where the condition holds, and returns where that ends. A
    /// condition that is not expected to hold is left to the interpreter.
    pub fn arm(
        &mut self,
        condition: Condition,
        is_expected: bool,
        body: impl FnOnce(&mut Self),
    ) -> Option<Arm> {
        if !is_expected && !matches!(condition, Condition::Known(_)) {
            self.guard(!condition);
            return None;
        }
        let arm = self.split(condition)?;
        let rest = (self.code.block, self.path.clone());
        self.resume(arm);
        body(self);
        let arm = self.suspend();
        (self.code.block, self.path) = rest;
        arm
    }

    /// Goes on with the current path and these as one. Those that cannot join go on by themselves.
    pub fn join(&mut self, arms: impl IntoIterator<Item = Option<Arm>>) {
        let mut arms: Vec<Arm> = self.suspend().into_iter().chain(arms.into_iter().flatten()).collect();
        let Some(first) = arms.first().map(|arm| arm.path.clone()) else { return };
        let mut apart: Vec<Arm> = arms.extract_if(1.., |arm| !first.can_join(&arm.path)).collect();
        if !apart.is_empty() {
            arms.iter_mut().chain(&mut apart).for_each(|arm| arm.path.splits += 1);
            self.waiting.append(&mut apart);
        }
        if arms.len() == 1 { self.resume(arms.remove(0)) } else { self.merge(arms) }
    }

    fn merge(&mut self, mut arms: Vec<Arm>) {
        let live = self.liveness.at(arms[0].path.program);
        arms.iter_mut().for_each(|arm| arm.path.forget_dead(live));
        let (block, mut merged) = (self.code.new_block(), arms[0].path.clone());
        let paths = || arms.iter().map(|arm| &arm.path);
        merged.facts.retain(|fact| paths().all(|path| path.facts.contains(fact)));
        merged.frame_words.retain(|word| paths().all(|path| path.frame_words.contains(word)));
        let checkpoint = |path: &Path| path.checkpoint.as_ref().map(Rc::as_ptr);
        if paths().any(|path| checkpoint(path) != checkpoint(&merged)) {
            merged.checkpoint = None;
        }
        let mut differing = Vec::new();
        merged.places.resize(paths().map(|path| path.places.len()).max().unwrap_or(0), None);
        for place in 0..merged.places.len() {
            let operand = |path: &Path| path.held(place).map(|held| held.operand);
            let is_dirty = paths().any(|path| path.held(place).is_some_and(|held| held.is_dirty));
            // Where one path has not replaced the reference, it still holds it.
            let unreplaced =
                |path: &Path| path.held(place).map(|held| held.reference.map_or(held.operand, Operand::Word));
            let reference = match unreplaced(&arms[0].path) {
                first @ Some(Operand::Word(word)) if paths().all(|path| unreplaced(path) == first) => {
                    Some(word)
                }
                _ => None,
            };
            if let Some(common) =
                operand(&merged).filter(|&first| paths().all(|path| operand(path) == Some(first)))
            {
                merged.hold(place, common, is_dirty);
            } else if is_dirty {
                differing.push(place);
                merged.hold(place, Operand::Word(self.code.parameter(block)), true);
            } else {
                merged.places[place] = None;
            }
            if let Some(held) = &mut merged.places[place] {
                held.reference = reference.filter(|&word| held.operand != Operand::Word(word));
            }
        }
        let heaps_differ = paths().any(|path| path.heap != merged.heap);
        for arm in arms {
            self.resume(arm);
            let mut values: Vec<Value> = differing.iter().map(|&place| self.place_word(place)).collect();
            values.extend(heaps_differ.then(|| self.top(Tag::Reference)));
            self.code.jump(block, &values);
        }
        self.resume(Arm { block, path: merged });
        if heaps_differ {
            let heap = self.code.parameter(block);
            self.set_heap(heap);
        }
    }

    /// Goes on at another address if the condition holds.
    pub fn branch(&mut self, condition: Condition, target: Code, learn: impl FnOnce(&mut Path)) {
        if matches!(target.instruction(), Instruction::Fail) {
            self.fail_if(condition);
        } else if self.seen(target).is_none() && self.path.checkpoint.is_some() {
            self.guard(!condition);
        } else if let Some(mut arm) = self.split(condition) {
            arm.path.program = target;
            learn(&mut arm.path);
            self.waiting.push(arm);
        }
    }

    /// A test, which goes on if it holds and jumps otherwise.
    pub fn test(&mut self, holds: Condition, otherwise: Code, seen: Seen) {
        match (seen.has(Results::WENT_ON), seen.has(Results::JUMPED)) {
            _ if matches!(holds, Condition::Known(_)) || self.path.checkpoint.is_none() => {
                self.branch(!holds, otherwise, |_| {})
            }
            (true, false) => self.guard(holds),
            (false, true) => {
                self.guard(!holds);
                self.branch(Condition::Known(true), otherwise, |_| {});
            }
            _ => self.branch(!holds, otherwise, |_| {}),
        }
    }
}
