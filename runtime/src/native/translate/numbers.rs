//! Choosing how to do an operation: on small integers, on floats, or by the general routines.

use super::Translator;
use super::path::{Fact, Operand};
use crate::arithmetic::{Binary, Unary};
use crate::code::Outcomes;
use crate::native::emit::{Condition, op};
use crate::native::helpers;
use crate::native::observe::{Kinds, Results, Seen};
use crate::term::Tag;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};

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
    pub fn follow_both(&mut self, left: Operand, right: Operand, seen: Seen) -> (Operand, Operand) {
        let first = self.follow(left, seen.left);
        (first, if left == right { first } else { self.follow(right, seen.right) })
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
