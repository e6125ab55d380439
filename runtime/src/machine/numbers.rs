//! The arithmetic of the instructions: small integers and floats at once, the rest in general.

use super::Machine;
use crate::arithmetic::{Binary, Unary};
use crate::code::Outcomes;
use crate::error::Signal;
use crate::term::{Cell, Tag};

/// The result for two small integers, if it is a small integer too.
#[inline(always)]
pub fn on_small(function: Binary, left: Cell, right: Cell) -> Option<Cell> {
    if !left.both_small(right) {
        return None;
    }
    const TAG: i64 = Tag::Integer as i64;
    let tagged = |value: i64| Cell(value as u64);
    let (first, second) = (left.small_value(), right.small_value());
    match function {
        Binary::Add => (left.0 as i64).checked_add(right.0 as i64 - TAG).map(tagged),
        Binary::Subtract => (left.0 as i64).checked_sub(right.0 as i64 - TAG).map(tagged),
        Binary::Multiply => first.checked_mul(right.0 as i64 - TAG).map(|product| tagged(product + TAG)),
        Binary::IntegerDivide if second > 0 => Some(Cell::small(first / second)),
        Binary::Modulo if second > 0 => Some(Cell::small(first.rem_euclid(second))),
        Binary::FloorDivide if second > 0 => Some(Cell::small(first.div_euclid(second))),
        Binary::Remainder if second > 0 => Some(Cell::small(first % second)),
        Binary::BitAnd => Some(Cell(left.0 & right.0)),
        Binary::BitOr => Some(Cell(left.0 | right.0)),
        Binary::BitXor => Some(Cell::small(first ^ second)),
        Binary::Minimum => Some(Cell::small(first.min(second))),
        Binary::Maximum => Some(Cell::small(first.max(second))),
        Binary::ShiftRight if (0..64).contains(&second) => Some(Cell::small(first >> second)),
        Binary::ShiftLeft if (0..60).contains(&second) => {
            first.checked_mul(8 << second).map(|shifted| tagged(shifted + TAG))
        }
        _ => None,
    }
}

#[inline(always)]
pub fn on_one_small(function: Unary, operand: Cell) -> Option<Cell> {
    let value = operand.as_small().filter(|&value| value != Cell::MIN_INTEGER)?;
    match function {
        Unary::Negate => Some(Cell::small(-value)),
        Unary::Absolute => Some(Cell::small(value.abs())),
        Unary::Complement => Some(Cell::small(!value)),
        _ => None,
    }
}

/// Two resolved numbers as floats, if one is a float and the other converts exactly.
#[inline(always)]
pub fn as_floats(left: Cell, right: Cell) -> Option<(f64, f64)> {
    let exact =
        |cell: Cell| cell.as_small().filter(|value| value.unsigned_abs() < 1 << 53).map(|value| value as f64);
    match (left.as_float(), right.as_float()) {
        (Some(left), Some(right)) => Some((left, right)),
        (Some(left), None) => Some((left, exact(right)?)),
        (None, Some(right)) => Some((exact(left)?, right)),
        (None, None) => None,
    }
}

impl Machine {
    #[inline(never)]
    pub(crate) fn compute_binary(&self, function: Binary, left: Cell, right: Cell) -> Result<Cell, Signal> {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if let Some((left, right)) = as_floats(left, right) {
            let result = match function {
                Binary::Add => left + right,
                Binary::Subtract => left - right,
                Binary::Multiply => left * right,
                Binary::Divide => left / right,
                _ => f64::NAN,
            };
            if result.is_finite() {
                return Ok(self.float(result));
            }
        }
        match on_small(function, left, right) {
            Some(result) => Ok(result),
            None => self.apply_binary(function, left, right),
        }
    }

    #[inline(never)]
    pub(crate) fn compute_comparison(
        &self,
        outcomes: Outcomes,
        left: Cell,
        right: Cell,
    ) -> Result<bool, Signal> {
        let (left, right) = (self.resolve(left), self.resolve(right));
        let ordering = match as_floats(left, right) {
            Some((left, right)) => left.partial_cmp(&right),
            None => self.compare_numbers(self.evaluate(left)?, self.evaluate(right)?),
        };
        Ok(ordering.map_or(outcomes.and(Outcomes::UNORDERED).0 != 0, |ordering| outcomes.admits(ordering)))
    }
}
