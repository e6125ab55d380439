//! Powers, where the dialects differ most.

use super::number::{Number, Value, bit_length, is_negative};
use crate::error::Signal;
use crate::machine::Machine;
use dashu_int::IBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::{BitTest, UnsignedAbs};

impl Machine {
    pub(super) fn float_power(&self, base: Number, exponent: Number) -> Value {
        let (base, exponent) = (self.float_operand(&base)?, self.float_operand(&exponent)?);
        if base == 0.0 && exponent < 0.0 {
            return Err(self.negative_power_of_zero());
        }
        self.float_result(base.powf(exponent), &[base, exponent])
    }

    pub(super) fn integer_power(&self, base: Number, exponent: Number) -> Value {
        let (base, exponent) = self.integer_operands(base, exponent)?;
        if exponent.is_zero() || base == IBig::ONE {
            return Ok(Number::Word(1));
        }
        if base == IBig::NEG_ONE {
            return Ok(Number::Word(if exponent.unsigned_abs().bit(0) { -1 } else { 1 }));
        }
        if base.is_zero() {
            return if is_negative(&exponent) {
                Err(self.negative_power_of_zero())
            } else {
                Ok(Number::Word(0))
            };
        }
        if is_negative(&exponent) {
            if self.engine.flags.is_iso() {
                return Err(self.type_error("float", self.big_integer(&base)));
            }
            return self.float_power(base.into(), exponent.into());
        }
        let exponent = usize::try_from(&exponent).map_err(|_| Signal::OutOfMemory)?;
        let bits = bit_length(&base).saturating_mul(exponent);
        self.reserve_bits(bits)?;
        let half = bits / u64::BITS as usize / 2;
        Ok(Number::from(self.interruptibly(half.saturating_mul(half), move || base.pow(exponent))?))
    }

    pub(super) fn modular_power(&self, [base, exponent, modulus]: [Number; 3]) -> Value {
        let (base, exponent) = (self.operand_from(0, base)?, self.operand_from(0, exponent)?);
        let modulus = self.operand_from(1, modulus)?.unsigned_abs();
        if modulus.is_one() {
            return Ok(Number::Word(0));
        }
        /// The powers that a window over the exponent may keep.
        const KEPT_POWERS: usize = 64;
        self.reserve_bits(modulus.bit_len() * KEPT_POWERS)?;
        let words = modulus.as_words().len();
        let steps = (words * words)
            .saturating_mul(bit_length(&exponent) + 1)
            .saturating_add(words * base.as_sign_words().1.len());
        let power = move || ConstDivisor::new(modulus).reduce(base).pow(&exponent.unsigned_abs()).residue();
        Ok(Number::from(IBig::from(self.interruptibly(steps, power)?)))
    }

    fn negative_power_of_zero(&self) -> Signal {
        if self.engine.flags.is_iso() { self.undefined() } else { self.zero_divisor() }
    }
}
