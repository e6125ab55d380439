//! Arithmetic on small integers, mostly without taking their tags off.

use super::Translator;
use super::path::{Fact, Operand};
use crate::arithmetic::{Binary, Unary};
use crate::code::Outcomes;
use crate::native::emit::{Condition, op};
use crate::term::{Cell, Tag};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};

const TAG: i64 = Tag::Integer as i64;
const TAG_BITS: i64 = 3;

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

    pub fn untagged(&mut self, small: Operand) -> Value {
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

    pub fn require_within(&mut self, small: Operand, range: std::ops::Range<i64>, slow: Block) {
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
    pub fn small_binary(&mut self, function: Binary, left: Operand, right: Operand, slow: Block) -> Value {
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
    pub fn small_unary(&mut self, function: Option<Unary>, operand: Operand, slow: Block) -> Value {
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
}
