//! Arithmetic and tests, done in registers without building their terms.

use super::assembler::Label;
use super::generate::Generator;
use super::rule::{Term, Test};
use super::variables::Variables;
use crate::arithmetic::{Binary, Unary};
use crate::code::{Instruction, Register};
use crate::term::{Cell, Tag};

/// The last operation of an expression, waiting to be told where to put its result.
type Operation = Box<dyn FnOnce(Register) -> Instruction>;

fn small_integer(term: &Term) -> Option<Cell> {
    match *term {
        Term::Constant(value) if value.is(Tag::Integer) => Some(value),
        _ => None,
    }
}

impl Generator<'_> {
    pub fn evaluate(&mut self, result: &Term, expression: &Term, live_after: &Variables) {
        let operation = self.operation(expression).unwrap_or_else(|| {
            let from = self.operand(expression);
            Box::new(move |to| Instruction::Evaluate { to, from })
        });
        if let Some(variable) = self.as_new_variable(result) {
            self.keep_only(|other| live_after.contains(other));
            let to = self.assign(variable);
            self.emit(operation(to));
        } else {
            let to = self.temporary();
            self.emit(operation(to));
            self.match_term(to, result, live_after);
        }
    }

    /// A register that holds the expression's value, or a term that is still to be evaluated.
    fn value(&mut self, expression: &Term) -> Register {
        let Some(operation) = self.operation(expression) else { return self.operand(expression) };
        let to = self.temporary();
        self.emit(operation(to));
        to
    }

    fn operation(&mut self, expression: &Term) -> Option<Operation> {
        let Term::Compound(functor, operands) = expression else { return None };
        let name = self.engine.atoms.name(functor.name());
        match &operands[..] {
            [operand] => {
                let (function, from) = (Unary::named(name)?, self.value(operand));
                Some(Box::new(move |to| Instruction::Unary { function, to, from }))
            }
            [left, right] => Some(self.binary(Binary::named(name)?, left, right)),
            _ => None,
        }
    }

    fn binary(&mut self, function: Binary, left: &Term, right: &Term) -> Operation {
        let commutes = matches!(function, Binary::Add | Binary::Multiply);
        let (left, right) =
            if commutes && small_integer(left).is_some() { (right, left) } else { (left, right) };
        let left = self.value(left);
        if let Some(right) = small_integer(right) {
            return Box::new(move |to| match function {
                Binary::Add => Instruction::AddConstant { to, left, right },
                Binary::Subtract => Instruction::SubtractConstant { to, left, right },
                _ => Instruction::BinaryConstant { function, to, left, right },
            });
        }
        let right = self.value(right);
        Box::new(move |to| match function {
            Binary::Add => Instruction::Add { to, left, right },
            Binary::Subtract => Instruction::Subtract { to, left, right },
            Binary::Multiply => Instruction::Multiply { to, left, right },
            _ => Instruction::Binary { function, to, left, right },
        })
    }

    pub fn test(&mut self, test: &Test, Label(otherwise): Label) {
        let instruction = match *test {
            Test::Compare(outcomes, ref left, ref right) => match (small_integer(left), small_integer(right))
            {
                (_, Some(right)) => {
                    Instruction::CompareConstant { outcomes, left: self.value(left), otherwise, right }
                }
                (Some(constant), _) => Instruction::CompareConstant {
                    outcomes: outcomes.mirrored(),
                    left: self.value(right),
                    otherwise,
                    right: constant,
                },
                _ => Instruction::Compare {
                    outcomes,
                    left: self.value(left),
                    right: self.value(right),
                    otherwise,
                },
            },
            Test::Order(outcomes, ref left, ref right) => Instruction::TestOrder {
                outcomes,
                left: self.operand(left),
                right: self.operand(right),
                otherwise,
            },
            Test::Identical(expected, ref term, Term::Constant(value))
            | Test::Identical(expected, Term::Constant(value), ref term) => {
                Instruction::TestConstant { expected, from: self.operand(term), otherwise, value }
            }
            Test::Identical(expected, ref left, ref right) => Instruction::TestIdentical {
                expected,
                left: self.operand(left),
                right: self.operand(right),
                otherwise,
            },
            Test::Type(types, ref term) => {
                Instruction::TestType { types, from: self.operand(term), otherwise }
            }
            Test::Unify(ref term, value) => {
                Instruction::TestUnify { from: self.operand(term), otherwise, value }
            }
            Test::Argument(ref index, ref term, variable) => {
                let (index, from) = (self.operand(index), self.operand(term));
                Instruction::Argument { to: self.assign(variable), index, from, otherwise }
            }
        };
        self.emit(instruction);
        self.temporaries.clear();
    }
}
