//! The digits of `format/2`'s numeric directives. All are exact, and round half to even.

use dashu_int::IBig;
use std::iter::repeat_n;

/// No float has a digit other than zero further than this from the point.
const EXACT_DIGITS: usize = 1100;

/// Appends an integer divided by `10^decimals`, with a separator between the groups of its whole part.
pub fn scaled(text: &mut String, written: &str, decimals: usize, grouping: Option<(char, usize)>) {
    let digits = written.trim_start_matches('-');
    text.push_str(&written[..written.len() - digits.len()]);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    match grouping {
        _ if whole.is_empty() => text.push('0'),
        Some((separator, size @ 1..)) => {
            for (index, digit) in whole.chars().enumerate() {
                text.extend((index > 0 && (whole.len() - index).is_multiple_of(size)).then_some(separator));
                text.push(digit);
            }
        }
        _ => text.push_str(whole),
    }
    if decimals > 0 {
        text.push('.');
        text.extend(repeat_n('0', decimals - fraction.len()));
        text.push_str(fraction);
    }
}

pub enum Real {
    /// In decimal.
    Integer(String),
    Float(f64),
}

impl Real {
    /// As C's `%f`, `%e` or `%g`.
    pub fn append(&self, text: &mut String, letter: char, digits: usize) {
        match (self, letter) {
            (Real::Float(value), _) if value.is_nan() => text.push_str("nan"),
            (Real::Float(value), _) if value.is_infinite() => text.push_str(&value.to_string()),
            (_, 'f') => text.push_str(&self.fixed(digits)),
            (_, 'e') => {
                let (mantissa, exponent) = self.scientific(digits);
                text.push_str(&format!("{mantissa}e{exponent:+03}"));
            }
            _ => {
                let digits = digits.max(1);
                let (mantissa, exponent) = self.scientific(digits - 1);
                if (-4..digits as i64).contains(&exponent) {
                    text.push_str(without_zeros(&self.fixed((digits as i64 - 1 - exponent) as usize)));
                } else {
                    text.push_str(&format!("{}e{exponent:+03}", without_zeros(&mantissa)));
                }
            }
        }
    }

    fn fixed(&self, decimals: usize) -> String {
        let (written, exact) = match self {
            Real::Float(value) => (format!("{value:.*}", decimals.min(EXACT_DIGITS)), EXACT_DIGITS),
            Real::Integer(value) => (format!("{value}{}", if decimals > 0 { "." } else { "" }), 0),
        };
        written + &"0".repeat(decimals.saturating_sub(exact))
    }

    fn scientific(&self, decimals: usize) -> (String, i64) {
        let value = match self {
            Real::Integer(value) => return scientific_integer(value, decimals),
            Real::Float(value) => value,
        };
        let written = format!("{value:.*e}", decimals.min(EXACT_DIGITS));
        let (mantissa, exponent) = written.split_once('e').unwrap_or_default();
        (
            mantissa.to_owned() + &"0".repeat(decimals.saturating_sub(EXACT_DIGITS)),
            exponent.parse().unwrap_or(0),
        )
    }
}

fn scientific_integer(written: &str, decimals: usize) -> (String, i64) {
    let digits = written.trim_start_matches('-');
    let (kept, dropped) = digits.split_at(digits.len().min(decimals + 1));
    let is_odd = kept.ends_with(['1', '3', '5', '7', '9']);
    let dropped = dropped.trim_end_matches('0');
    let rounded =
        kept.parse::<IBig>().unwrap_or_default() + u8::from(dropped > "5" || (dropped == "5" && is_odd));
    let mut mantissa = rounded.to_string();
    let exponent = digits.len() - 1 + (mantissa.len() - kept.len());
    mantissa.truncate(kept.len());
    mantissa.extend(repeat_n('0', decimals + 1 - kept.len()));
    if decimals > 0 {
        mantissa.insert(1, '.');
    }
    (written[..written.len() - digits.len()].to_owned() + &mantissa, exponent as i64)
}

fn without_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}
