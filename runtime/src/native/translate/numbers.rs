//! Arithmetic: on small integers, on floats without their boxes, or by the general routines.

use super::Translator;
use super::path::{Fact, Operand};
use crate::arithmetic::{Binary, Unary};
use crate::code::Outcomes;
use crate::native::emit::{Condition, op};
use crate::native::helpers;
use crate::native::observe::{Kinds, Results, Seen};
use crate::native::stubs::cells;
use crate::term::{Cell, Tag};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, Value};

const TAG: i64 = Tag::Integer as i64;
const TAG_BITS: i64 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Small,
    Float,
    General,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Values,
    StandardOrder,
}

impl Comparison {
    pub fn method(self, seen: Seen) -> Method {
        match self {
            Comparison::Values => Method::of_pair(seen),
            Comparison::StandardOrder if seen.has(Results::GENERAL) => Method::General,
            Comparison::StandardOrder => Method::Small,
        }
    }
}

impl Method {
    pub fn of_pair(seen: Seen) -> Method {
        let is_uniform = |kinds: Kinds| kinds.is_only(Kinds::SMALL) || kinds.is_only(Kinds::FLOAT);
        if seen.has(Results::GENERAL) || !is_uniform(seen.left) || !is_uniform(seen.right) {
            Method::General
        } else if (seen.left | seen.right).has(Kinds::FLOAT) {
            Method::Float
        } else {
            Method::Small
        }
    }

    pub fn of_binary(function: Binary, seen: Seen) -> Method {
        let has_float_form =
            matches!(function, Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide);
        match Method::of_pair(seen) {
            Method::Float if !has_float_form => Method::General,
            method => method,
        }
    }

    /// With no function, for plain evaluation.
    pub fn of_unary(function: Option<Unary>, seen: Seen) -> Method {
        let method = Method::of_pair(Seen { right: seen.left, ..seen });
        let is_number = seen.left.is_only(Kinds::SMALL) || seen.left.is_only(Kinds::FLOAT);
        match function {
            None | Some(Unary::Negate | Unary::Absolute) => method,
            Some(Unary::Float | Unary::SquareRoot) if is_number => Method::Float,
            Some(Unary::Truncate | Unary::Floor | Unary::Ceiling | Unary::Round | Unary::Integer)
                if seen.left.is_only(Kinds::FLOAT) =>
            {
                Method::Float
            }
            Some(function) if is_number && helpers::on_float(function).is_some() => Method::Float,
            Some(_) if method == Method::Small => Method::Small,
            Some(_) => Method::General,
        }
    }
}

/// Whether an operand has been an expression still to be evaluated, which may draw a random number.
pub fn has_expressions(seen: Seen) -> bool {
    (seen.left | seen.right).has(Kinds::STRUCTURE | Kinds::LIST | Kinds::ATOM)
}

