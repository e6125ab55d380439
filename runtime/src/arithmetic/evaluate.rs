//! The walk over an expression.

use super::functions::{Binary, Constant, Unary};
use super::number::{Number, Value};

use crate::error::Signal;
use crate::machine::Machine;
use crate::machine::numbers::on_small;
use crate::term::{Atom, Cell, Functor, Tag, View};
use smallvec::SmallVec;
use std::time::{SystemTime, UNIX_EPOCH};

/// How deep `evaluate_small` may go on the native stack.
const SHALLOW_DEPTH: u32 = 4;

/// A function that waits for the value being computed.
enum Waiting {
    Only(Unary),
    Left(Binary, Cell),
    Right(Binary, Number),
    /// A `powm/3`, and the operands that it has so far.
    ModularPower(Cell, Vec<Number>),
}

impl Machine {
    pub fn evaluate(&self, expression: Cell) -> Result<Cell, Signal> {
        self.evaluate_for("is", expression)
    }

    /// As `evaluate`, for the binary predicate that errors are to name.
    pub fn evaluate_for(&self, predicate: &str, expression: Cell) -> Result<Cell, Signal> {
        let expression = self.resolve(expression);
        if expression.is_number() {
            return Ok(expression);
        }
        if let Some(value) = self.evaluate_small(expression, SHALLOW_DEPTH) {
            return Ok(value);
        }
        let value =
            self.walk_expression(expression).map_err(|signal| self.in_context(signal, predicate, 2))?;
        self.result(&value)
    }

    /// Many large results may come between two safepoints.
    #[inline]
    fn result(&self, value: &Number) -> Result<Cell, Signal> {
        self.hold(value, &mut 0).map(|()| self.number(value))
    }

    /// The value of a shallow expression in the commonest functions, if all in it are small integers.
    fn evaluate_small(&self, term: Cell, depth: u32) -> Option<Cell> {
        let header = term.is(Tag::Structure).then(|| term.untag(Tag::Structure).read().header_functor())?;
        let function = match (header.name(), header.arity()) {
            (Atom::PLUS, 2) => Binary::Add,
            (Atom::MINUS, 2) => Binary::Subtract,
            (Atom::TIMES, 2) => Binary::Multiply,
            (Atom::DOUBLE_SLASH, 2) => Binary::IntegerDivide,
            (Atom::MOD, 2) => Binary::Modulo,
            _ => return None,
        };
        let operand = |index| match self.argument(term, index) {
            small if small.is(Tag::Integer) => Some(small),
            other => self.evaluate_small(other, depth.checked_sub(1)?),
        };
        on_small(function, operand(0)?, operand(1)?)
    }

    pub fn apply_unary(&self, function: Unary, operand: Cell) -> Result<Cell, Signal> {
        self.result(&self.unary_in_context(function, self.value_of(operand)?)?)
    }

    pub fn apply_binary(&self, function: Binary, left: Cell, right: Cell) -> Result<Cell, Signal> {
        self.result(&self.binary_in_context(function, self.value_of(left)?, self.value_of(right)?)?)
    }

    #[inline]
    fn value_of(&self, expression: Cell) -> Value {
        match self.as_number(self.resolve(expression)) {
            Some(number) => Ok(number),
            None => self.walk_expression(expression).map_err(|signal| self.in_context(signal, "is", 2)),
        }
    }

    #[inline]
    fn unary_in_context(&self, function: Unary, operand: Number) -> Value {
        self.unary(function, operand).map_err(|signal| self.in_context(signal, function.name(), 1))
    }

    #[inline]
    fn binary_in_context(&self, function: Binary, left: Number, right: Number) -> Value {
        self.binary(function, left, right).map_err(|signal| self.in_context(signal, function.name(), 2))
    }

