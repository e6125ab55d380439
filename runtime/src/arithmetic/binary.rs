//! Functions of two operands.

use super::functions::Binary;
use super::number::{Number, Value, bit_length, is_negative};
use crate::error::Signal;
use crate::machine::Machine;
use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, DivRem, Gcd, UnsignedAbs};
use std::cmp::Ordering;

/// The result for two words, where it is a word and nothing is amiss.
#[inline]
fn on_words(function: Binary, left: i64, right: i64) -> Option<i64> {
    match function {
        Binary::Add => left.checked_add(right),
        Binary::Subtract => left.checked_sub(right),
        Binary::Multiply => left.checked_mul(right),
        Binary::IntegerDivide => left.checked_div(right),
        Binary::Remainder => left.checked_rem(right),
        Binary::FloorDivide if right > 0 => Some(left.div_euclid(right)),
        Binary::Modulo if right > 0 => Some(left.rem_euclid(right)),
        Binary::BitAnd => Some(left & right),
        Binary::BitOr => Some(left | right),
        Binary::BitXor => Some(left ^ right),
        Binary::IntegerPower => left.checked_pow(right.try_into().ok()?),
        _ => None,
    }
}

impl Machine {
    #[inline]
    pub(super) fn binary(&self, function: Binary, left: Number, right: Number) -> Value {
        if let (Number::Word(left), Number::Word(right)) = (&left, &right)
            && let Some(result) = on_words(function, *left, *right)
        {
            return Ok(Number::Word(result));
        }
        self.general_binary(function, left, right)
    }

    fn general_binary(&self, function: Binary, left: Number, right: Number) -> Value {
        let has_float = left.is_float() || right.is_float();
        match function {
            Binary::Add if has_float => self.on_floats(left, right, |left, right| left + right),
            Binary::Subtract if has_float => self.on_floats(left, right, |left, right| left - right),
            Binary::Multiply if has_float => self.on_floats(left, right, |left, right| left * right),
            Binary::Add => self.on_integers(left, right, |left, right| left + right),
            Binary::Subtract => self.on_integers(left, right, |left, right| left - right),
            Binary::Multiply => {
                let (left, right) = self.integer_operands(left, right)?;
                self.reserve_bits(bit_length(&left) + bit_length(&right))?;
                Ok(Number::from(self.in_product_time(left, right, |left, right| left * right)?))
            }
            Binary::Divide if has_float => {
                self.divide_floats(self.float_operand(&left)?, self.float_operand(&right)?)
            }
            Binary::Divide => self.divide_integers(left, right),
            Binary::IntegerDivide => self.division(left, right, |left, right| left / right),
            Binary::Remainder => self.division(left, right, |left, right| left % right),
            Binary::FloorDivide => self.division(left, right, |left, right| floor_division(left, right).0),
            Binary::Modulo => self.division(left, right, |left, right| floor_division(left, right).1),
            Binary::Minimum => Ok(extreme(Ordering::Less, left, right)),
            Binary::Maximum => Ok(extreme(Ordering::Greater, left, right)),
            Binary::Power if self.engine.flags.is_iso() => self.float_power(left, right),
            Binary::Power | Binary::IntegerPower if has_float => self.float_power(left, right),
            Binary::Power | Binary::IntegerPower => self.integer_power(left, right),
            Binary::BitAnd => self.on_integers(left, right, |left, right| left & right),
            Binary::BitOr => self.on_integers(left, right, |left, right| left | right),
            Binary::BitXor => self.on_integers(left, right, |left, right| left ^ right),
            Binary::ShiftLeft | Binary::ShiftRight => {
                let (value, distance) = self.integer_operands(left, right)?;
                self.shift_left(value, if function == Binary::ShiftLeft { distance } else { -distance })
            }
            Binary::Bit => {
                let (value, position) = (self.operand_from(0, left)?, self.operand_from(0, right)?);
                Ok(Number::Word(usize::try_from(&position).is_ok_and(|position| value.bit(position)).into()))
            }
            Binary::CommonDivisor => self.divisors(left, right, |left, right| common_divisor(&left, &right)),
            Binary::CommonMultiple => self.divisors(left, right, |left, right| {
                if left.is_zero() { left } else { (&left / common_divisor(&left, &right) * right).abs() }
            }),
            Binary::Angle if self.engine.flags.is_iso() => {
                self.on_floats(left, right, |y, x| if y == 0.0 && x == 0.0 { f64::NAN } else { y.atan2(x) })
            }
            Binary::Angle => self.on_floats(left, right, f64::atan2),
            Binary::Logarithm => {
                let base = self.natural_logarithm(left)?;
                self.divide_floats(self.natural_logarithm(right)?, base)
            }
            Binary::CopySign => self.on_floats(left, right, f64::copysign),
            Binary::NextToward => self.on_floats(left, right, |from, to| match from.partial_cmp(&to) {
                Some(Ordering::Less) => from.next_up(),
                Some(Ordering::Greater) => from.next_down(),
                Some(Ordering::Equal) => to,
                None => f64::NAN,
            }),
        }
    }