impl Translator<'_> {
    pub fn are_small(&mut self, left: Operand, right: Operand) -> Condition {
        match (self.path.tag(left), self.path.tag(right)) {
            (Some(Tag::Integer), _) => self.has_tag(right, Tag::Integer),
            (_, Some(Tag::Integer)) => self.has_tag(left, Tag::Integer),
            (None, None) => {
                let (left, right) = (self.word(left), self.word(right));
                let both = op!(self.code, band(left, right));
                self.code.has_low_bits(both, Tag::Integer as u8)
            }
            _ => Condition::Known(false),
        }
    }

    pub fn require_small(&mut self, left: Operand, right: Operand) {
        let are_small = self.are_small(left, right);
        self.guard(are_small);
        [left, right].into_iter().for_each(|term| self.path.learn_at_least(term, Fact::Tagged(Tag::Integer)));
    }

    pub fn follow_both(&mut self, left: Operand, right: Operand, seen: Seen) -> (Operand, Operand) {
        let first = self.follow(left, seen.left);
        (first, if left == right { first } else { self.follow(right, seen.right) })
    }

    fn untagged(&mut self, small: Operand) -> Value {
        match small {
            Operand::Constant(cell) => self.code.word(cell.small_value() as u64),
            _ => {
                let word = self.word(small);
                op!(self.code, sshr_imm_u(word, TAG_BITS))
            }
        }
    }

    /// Eight times the integer, plus `extra`.
    fn scaled(&mut self, small: Operand, extra: i64) -> Value {
        match small {
            Operand::Constant(cell) => self.code.word(cell.0.wrapping_add_signed(extra - TAG)),
            _ => {
                let word = self.word(small);
                self.code.add(word, extra - TAG)
            }
        }
    }

    pub fn tagged(&mut self, integer: Value) -> Value {
        let shifted = op!(self.code, ishl_imm_u(integer, TAG_BITS));
        self.code.add(shifted, TAG)
    }

    fn checked(&mut self, (result, overflow): (Value, Value), slow: Block) -> Value {
        self.code.jump_if(Condition::Flag(overflow, true), slow, &[]);
        result
    }

    fn require_within(&mut self, small: Operand, range: std::ops::Range<i64>, slow: Block) {
        let is_within = match small {
            Operand::Constant(cell) => Condition::Known(range.contains(&cell.small_value())),
            _ => {
                let above = self.scaled(small, -8 * range.start);
                self.code.compare(IntCC::UnsignedLessThan, above, 8 * (range.end - range.start) as u64)
            }
        };
        self.code.jump_if(!is_within, slow, &[]);
    }

    /// The quotient rounded towards zero, by a positive divisor.
    fn quotient(&mut self, dividend: Value, divisor: Operand) -> Value {
        let Some(constant) = (match divisor {
            Operand::Constant(cell) => u64::try_from(cell.small_value()).ok().filter(|&value| value > 0),
            _ => None,
        }) else {
            let divisor = self.untagged(divisor);
            return op!(self.code, sdiv(dividend, divisor));
        };
        // Granlund and Montgomery's multiplier. Small integers leave room for it to fit a signed word.
        let bits = constant.next_power_of_two().ilog2();
        let multiplier = self.code.word(((1u128 << (62 + bits)) / u128::from(constant) + 1) as u64);
        let quadruple = op!(self.code, ishl_imm_u(dividend, 2));
        let high = op!(self.code, smulhi(quadruple, multiplier));
        let (floor, sign) =
            (op!(self.code, sshr_imm_u(high, i64::from(bits))), op!(self.code, sshr_imm_u(dividend, 63)));
        op!(self.code, isub(floor, sign))
    }

    fn divide(&mut self, function: Binary, left: Operand, right: Operand, slow: Block) -> Value {
        self.require_within(right, 1..Cell::MAX_INTEGER, slow);
        if let (Binary::Modulo, Operand::Constant(cell)) = (function, right)
            && cell.small_value() > 0
            && cell.small_value().count_ones() == 1
        {
            let word = self.word(left);
            return self.code.and(word, Cell::small(cell.small_value() - 1).0 as i64);
        }
        let dividend = self.untagged(left);
        let quotient = self.quotient(dividend, right);
        if function == Binary::IntegerDivide {
            return self.tagged(quotient);
        }
        let (word, divisor) = (self.word(left), self.scaled(right, 0));
        let product = op!(self.code, imul(quotient, divisor));
        let remainder = op!(self.code, isub(word, product));
        let sign = op!(self.code, sshr_imm_u(remainder, 63));
        match function {
            Binary::Remainder => remainder,
            Binary::Modulo => {
                let correction = op!(self.code, band(sign, divisor));
                op!(self.code, iadd(remainder, correction))
            }
            _ => {
                let floor = op!(self.code, iadd(quotient, sign));
                self.tagged(floor)
            }
        }
    }

    /// The cases of `on_small`; all others go to `slow`.
    fn small_binary(&mut self, function: Binary, left: Operand, right: Operand, slow: Block) -> Value {
        let first = self.word(left);
        match function {
            Binary::Add | Binary::Subtract => {
                let second = self.scaled(right, 0);
                let result = match function {
                    Binary::Add => op!(self.code, sadd_overflow(first, second)),
                    _ => op!(self.code, ssub_overflow(first, second)),
                };
                self.checked(result, slow)
            }
            Binary::Multiply | Binary::ShiftLeft => {
                let mut second = self.untagged(right);
                if function == Binary::ShiftLeft {
                    self.require_within(right, 0..60, slow);
                    let one = self.code.word(1);
                    second = op!(self.code, ishl(one, second));
                }
                let first = self.scaled(left, 0);
                let product = op!(self.code, smul_overflow(first, second));
                let product = self.checked(product, slow);
                self.code.add(product, TAG)
            }
            Binary::IntegerDivide | Binary::FloorDivide | Binary::Modulo | Binary::Remainder => {
                self.divide(function, left, right, slow)
            }
            Binary::ShiftRight => {
                self.require_within(right, 0..64, slow);
                let places = self.untagged(right);
                let shifted = op!(self.code, sshr(first, places));
                op!(self.code, bor_imm_u(shifted, TAG))
            }
            Binary::BitXor => {
                let second = self.scaled(right, 0);
                op!(self.code, bxor(first, second))
            }
            _ => {
                let second = self.word(right);
                match function {
                    Binary::BitAnd => op!(self.code, band(first, second)),
                    Binary::BitOr => op!(self.code, bor(first, second)),
                    Binary::Minimum => op!(self.code, smin(first, second)),
                    Binary::Maximum => op!(self.code, smax(first, second)),
                    _ => {
                        self.code.jump(slow, &[]);
                        first
                    }
                }
            }
        }
    }

    /// The cases of `on_one_small`.
    fn small_unary(&mut self, function: Option<Unary>, operand: Operand, slow: Block) -> Value {
        let word = self.word(operand);
        match function {
            None => word,
            Some(Unary::Negate | Unary::Absolute) => {
                let negated =
                    self.small_binary(Binary::Subtract, Operand::Constant(Cell::small(0)), operand, slow);
                if function == Some(Unary::Negate) { negated } else { op!(self.code, smax(word, negated)) }
            }
            Some(Unary::Complement) => op!(self.code, bxor_imm_s(word, !TAG)),
            Some(_) => {
                self.code.jump(slow, &[]);
                word
            }
        }
    }

    fn float(&mut self, term: Operand, kinds: Kinds) -> Value {
        match (term, self.path.fact(term)) {
            (_, Some(Fact::Float(value))) => value,
            (Operand::Constant(cell), _)
                if let Some(value) = cell.as_small().filter(|value| value.unsigned_abs() < 1 << 53) =>
            {
                op!(self.code, f64const(value as f64))
            }
            _ if kinds.has(Kinds::SMALL) => {
                self.require_tag(term, Tag::Integer);
                let exit = self.exit_block();
                self.require_within(term, 1 - (1 << 53)..1 << 53, exit);
                let integer = self.untagged(term);
                op!(self.code, fcvt_from_sint(F64, integer))
            }
            _ => {
                self.require_tag(term, Tag::Boxed);
                let word = self.word(term);
                let header = self.code.load(word, -(Tag::Boxed as i32));
                let is_float = self.code.compare(IntCC::Equal, header, Cell::FLOAT_HEADER.0);
                self.guard(is_float);
                let value = self.code.load_float(word, cells(1) - Tag::Boxed as i32);
                self.path.learn(term, Fact::Float(value));
                value
            }
        }
    }

    /// Guesses that an operand seen as a float is one, so that two integers are never taken as floats.
    fn float_as_seen(&mut self, term: Operand, kinds: Kinds) -> Value {
        if kinds.has(Kinds::FLOAT) && matches!(term, Operand::Constant(_)) {
            self.give_up();
        }
        self.float(term, kinds)
    }

    /// The small integer that a float rounds to.
    fn rounded(&mut self, function: Unary, value: Value) -> Value {
        let (size, limit) = (op!(self.code, fabs(value)), op!(self.code, f64const((1u64 << 52) as f64)));
        self.guard(Condition::Floats(FloatCC::LessThan, size, limit));
        let whole = match function {
            Unary::Floor => op!(self.code, floor(value)),
            Unary::Ceiling => op!(self.code, ceil(value)),
            Unary::Round | Unary::Integer => {
                // Which way a half goes depends on the flag `iso`, so it is left to the interpreter.
                let nearest = op!(self.code, nearest(value));
                let (error, half) =
                    (op!(self.code, fsub(nearest, value)), op!(self.code, f64const(0.499_999)));
                let error = op!(self.code, fabs(error));
                self.guard(Condition::Floats(FloatCC::LessThan, error, half));
                nearest
            }
            _ => value,
        };
        let integer = op!(self.code, fcvt_to_sint_sat(I64, whole));
        self.tagged(integer)
    }

    fn finite(&mut self, result: Value) -> Operand {
        // The difference is not a number exactly if the result is not finite.
        let difference = op!(self.code, fsub(result, result));
        self.guard(Condition::Floats(FloatCC::Ordered, difference, difference));
        Operand::Float(result)
    }

    /// Tries small integers if any have been seen, then a helper. Both give a word.
    pub fn small_or_helper(
        &mut self,
        (left, right): (Operand, Operand),
        may_be_small: bool,
        small: impl FnOnce(&mut Self, Block) -> Value,
        helper: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        if !may_be_small {
            return helper(self);
        }
        let (start, slow, done) = (self.code.block, self.code.new_block(), self.code.new_block());
        let are_small = self.are_small(left, right);
        self.code.jump_if(!are_small, slow, &[]);
        let values = [small(self, slow), self.top(Tag::Reference)];
        self.code.jump(done, &values);
        self.code.block = Some(slow);
        let values = [helper(self), self.top(Tag::Reference)];
        self.code.jump(done, &values);
        self.code.meet(done, start);
        let (result, heap) = (self.code.parameter(done), self.code.parameter(done));
        self.set_heap(heap);
        result
    }

    /// Calls a helper that evaluates its operands. Going back to a checkpoint must not draw a random
    /// number again, so either the checkpoint is given up or the operands are guessed to be numbers.
    fn call_evaluator(
        &mut self,
        helper: *const (),
        operands: &[Operand],
        detail: Option<u64>,
        may_draw: bool,
    ) -> Value {
        let mut values: Vec<Value> = operands.iter().map(|&operand| self.word(operand)).collect();
        if may_draw && self.path.attempts.is_empty() {
            self.path.checkpoint = None;
        } else {
            // Small integers and boxes have these bits of their tags in common.
            let bits = Tag::Integer as i64 & Tag::Boxed as i64;
            let all = values[1..].iter().fold(values[0], |all, &value| op!(self.code, band(all, value)));
            let common = self.code.and(all, bits);
            let are_values = self.code.compare(IntCC::Equal, common, bits as u64);
            self.guard(are_values);
        }
        values.extend(detail.map(|detail| self.code.word(detail)));
        self.call_helper(helper, &values)
    }

    fn number(&mut self, word: Value, fact: Fact) -> Operand {
        self.path.learn_at_least(Operand::Word(word), fact);
        Operand::Word(word)
    }

    pub fn binary(&mut self, function: Binary, left: Operand, right: Operand, seen: Seen) -> Operand {
        let (left, right) = self.follow_both(left, right, seen);
        match Method::of_binary(function, seen) {
            Method::Small => {
                self.require_small(left, right);
                let exit = self.exit_block();
                let result = self.small_binary(function, left, right, exit);
                self.number(result, Fact::Tagged(Tag::Integer))
            }
            Method::Float => {
                let (left, right) =
                    (self.float_as_seen(left, seen.left), self.float_as_seen(right, seen.right));
                let result = match function {
                    Binary::Add => op!(self.code, fadd(left, right)),
                    Binary::Subtract => op!(self.code, fsub(left, right)),
                    Binary::Multiply => op!(self.code, fmul(left, right)),
                    _ => op!(self.code, fdiv(left, right)),
                };
                self.finite(result)
            }
            Method::General => {
                let result = self.small_or_helper(
                    (left, right),
                    seen.left.has(Kinds::SMALL) && seen.right.has(Kinds::SMALL),
                    |this, slow| this.small_binary(function, left, right, slow),
                    |this| {
                        this.call_evaluator(
                            helpers::binary as _,
                            &[left, right],
                            Some(function as u64),
                            has_expressions(seen),
                        )
                    },
                );
                self.number(result, Fact::Bound)
            }
        }
    }

    pub fn unary(&mut self, function: Option<Unary>, operand: Operand, seen: Seen) -> Operand {
        let operand = self.follow(operand, seen.left);
        match (Method::of_unary(function, seen), function) {
            (Method::Small, _) => {
                self.require_tag(operand, Tag::Integer);
                let exit = self.exit_block();
                let result = self.small_unary(function, operand, exit);
                self.number(result, Fact::Tagged(Tag::Integer))
            }
            (Method::Float, None) => {
                self.float_as_seen(operand, seen.left);
                operand
            }
            (
                Method::Float,
                Some(
                    function @ (Unary::Truncate
                    | Unary::Floor
                    | Unary::Ceiling
                    | Unary::Round
                    | Unary::Integer),
                ),
            ) => {
                let value = self.float_as_seen(operand, seen.left);
                let result = self.rounded(function, value);
                self.number(result, Fact::Tagged(Tag::Integer))
            }
            (Method::Float, Some(function)) => {
                let value = self.float_as_seen(operand, seen.left);
                let result = match (function, helpers::on_float(function)) {
                    (_, Some(direct)) => self.code.call_on_float(direct, value),
                    (Unary::Negate, _) => op!(self.code, fneg(value)),
                    (Unary::Absolute, _) => op!(self.code, fabs(value)),
                    (Unary::SquareRoot, _) => op!(self.code, sqrt(value)),
                    _ => value,
                };
                self.finite(result)
            }
            (Method::General, _) => {
                let result = self.small_or_helper(
                    (operand, operand),
                    seen.left.has(Kinds::SMALL),
                    |this, slow| this.small_unary(function, operand, slow),
                    |this| {
                        let helper = function.map_or(helpers::evaluate as *const (), |_| helpers::unary as _);
                        let may_draw = has_expressions(seen) || function == Some(Unary::Random);
                        this.call_evaluator(
                            helper,
                            &[operand],
                            function.map(|function| function as u64),
                            may_draw,
                        )
                    },
                );
                self.number(result, Fact::Bound)
            }
        }
    }

    pub fn compare_small(&mut self, outcomes: Outcomes, left: Operand, right: Operand) -> Condition {
        let code = match outcomes.and(Outcomes::ORDERED) {
            Outcomes::LESS => IntCC::SignedLessThan,
            Outcomes::EQUAL => IntCC::Equal,
            Outcomes::GREATER => IntCC::SignedGreaterThan,
            Outcomes::ORDERED => return Condition::Known(true),
            Outcomes(0) => return Condition::Known(false),
            two => return !self.compare_small(two.negated(), left, right),
        };
        Condition::Words(code, self.word(left), self.word(right))
    }

    fn compare_floats(outcomes: Outcomes, left: Value, right: Value) -> Condition {
        const AT_MOST: Outcomes = Outcomes::LESS.or(Outcomes::EQUAL);
        const AT_LEAST: Outcomes = AT_MOST.mirrored();
        let code = match outcomes {
            Outcomes(0) => return Condition::Known(false),
            Outcomes::LESS => FloatCC::LessThan,
            Outcomes::EQUAL => FloatCC::Equal,
            Outcomes::GREATER => FloatCC::GreaterThan,
            AT_MOST => FloatCC::LessThanOrEqual,
            AT_LEAST => FloatCC::GreaterThanOrEqual,
            Outcomes::ORDERED => FloatCC::Ordered,
            _ if outcomes.and(Outcomes::UNORDERED).0 == 0 => FloatCC::OrderedNotEqual,
            _ => return !Self::compare_floats(outcomes.negated(), left, right),
        };
        Condition::Floats(code, left, right)
    }

    pub fn compare(
        &mut self,
        comparison: Comparison,
        outcomes: Outcomes,
        (left, right): (Operand, Operand),
        seen: Seen,
    ) -> Condition {
        let (left, right) = self.follow_both(left, right, seen);
        match comparison.method(seen) {
            Method::Small => {
                self.require_small(left, right);
                self.compare_small(outcomes, left, right)
            }
            Method::Float => {
                let (left, right) =
                    (self.float_as_seen(left, seen.left), self.float_as_seen(right, seen.right));
                Self::compare_floats(outcomes, left, right)
            }
            Method::General => {
                let result = self.small_or_helper(
                    (left, right),
                    seen.left.has(Kinds::SMALL) && seen.right.has(Kinds::SMALL),
                    |this, _| {
                        let holds = this.compare_small(outcomes, left, right);
                        let (yes, no) = (this.code.word(helpers::TRUE), this.code.word(helpers::FALSE));
                        this.code.select(holds, yes, no)
                    },
                    |this| {
                        let outcomes = u64::from(outcomes.0);
                        if comparison == Comparison::Values {
                            return this.call_evaluator(
                                helpers::compare as _,
                                &[left, right],
                                Some(outcomes),
                                has_expressions(seen),
                            );
                        }
                        let values = [this.word(left), this.word(right), this.code.word(outcomes)];
                        this.call_helper(helpers::order as _, &values)
                    },
                );
                self.is_true(result)
            }
        }
    }
}