    fn walk_expression(&self, expression: Cell) -> Value {
        /// An expression that nests this deep is checked, once, for cycles.
        const SUSPICIOUS_DEPTH: usize = 1 << 14;
        let mut waiting: SmallVec<[Waiting; 8]> = SmallVec::new();
        let mut unchecked_depth = SUSPICIOUS_DEPTH;
        // Each mention of a big integer is a copy of it.
        let mut waiting_bytes = 0;
        let mut term = self.resolve(expression);
        loop {
            while term.is(Tag::Structure) {
                waiting.push(self.function_of(term)?);
                self.toil()?;
                term = self.argument(term, 0);
                if waiting.len() > unchecked_depth {
                    if !self.is_acyclic(expression) {
                        return Err(self.type_error("expression", expression));
                    }
                    unchecked_depth = usize::MAX;
                }
            }
            let mut value = self.as_number(term).map_or_else(|| self.leaf_value(term), Ok)?;
            loop {
                value = match waiting.pop() {
                    None => return Ok(value),
                    Some(Waiting::Only(function)) => self.unary_in_context(function, value)?,
                    Some(Waiting::Right(function, left)) => {
                        waiting_bytes -= left.bytes();
                        self.binary_in_context(function, left, value)?
                    }
                    Some(Waiting::ModularPower(structure, mut operands)) => {
                        self.hold(&value, &mut waiting_bytes)?;
                        operands.push(value);
                        match <[Number; 3]>::try_from(operands) {
                            Ok(operands) => {
                                waiting_bytes -= operands.iter().map(Number::bytes).sum::<usize>();
                                self.modular_power(operands)?
                            }
                            Err(operands) => {
                                term = self.argument(structure, operands.len());
                                waiting.push(Waiting::ModularPower(structure, operands));
                                break;
                            }
                        }
                    }
                    Some(Waiting::Left(function, right)) => match right.as_small() {
                        Some(right) => self.binary_in_context(function, value, Number::Word(right))?,
                        None => {
                            self.hold(&value, &mut waiting_bytes)?;
                            waiting.push(Waiting::Right(function, value));
                            term = right;
                            break;
                        }
                    },
                };
            }
        }
    }

    /// Counts an operand that must wait for another.
    #[inline]
    fn hold(&self, operand: &Number, total: &mut usize) -> Result<(), Signal> {
        if let bytes @ 1.. = operand.bytes() {
            *total += bytes;
            self.reserve(*total)?;
        }
        Ok(())
    }

    #[inline]
    fn function_of(&self, structure: Cell) -> Result<Waiting, Signal> {
        let functor = structure.untag(Tag::Structure).read().header_functor();
        let with_right = |function| Waiting::Left(function, self.argument(structure, 1));
        let function = match (functor.name(), functor.arity()) {
            (Atom::PLUS, 2) => Some(with_right(Binary::Add)),
            (Atom::MINUS, 2) => Some(with_right(Binary::Subtract)),
            (Atom::TIMES, 2) => Some(with_right(Binary::Multiply)),
            (name, 2) => Binary::named(self.name(name)).map(with_right),
            (name, 1) => Unary::named(self.name(name)).map(Waiting::Only),
            (name, 3) if self.name(name) == "powm" => Some(Waiting::ModularPower(structure, Vec::new())),
            _ => None,
        };
        function.ok_or_else(|| self.not_evaluable(functor))
    }

    fn not_evaluable(&self, functor: Functor) -> Signal {
        self.type_error("evaluable", self.indicator(functor))
    }

    /// The value of a constant, or of one character written as `"a"` or `[a]`.
    fn leaf_value(&self, term: Cell) -> Value {
        let code_of = |text: &str| text.parse::<char>().ok().map(|character| Number::Word(character as i64));
        match self.view(term) {
            View::Atom(name) => match Constant::named(self.name(name)) {
                Some(constant) => self.constant(constant),
                None => Err(self.not_evaluable(Functor::new(name, 0))),
            },
            View::String(text) => code_of(text).ok_or_else(|| self.type_error("[]", term)),
            View::Compound(_) if self.argument(term, 1) == Cell::NIL => {
                let item = self.argument(term, 0);
                let value = self.as_number(item).or_else(|| code_of(self.name(item.as_atom()?)));
                value.ok_or_else(|| self.expected("character", item))
            }
            View::Compound(functor) if self.engine.flags.is_iso() => Err(self.not_evaluable(functor)),
            _ => Err(self.expected("[]", term)),
        }
    }

    fn constant(&self, constant: Constant) -> Value {
        if constant.is_impure() {
            self.require_leftmost()?;
        }
        Ok(match constant {
            Constant::Pi => Number::Float(std::f64::consts::PI),
            Constant::Euler => Number::Float(std::f64::consts::E),
            Constant::Infinity => Number::Float(f64::INFINITY),
            Constant::NotANumber => Number::Float(f64::NAN),
            Constant::Epsilon => Number::Float(f64::EPSILON),
            Constant::MaxTagged => Number::Word(Cell::MAX_INTEGER),
            Constant::MinTagged => Number::Word(Cell::MIN_INTEGER),
            Constant::MaxInteger => Number::Word(i64::MAX),
            Constant::MinInteger => Number::Word(i64::MIN),
            Constant::RandomFloat => Number::Float(self.engine.globals.random.float()),
            Constant::CpuTime => Number::Float(processor_seconds()),
            Constant::RealTime => Number::Word(
                SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs() as i64),
            ),
        })
    }
}

pub fn processor_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call writes only to `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
