//! What each instruction does.

use super::Translator;
use super::builtins::counts_simply;
use super::calls::{Linkage, slot_offset};
use super::flow::Arm;
use super::needs::Needs;
use super::numbers::Comparison;
use super::path::{CHOICE, CONTINUATION, CUT_BARRIER, FIRST_REGISTER, Fact, Held, Mode, Operand, Pending};
use crate::arithmetic::Binary;
use crate::code::{Code, Instruction as I, Outcomes, Register, Slot};
use crate::native::emit::{Condition, field, op};
use crate::native::gates::Key;
use crate::native::helpers;
use crate::native::liveness::is_for_the_interpreter;
use crate::native::observe::{Seen, head_of_pair, is_counting};
use crate::native::stubs::cells;
use crate::term::{Cell, Functor, Tag};
use cranelift_codegen::ir::condcodes::IntCC;

/// Larger templates are copied by a helper.
const LARGEST_UNROLLED: usize = 24;

/// A binary operation, as its function, its result, its left operand and its right.
pub fn as_binary(instruction: I) -> Option<(Binary, Register, Register, Result<Register, Cell>)> {
    Some(match instruction {
        I::Add { to, left, right } => (Binary::Add, to, left, Ok(right)),
        I::Subtract { to, left, right } => (Binary::Subtract, to, left, Ok(right)),
        I::Multiply { to, left, right } => (Binary::Multiply, to, left, Ok(right)),
        I::Binary { function, to, left, right } => (function, to, left, Ok(right)),
        I::AddConstant { to, left, right } => (Binary::Add, to, left, Err(right)),
        I::SubtractConstant { to, left, right } => (Binary::Subtract, to, left, Err(right)),
        I::BinaryConstant { function, to, left, right } => (function, to, left, Err(right)),
        _ => return None,
    })
}

/// Whether a function may end just before this instruction: no term is then half built.
fn is_boundary(mut instruction: I) -> bool {
    instruction.offsets_mut()[0].is_some()
        || matches!(
            instruction,
            I::GetValue { .. }
                | I::GetList { .. }
                | I::GetStructure { .. }
                | I::GetPairVariables { .. }
                | I::Inline { .. }
                | I::Switch { .. }
        )
        || as_binary(instruction).is_some()
}

