//! Arithmetic on floats without their boxes.

use super::Translator;
use super::path::{Fact, Operand};
use crate::arithmetic::Unary;
use crate::code::Outcomes;
use crate::native::emit::{Condition, op};
use crate::native::observe::Kinds;
use crate::native::stubs::cells;
use crate::term::{Cell, Tag};
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};

impl Translator<'_> {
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
    pub fn float_as_seen(&mut self, term: Operand, kinds: Kinds) -> Value {
        if kinds.has(Kinds::FLOAT) && matches!(term, Operand::Constant(_)) {
            self.give_up();
        }
        self.float(term, kinds)
    }

    /// The small integer that a float rounds to.
    pub fn rounded(&mut self, function: Unary, value: Value) -> Value {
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

    pub fn finite(&mut self, result: Value) -> Operand {
        // The difference is not a number exactly if the result is not finite.
        let difference = op!(self.code, fsub(result, result));
        self.guard(Condition::Floats(FloatCC::Ordered, difference, difference));
        Operand::Float(result)
    }

    pub fn compare_floats(outcomes: Outcomes, left: Value, right: Value) -> Condition {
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
}
