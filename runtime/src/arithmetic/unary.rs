//! Functions of one operand.

use super::functions::{Binary, Unary};
use super::number::{Number, Value, bit_length, is_negative};

use crate::error::Signal;
use crate::machine::Machine;
use dashu_int::IBig;
use dashu_int::ops::{Abs, UnsignedAbs};
use std::f64::consts::{LN_2, LOG10_2};

impl Machine {
    pub(super) fn unary(&self, function: Unary, operand: Number) -> Value {
        let count = |count: usize| Number::Word(count as i64);
        match function {
            Unary::Identity => Ok(operand),
            Unary::Negate => self.of_same_type(operand, |value| -value, |value| -value),
            Unary::Absolute => self.of_same_type(operand, Abs::abs, f64::abs),
            Unary::Sign => self.of_same_type(
                operand,
                |value| value.signum(),
                |value| if value == 0.0 { 0.0 } else { value.signum() },
            ),
            Unary::Float => self.float_operand(&operand).map(Number::Float),
            Unary::Integer => self.rounded(operand, f64::round),
            Unary::Round if self.engine.flags.is_iso() => {
                self.rounded(self.strictly_float(operand)?, round_halves_up)
            }
            Unary::Round => self.rounded(operand, f64::round),
            Unary::Truncate => self.rounded(self.strictly_float(operand)?, f64::trunc),
            Unary::Floor => self.rounded(self.strictly_float(operand)?, f64::floor),
            Unary::Ceiling => self.rounded(self.strictly_float(operand)?, f64::ceil),
            Unary::IntegerPart => self.of_same_type(self.strictly_float(operand)?, |value| value, f64::trunc),
            Unary::FractionalPart => {
                self.of_same_type(self.strictly_float(operand)?, |_| IBig::ZERO, f64::fract)
            }
            Unary::Complement => Ok(Number::from(!self.integer_operand(operand)?)),
            Unary::Successor => {
                self.binary(Binary::Add, self.integer_operand(operand)?.into(), Number::Word(1))
            }
            Unary::HighestBit => Ok(count(bit_length(&self.operand_from(1, operand)?) - 1)),
            Unary::LowestBit => Ok(count(self.operand_from(1, operand)?.trailing_zeros().unwrap_or(0))),
            Unary::CountBits => Ok(count(self.operand_from(0, operand)?.unsigned_abs().count_ones())),
            Unary::Random => {
                self.require_leftmost()?;
                Ok(Number::from(self.engine.globals.random.below(&self.operand_from(1, operand)?)))
            }
            Unary::Logarithm => self.natural_logarithm(operand).map(Number::Float),
            Unary::Logarithm2 => self.logarithm(operand, f64::log2, 1.0).map(Number::Float),
            Unary::Logarithm10 => self.logarithm(operand, f64::log10, LOG10_2).map(Number::Float),
            Unary::SquareRoot => self.real(operand, f64::sqrt),
            Unary::Exponential => self.real(operand, f64::exp),
            Unary::Sine => self.real(operand, f64::sin),
            Unary::Cosine => self.real(operand, f64::cos),
            Unary::Tangent => self.real(operand, f64::tan),
            Unary::Cotangent => {
                self.real(operand, |value| if value == 0.0 { f64::NAN } else { value.tan().recip() })
            }
            Unary::ArcSine => self.real(operand, f64::asin),
            Unary::ArcCosine => self.real(operand, f64::acos),
            Unary::ArcTangent => self.real(operand, f64::atan),
            Unary::ArcCotangent => self.real(operand, |value| value.recip().atan()),
            Unary::HyperbolicSine => self.real(operand, f64::sinh),
            Unary::HyperbolicCosine => self.real(operand, f64::cosh),
            Unary::HyperbolicTangent => self.real(operand, f64::tanh),
            Unary::AreaSine => self.real(operand, f64::asinh),
            Unary::AreaCosine => self.real(operand, f64::acosh),
            Unary::AreaTangent => self.real(operand, f64::atanh),
            Unary::AreaCotangent => self.real(operand, |value| value.recip().atanh()),
            Unary::ErrorFunction => self.real(operand, libm::erf),
            Unary::ComplementaryError => self.real(operand, libm::erfc),
            Unary::LogGamma => self.real(operand, libm::lgamma),
        }
    }

    fn of_same_type(&self, operand: Number, on_integer: fn(IBig) -> IBig, on_float: fn(f64) -> f64) -> Value {
        match operand {
            Number::Float(value) => self.float_result(on_float(value), &[value]),
            _ => Ok(Number::from(on_integer(self.integer_operand(operand)?))),
        }
    }

    fn real(&self, operand: Number, function: fn(f64) -> f64) -> Value {
        let value = self.float_operand(&operand)?;
        self.float_result(function(value), &[value])
    }

    /// ISO defines rounding for floats only.
    fn strictly_float(&self, operand: Number) -> Value {
        if !operand.is_float() && self.engine.flags.is_iso() {
            return Err(self.type_error("float", self.number(&operand)));
        }
        Ok(operand)
    }

    fn rounded(&self, operand: Number, round: fn(f64) -> f64) -> Value {
        match operand {
            Number::Float(value) if value.is_finite() => Ok(Number::from_whole_float(round(value))),
            Number::Float(_) => Err(self.undefined()),
            _ => Ok(operand),
        }
    }

    pub(super) fn natural_logarithm(&self, operand: Number) -> Result<f64, Signal> {
        self.logarithm(operand, f64::ln, LN_2)
    }

    /// An integer beyond the range of floats is scaled down first; `of_two` is the logarithm of 2.
    fn logarithm(&self, operand: Number, function: fn(f64) -> f64, of_two: f64) -> Result<f64, Signal> {
        const KEPT_BITS: usize = 1000;
        let (value, halvings) = match operand {
            Number::Big(value) if is_negative(&value) => return Err(self.undefined()),
            Number::Big(value) => {
                let halvings = bit_length(&value).saturating_sub(KEPT_BITS);
                ((value >> halvings).to_f64().value(), halvings)
            }
            _ => (self.float_operand(&operand)?, 0),
        };
        if value == 0.0 && !self.engine.flags.is_iso() {
            return Err(self.evaluation_error("float_overflow"));
        }
        if value <= 0.0 { Err(self.undefined()) } else { Ok(function(value) + halvings as f64 * of_two) }
    }
}

/// The floor of `value + 1/2`, without the error of that addition.
fn round_halves_up(value: f64) -> f64 {
    if value.fract() == -0.5 { value.ceil() } else { value.round() }
}
