//! Numbers off the heap, so that intermediate results leave no garbage, and their conversions.

use crate::error::Signal;
use crate::machine::Machine;
use crate::term::{Cell, View};
use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign};
use std::cmp::Ordering;

#[derive(Clone, Debug)]
pub(super) enum Number {
    Word(i64),
    /// Never a value that fits a word.
    Big(IBig),
    Float(f64),
}

pub(super) type Value = Result<Number, Signal>;

impl From<IBig> for Number {
    fn from(value: IBig) -> Number {
        i64::try_from(&value).map_or(Number::Big(value), Number::Word)
    }
}

impl Number {
    /// The integer equal to a finite float without a fraction.
    pub fn from_whole_float(value: f64) -> Number {
        const FRACTION_BITS: u64 = 52;
        const BIAS: u64 = 1023;
        if value.abs() < i64::MAX as f64 {
            return Number::Word(value as i64);
        }
        let bits = value.abs().to_bits();
        let mantissa = (bits & ((1 << FRACTION_BITS) - 1)) | (1 << FRACTION_BITS);
        let magnitude = IBig::from(mantissa) << ((bits >> FRACTION_BITS) - BIAS - FRACTION_BITS) as usize;
        Number::from(if value < 0.0 { -magnitude } else { magnitude })
    }

    /// What it takes besides itself.
    #[inline]
    pub fn bytes(&self) -> usize {
        if let Number::Big(value) = self { size_of_val(value.as_sign_words().1) } else { 0 }
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Number::Float(_))
    }

    pub fn is_nan(&self) -> bool {
        matches!(self, Number::Float(value) if value.is_nan())
    }

    /// Exact, also between an integer and a float. `None` if either is not a number.
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Word(left), Number::Word(right)) => Some(left.cmp(right)),
            (Number::Big(left), Number::Big(right)) => Some(left.cmp(right)),
            (Number::Float(left), Number::Float(right)) => left.partial_cmp(right),
            (Number::Big(left), Number::Word(_)) => Some(left.cmp(&IBig::ZERO)),
            (Number::Float(left), _) if !left.is_finite() => left.partial_cmp(&0.0),
            (Number::Float(left), _) => {
                let whole = Number::from_whole_float(left.trunc()).compare(other)?;
                Some(whole.then(left.fract().partial_cmp(&0.0)?))
            }
            _ => other.compare(self).map(Ordering::reverse),
        }
    }
}

/// The bits of an integer's magnitude.
pub(super) fn bit_length(value: &IBig) -> usize {
    let words = value.as_sign_words().1;
    words.last().map_or(0, |top| (words.len() - 1) * u64::BITS as usize + top.bit_len())
}

pub(super) fn is_negative(value: &IBig) -> bool {
    value.sign() == Sign::Negative
}

impl Machine {
    /// Compares two resolved numbers by their exact values. `None` if either is not a number.
    pub fn compare_numbers(&self, left: Cell, right: Cell) -> Option<Ordering> {
        if left.both_small(right) {
            return Some(left.small_value().cmp(&right.small_value()));
        }
        self.as_number(left)?.compare(&self.as_number(right)?)
    }

    #[inline]
    pub(super) fn as_number(&self, term: Cell) -> Option<Number> {
        if let Some(value) = term.as_small() {
            return Some(Number::Word(value));
        }
        if let Some(value) = term.as_float() {
            return Some(Number::Float(value));
        }
        match term.is_integer().then(|| self.view(term))? {
            View::BigInteger(value) => Some(Number::from(value)),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn number(&self, number: &Number) -> Cell {
        match number {
            Number::Word(value) => self.integer(*value),
            Number::Big(value) => self.big_integer(value),
            Number::Float(value) => self.float(*value),
        }
    }

    pub(super) fn integer_operand(&self, number: Number) -> Result<IBig, Signal> {
        match number {
            Number::Word(value) => Ok(IBig::from(value)),
            Number::Big(value) => Ok(value),
            Number::Float(value) => Err(self.type_error("integer", self.float(value))),
        }
    }

    /// An integer operand that is at least zero or at least one.
    pub(super) fn operand_from(&self, least: u8, number: Number) -> Result<IBig, Signal> {
        let value = self.integer_operand(number)?;
        if value >= IBig::from(least) {
            return Ok(value);
        }
        let domain = if least == 0 { "not_less_than_zero" } else { "not_less_than_one" };
        Err(self.domain_error(domain, self.big_integer(&value)))
    }

    #[inline]
    pub(super) fn float_operand(&self, number: &Number) -> Result<f64, Signal> {
        match number {
            Number::Word(value) => Ok(*value as f64),
            Number::Float(value) => Ok(*value),
            Number::Big(value) => Some(value.to_f64().value())
                .filter(|value| value.is_finite())
                .ok_or_else(|| self.evaluation_error("float_overflow")),
        }
    }

    /// Infinities and NaNs may pass through a function, but may not arise in one.
    #[inline]
    pub(super) fn float_result(&self, result: f64, operands: &[f64]) -> Value {
        if result.is_nan() && !operands.iter().any(|operand| operand.is_nan()) {
            Err(self.undefined())
        } else if result.is_infinite() && operands.iter().all(|operand| operand.is_finite()) {
            Err(self.evaluation_error("float_overflow"))
        } else {
            Ok(Number::Float(result))
        }
    }

    /// Refuses an integer too large for the memory limit, counting the room to compute it.
    pub(super) fn reserve_bits(&self, bits: usize) -> Result<(), Signal> {
        const WORKING_COPIES: usize = 4;
        self.reserve(bits / u8::BITS as usize * WORKING_COPIES)
    }

    pub(super) fn undefined(&self) -> Signal {
        self.evaluation_error("undefined")
    }

    pub(super) fn zero_divisor(&self) -> Signal {
        self.evaluation_error("zero_divisor")
    }
}