impl Translator<'_> {
    /// Translates the instruction at `program`.
    pub fn step(&mut self) {
        let code = self.path.program;
        let instruction = *code.instruction();
        let is_outside = matches!(self.path.mode, Mode::Outside) && self.path.retrying.is_none();
        if is_outside
            && self.is_over_budget()
            && is_boundary(instruction)
            && Key::new(code, false) != self.key
        {
            self.box_floats(code);
            self.commit();
            let (key, live) = (self.code.word(code.0 as u64), self.liveness.at(code));
            return self.go_elsewhere(key, live);
        }
        let is_building = matches!(self.path.mode, Mode::Building { .. });
        let is_trivial = is_building || matches!(instruction, I::Fail);
        let seen = self.seen(code).or(is_trivial.then(Seen::default));
        let Some(seen) = seen.filter(|_| !is_for_the_interpreter(instruction)) else {
            self.mark_checkpoint();
            return self.give_up();
        };
        let linkage = match instruction {
            I::Call { predicate } => self.linkage(predicate, false),
            I::Execute { predicate } | I::DeallocateExecute { predicate } => self.linkage(predicate, true),
            I::Forward { predicate } if predicate.entry() != self.key.code() => self.linkage(predicate, true),
            _ => Linkage::Gate,
        };
        let needs = if is_building { Needs::Nothing } else { self.needs(code, seen, linkage) };
        if needs >= Needs::Terms {
            self.box_floats(code);
        }
        if needs == Needs::Everything || needs == Needs::Bindings && !self.path.bindings.is_empty() {
            self.commit();
        }
        self.mark_checkpoint();
        self.path.program = code.next();
        self.translate(code, seen, linkage);
    }

    fn pair(&mut self, left: Register, right: Result<Register, Cell>) -> (Operand, Operand) {
        (self.register(left), right.map_or_else(Operand::Constant, |right| self.register(right)))
    }

    fn copy(&mut self, to: &[Register], from: &[Register]) {
        for (&to, &from) in to.iter().zip(from) {
            self.register(from);
            self.path.copy_register(to, from);
        }
    }

    fn load(&mut self, to: &[Register], slots: &[Slot]) {
        for (&to, &slot) in to.iter().zip(slots) {
            let operand = self.frame_word(slot_offset(slot));
            self.set_register(to, operand);
        }
    }

    fn shortened(&mut self, register: Register) -> Operand {
        let operand = self.register(register);
        self.shorten(operand)
    }

    fn store(&mut self, shortens: u8, slots: &[Slot], from: &[Register]) {
        for (n, (&slot, &from)) in slots.iter().zip(from).enumerate() {
            let operand = match self.path.held(FIRST_REGISTER + usize::from(from)) {
                _ if shortens >> n & 1 != 0 => self.shortened(from),
                Some(Held { reference: Some(reference), .. }) => Operand::Word(reference),
                _ => self.register(from),
            };
            self.set_frame_word(slot_offset(slot), operand);
        }
    }

    fn set_above_top(&mut self, index: i32, operand: Operand) {
        let operand = self.shorten(operand);
        let word = self.word(operand);
        self.put_above_top(index, word);
    }

    fn put_variable(&mut self, to: Register) -> Operand {
        let variable = self.new_variable_above_top(0);
        self.path.heap.offset += cells(1);
        self.set_register(to, variable);
        variable
    }

    fn put_list(&mut self, to: Register) {
        let list = self.complete_term(Tag::List, Fact::Tagged(Tag::List), 2);
        self.set_register(to, list);
    }

    fn put_template(&mut self, to: Register, template: &crate::term::Record) {
        let has_boxes = || template.words().any(Cell::is_box_header);
        let term = if template.size() > LARGEST_UNROLLED || has_boxes() {
            let template = self.code.word(std::ptr::from_ref(template).expose_provenance() as u64);
            self.call_helper(helpers::recall as _, &[template])
        } else {
            let mut words = Vec::new();
            for word in template.words() {
                let offset = (word.0 as usize).wrapping_sub(template.start().0) as i64;
                let (base, top) = (self.path.heap.base, i64::from(self.path.heap.offset));
                words.push(if word.points_to_heap() {
                    self.code.add(base, top + offset)
                } else {
                    self.code.word(word.0)
                });
            }
            words.iter().for_each(|&word| self.push(word));
            words[0]
        };
        self.set_register(to, Operand::Word(term));
    }

    /// Does the arguments of a term both ways, reading and building, and then goes on as one.
    fn both_ways(&mut self, building: Option<Arm>, mut arguments: impl FnMut(&mut Self)) {
        let mut arms = Vec::new();
        for arm in [self.suspend(), building].into_iter().flatten() {
            self.resume(arm);
            arguments(self);
            arms.push(self.suspend());
        }
        self.join(arms);
    }

    fn get(&mut self, from: Register, functor: Functor, seen: Seen) {
        let building = self.get_compound(from, functor, seen);
        self.both_ways(building, |this| {
            while this.code.block.is_some() && !matches!(this.path.mode, Mode::Outside) {
                this.step();
            }
        });
    }

    fn compare_values(
        &mut self,
        outcomes: Outcomes,
        operands: (Operand, Operand),
        otherwise: Code,
        seen: Seen,
    ) {
        let holds = self.compare(Comparison::Values, outcomes, operands, seen);
        self.test(holds, otherwise, seen);
    }

    fn translate(&mut self, code: Code, seen: Seen, linkage: Linkage) {
        match *code.instruction() {
            I::Move { to, from } => self.copy(&[to], &[from]),
            I::Move2 { to, from } => self.copy(&to, &from),
            I::Shorten { to, from } => {
                let value = self.shortened(from);
                self.set_register(to, value);
            }
            I::Load { to, slot } => self.load(&[to], &[slot]),
            I::Load2 { to, slots } => self.load(&to, &slots),
            I::Load3 { to, slots } => self.load(&to, &slots),
            I::Store { shortens, slot, from } => self.store(shortens, &[slot], &[from]),
            I::Store2 { shortens, slots, from } => self.store(shortens, &slots, &from),
            I::Store3 { shortens, slots, from } => self.store(shortens, &slots, &from),

            I::PutConstant { to, value } => self.set_register(to, Operand::Constant(value)),
            I::PutFloat { to, value } => {
                let float = op!(self.code, f64const(value));
                self.set_register(to, Operand::Float(float));
            }
            I::PutVariable { to } => _ = self.put_variable(to),
            I::PutSlotVariable { to, slot } => {
                let variable = self.put_variable(to);
                self.set_frame_word(slot_offset(slot), variable);
            }
            I::PutPair { to, head, tail } => {
                let (head, tail) = self.pair(head, Ok(tail));
                self.set_above_top(0, head);
                self.set_above_top(1, tail);
                self.put_list(to);
            }
            I::PutList { to } => self.put_list(to),
            I::PutStructure { to, functor } => {
                self.set_above_top(0, Operand::Constant(functor.header()));
                let term = self.complete_term(
                    Tag::Structure,
                    Fact::Structure(functor.header()),
                    1 + functor.arity(),
                );
                self.set_register(to, term);
            }
            I::SetValue { index, from } => {
                let operand = self.register(from);
                self.set_above_top(index.into(), operand);
            }
            I::SetSlot { index, slot } => {
                let operand = self.frame_word(slot_offset(slot));
                self.set_above_top(index.into(), operand);
            }
            I::SetConstant { index, value } => self.set_above_top(index.into(), Operand::Constant(value)),
            I::SetVariable { index, to } => {
                let variable = self.new_variable_above_top(index.into());
                self.set_register(to, variable);
            }
            I::PutTemplate { to, template } => self.put_template(to, &template),
            I::TemplateVariable { to, depth } => {
                let variable = self.reference_above_top(-(depth as i32));
                self.set_register(to, Operand::Word(variable));
            }
            I::TemplateValue { from, depth } => {
                let operand = self.register(from);
                self.set_above_top(-(depth as i32), operand);
            }

            I::GetConstant { from, value } => {
                let term = self.register(from);
                self.unify_constant(term, value, seen, Self::fail_if);
            }
            I::GetValue { left, right } => {
                let (left, right) = self.pair(left, Ok(right));
                self.unify(left, right, seen);
            }
            I::GetList { from } => self.get(from, Functor::LIST, seen),
            I::GetStructure { from, functor } => self.get(from, functor, seen),
            I::UnifyVariable { to } => self.unify_variable(to),
            I::UnifyVariable2 { to } => to.into_iter().for_each(|to| self.unify_variable(to)),
            I::UnifyValue { from } => {
                let value = self.register(from);
                if let Some(argument) = self.exchange_argument(Some(value)) {
                    self.unify(argument, value, seen);
                }
            }
            I::UnifyConstant { value } => {
                if let Some(argument) = self.exchange_argument(Some(Operand::Constant(value))) {
                    self.unify_constant(argument, value, seen, Self::fail_if);
                }
            }
            I::UnifyVoid { count } => self.skip_arguments(count.into()),
            I::GetPairVariables { from, head, tail } => {
                let building = self.get_compound(from, Functor::LIST, seen);
                self.both_ways(building, |this| {
                    [head, tail].into_iter().for_each(|to| this.unify_variable(to))
                });
            }
            I::GetPairValueVariable { from, head, tail } => {
                let building = self.get_compound(from, Functor::LIST, seen);
                self.both_ways(building, |this| {
                    let value = this.register(head);
                    let argument = this.exchange_argument(Some(value));
                    this.unify_variable(tail);
                    if let Some(argument) = argument {
                        this.unify(argument, value, this.seen(head_of_pair(code)).unwrap_or_default());
                    }
                });
            }

            I::Evaluate { to, from } => {
                let operand = self.register(from);
                let result = self.unary(None, operand, seen);
                self.set_register(to, result);
            }
            I::Unary { function, to, from } => {
                let operand = self.register(from);
                let result = self.unary(Some(function), operand, seen);
                self.set_register(to, result);
            }
            instruction @ (I::Add { .. }
            | I::Subtract { .. }
            | I::Multiply { .. }
            | I::AddConstant { .. }
            | I::SubtractConstant { .. }
            | I::Binary { .. }
            | I::BinaryConstant { .. }) => {
                if let Some((function, to, left, right)) = as_binary(instruction) {
                    let (left, right) = self.pair(left, right);
                    let result = self.binary(function, left, right, seen);
                    self.set_register(to, result);
                }
            }
            _ => self.translate_test(code, seen, linkage),
        }
    }

    fn translate_test(&mut self, code: Code, seen: Seen, linkage: Linkage) {
        match *code.instruction() {
            I::Compare { outcomes, left, right, otherwise } => {
                let operands = self.pair(left, Ok(right));
                self.compare_values(outcomes, operands, code.jump(otherwise), seen);
            }
            I::CompareConstant { outcomes, left, otherwise, right } => {
                let operands = self.pair(left, Err(right));
                self.compare_values(outcomes, operands, code.jump(otherwise), seen);
            }
            I::TestOrder { outcomes, left, right, otherwise } => {
                let operands = self.pair(left, Ok(right));
                let holds = self.compare(Comparison::StandardOrder, outcomes, operands, seen);
                self.test(holds, code.jump(otherwise), seen);
            }
            I::TestIdentical { expected, left, right, otherwise } => {
                let (left, right) = self.pair(left, Ok(right));
                let are_identical = self.are_identical(left, right, seen);
                self.test(if expected { are_identical } else { !are_identical }, code.jump(otherwise), seen);
            }
            I::TestConstant { expected, from, otherwise, value } => {
                let term = self.register(from);
                let term = self.resolve(term, seen.left);
                let are_equal = self.are_equal(term, Operand::Constant(value));
                self.test(if expected { are_equal } else { !are_equal }, code.jump(otherwise), seen);
            }
            I::TestType { types, from, otherwise } => {
                let term = self.register(from);
                self.test_type(term, types, code.jump(otherwise), seen);
            }
            I::TestUnify { from, otherwise, value } => {
                let term = self.register(from);
                self.unify_constant(term, value, seen, |this, differs| {
                    this.branch(differs, code.jump(otherwise), |_| {})
                });
            }
            I::Argument { to, index, from, otherwise } => {
                let operands = self.pair(index, Ok(from));
                self.argument(to, operands, code.jump(otherwise), seen);
            }
            I::Functor { name, arity, from, otherwise } => {
                let term = self.register(from);
                self.functor([name, arity], term, code.jump(otherwise), seen);
            }
            I::Inline { arguments, builtin } => self.builtin(builtin, arguments, seen),
            I::SwitchList { .. } => {}
            I::Switch { from, table } => self.switch(code, from, &table, seen),
            I::Guard { outcomes, left, right, holds, fails } => {
                let operands = self.pair(left, Ok(right));
                self.choose_by_comparison(outcomes, operands, [code.jump(holds), code.jump(fails)], seen);
            }
            I::GuardConstant { outcomes, left, right, holds, fails } => {
                let operands = self.pair(left, Err(Cell::small(right.into())));
                self.choose_by_comparison(outcomes, operands, [code.jump(holds), code.jump(fails)], seen);
            }
            _ => self.translate_control(code, seen, linkage),
        }
    }

    fn translate_control(&mut self, code: Code, seen: Seen, linkage: Linkage) {
        if self.path.retrying.is_some() {
            self.covered.push(Key::new(code, true));
        }
        match *code.instruction() {
            I::Allocate { slots } => self.allocate(slots),
            I::Call { predicate } => {
                self.path.hold(CONTINUATION, Operand::Constant(Cell(code.jump(2).0 as u64)), true);
                self.call(predicate, linkage);
            }
            I::Site(_) | I::NoSkipping | I::BeginScope { .. } | I::EndScope | I::AfterCut { .. } => {}
            I::Wake { .. } | I::IfAttributed { .. } | I::WithAttributes { .. } if !self.wakes => {}
            I::WithAttributes { offset } => self.path.program = code.jump(offset),
            I::Wake { .. } => {
                // Waking a goal asks for a safepoint.
                let fuel = self.code.get(field!(fuel));
                let is_spent = self.code.compare(IntCC::SignedLessThanOrEqual, fuel, 0);
                self.arm(is_spent, true, |this| this.transfer(code));
            }
            I::IfAttributed { from, .. } => {
                let term = self.shortened(from);
                let word = self.word(term);
                let high_bits = self.code.and(word, Tag::Atom as i64);
                let is_no_constant = self.code.compare(IntCC::NotEqual, high_bits, Tag::Atom as u64);
                self.arm(is_no_constant, true, |this| this.transfer(code));
            }
            I::Execute { predicate } => self.call(predicate, linkage),
            I::DeallocateExecute { predicate } => {
                self.deallocate();
                self.call(predicate, linkage);
            }
            I::Proceed => self.proceed(),
            I::DeallocateProceed => {
                self.deallocate();
                self.proceed();
            }
            I::Jump { offset } => self.path.program = code.jump(offset),
            I::Goto { code } => self.path.program = code,
            I::Fail => self.fail(),
            I::CheckHeap => {
                let (top, limit) = (self.top(Tag::Reference), self.code.get(field!(heap_limit)));
                self.guard(Condition::Words(IntCC::UnsignedLessThanOrEqual, top, limit));
            }
            I::RequestSafepoint => self.request_safepoint(),
            I::Milestone { from } => {
                let driver = self.register(from);
                let driver = self.resolve(driver, seen.left);
                self.milestone(driver);
            }

            I::Try { arity, clause } => {
                self.path.barrier_level = Some(self.path.attempts.len());
                self.attempt(Pending::Clauses { arity: arity.into() }, code.next());
                self.path.program = code.jump(clause);
            }
            I::Retry { clause } => {
                self.retry(code.next());
                self.path.program = code.jump(clause);
            }
            I::Trust { clause } => {
                self.path.barrier_level = None;
                self.trust();
                self.path.barrier_level = Some(self.path.attempts.len());
                self.path.program = code.jump(clause);
            }
            I::TryElse { alternative } => self.attempt(Pending::Branches, code.jump(alternative)),
            I::TrustElse => self.trust(),
            I::NeckCut => self.neck_cut(),
            I::GetBarrier { to } => {
                let barrier = self.barrier(CUT_BARRIER);
                self.set_register(to, barrier);
            }
            I::GetChoice { to } => {
                let barrier = self.barrier(CHOICE);
                self.set_register(to, barrier);
            }
            I::Cut { from } => {
                let barrier = self.register(from);
                self.cut(barrier, seen.left);
            }
            I::CutSlot { slot } => {
                let barrier = self.frame_word(slot_offset(slot));
                self.cut(barrier, seen.left);
            }
            I::SoftCut { from } => {
                let barrier = self.register(from);
                let barrier = self.word(barrier);
                self.call_with_effects(helpers::soft_cut as _, &[barrier]);
            }

            I::Qualify { mask, module } => {
                for position in (0..32).filter(|position| mask >> position & 1 != 0) {
                    let argument = self.register(position);
                    let qualified = self.qualified(argument, module);
                    self.set_register(position, qualified);
                }
            }
            I::Forward { predicate } => self.forward(predicate, linkage),
            I::Context { module } => {
                let module = self.code.word(module.address() as u64);
                self.code.set(field!(context), module);
            }
            I::Redo { .. } if is_counting(code) && counts_simply(seen) => self.count_up(code, seen),
            I::MetaCall { extra, module } => self.meta_call(code, extra.into(), &module),
            I::Native { .. } | I::Redo { .. } | I::Clauses { .. } => self.transfer(code),
            _ => self.give_up(),
        }
    }
}