    pub(super) fn integer_operands(&self, left: Number, right: Number) -> Result<(IBig, IBig), Signal> {
        Ok((self.integer_operand(left)?, self.integer_operand(right)?))
    }

    fn on_integers(&self, left: Number, right: Number, function: fn(IBig, IBig) -> IBig) -> Value {
        let (left, right) = self.integer_operands(left, right)?;
        Ok(Number::from(function(left, right)))
    }

    /// For a function whose time may grow as the product of its operands' lengths.
    #[inline]
    fn in_product_time<T: Send + 'static>(
        &self,
        left: IBig,
        right: IBig,
        function: fn(IBig, IBig) -> T,
    ) -> Result<T, Signal> {
        let steps = left.as_sign_words().1.len().saturating_mul(right.as_sign_words().1.len());
        self.interruptibly(steps, move || function(left, right))
    }

    fn divisors(&self, left: Number, right: Number, function: fn(IBig, IBig) -> IBig) -> Value {
        let (left, right) = self.integer_operands(left, right)?;
        Ok(Number::from(self.in_product_time(left, right, function)?))
    }

    fn on_floats(&self, left: Number, right: Number, function: fn(f64, f64) -> f64) -> Value {
        let (left, right) = (self.float_operand(&left)?, self.float_operand(&right)?);
        self.float_result(function(left, right), &[left, right])
    }

    fn division(&self, left: Number, right: Number, function: fn(IBig, IBig) -> IBig) -> Value {
        let (left, right) = self.integer_operands(left, right)?;
        if right.is_zero() {
            return Err(self.zero_divisor());
        }
        Ok(Number::from(self.in_product_time(left, right, function)?))
    }

    fn divide_floats(&self, left: f64, right: f64) -> Value {
        if right == 0.0 && left.abs() > 0.0 {
            return Err(self.zero_divisor());
        }
        self.float_result(left / right, &[left, right])
    }

    fn divide_integers(&self, left: Number, right: Number) -> Value {
        let (left, right) = self.integer_operands(left, right)?;
        if right.is_zero() {
            return Err(self.zero_divisor());
        }
        if !self.engine.flags.is_iso() {
            let (quotient, remainder) = self.in_product_time(left.clone(), right.clone(), DivRem::div_rem)?;
            if remainder.is_zero() {
                return Ok(Number::from(quotient));
            }
        }
        self.float_result(ratio(left, right), &[])
    }

    fn shift_left(&self, value: IBig, distance: IBig) -> Value {
        let places = usize::try_from((&distance).unsigned_abs()).unwrap_or(usize::MAX);
        if is_negative(&distance) || value.is_zero() {
            let places = places.min(bit_length(&value));
            // The complement of a negative number is not negative, and shifts the same way.
            return Ok(Number::from(if is_negative(&value) { !(!value >> places) } else { value >> places }));
        }
        self.reserve_bits(places.saturating_add(bit_length(&value)))?;
        Ok(Number::from(value << places))
    }
}

/// The quotient rounded downwards, and its remainder.
fn floor_division(left: IBig, right: IBig) -> (IBig, IBig) {
    let (quotient, remainder) = left.div_rem(&right);
    if !remainder.is_zero() && is_negative(&remainder) != is_negative(&right) {
        (quotient - IBig::ONE, remainder + right)
    } else {
        (quotient, remainder)
    }
}

fn common_divisor(left: &IBig, right: &IBig) -> IBig {
    if left.is_zero() && right.is_zero() { IBig::ZERO } else { IBig::from(left.gcd(right)) }
}

/// The quotient as a float, even if the operands are beyond the range of floats.
fn ratio(left: IBig, right: IBig) -> f64 {
    const QUOTIENT_BITS: i64 = 66;
    let (dividend, divisor) = (left.to_f64().value(), right.to_f64().value());
    if dividend.is_finite() && divisor.is_finite() {
        return dividend / divisor;
    }
    let sign = if is_negative(&left) == is_negative(&right) { 1.0 } else { -1.0 };
    let exponent = bit_length(&left) as i64 - bit_length(&right) as i64 - QUOTIENT_BITS;
    let dividend = left.unsigned_abs() << (-exponent).max(0) as usize;
    let (mut quotient, remainder) = dividend.div_rem(right.unsigned_abs() << exponent.max(0) as usize);
    if !remainder.is_zero() {
        // So that a quotient just above a tie is not rounded as the tie.
        quotient.set_bit(0);
    }
    // In two steps, since the whole power of two may be out of range when the result is not.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    sign * quotient.to_f64().value() * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

/// The operand on the wanted side of the other. A NaN wins, and so does a float in a tie.
fn extreme(wanted: Ordering, left: Number, right: Number) -> Number {
    let is_left = match (left.compare(&right), &left, &right) {
        (None, ..) => left.is_nan(),
        (Some(Ordering::Equal), Number::Float(left), Number::Float(right)) => left.total_cmp(right) == wanted,
        (Some(Ordering::Equal), ..) => left.is_float(),
        (Some(ordering), ..) => ordering == wanted,
    };
    if is_left { left } else { right }
}
