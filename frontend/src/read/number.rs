//! Number tokens.

use dashu_int::IBig;

use super::lexer::Lexer;
use super::quoted::{scan_character, skip_while};
use crate::{NodeId, SyntaxError, SyntaxErrorKind as Kind, Tree};

/// The value of a number token.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    /// Always outside the range of `i64`.
    BigInteger(IBig),
    Float(f64),
}

impl Number {
    fn from_big(value: IBig) -> Self {
        i64::try_from(&value).map_or(Self::BigInteger(value), Self::Integer)
    }

    /// For tokens, which are never negative and so cannot overflow here.
    pub(super) fn negated(self) -> Self {
        match self {
            Self::Integer(value) => Self::Integer(-value),
            Self::BigInteger(value) => Self::from_big(-value),
            Self::Float(value) if value.is_nan() => self,
            Self::Float(value) => Self::Float(-value),
        }
    }

    #[inline]
    pub(super) fn add_to(self, tree: &mut Tree) -> NodeId {
        match self {
            Self::Integer(value) => tree.add_integer(value),
            Self::BigInteger(value) => tree.add_big_integer(value),
            Self::Float(value) => tree.add_float(value),
        }
    }
}

/// Reads a number as `number_codes/2` does: layout may lead, and nothing may follow.
pub fn parse_number(text: &str, iso: bool) -> Result<Number, SyntaxError> {
    let illegal = SyntaxError::new(Kind::IllegalNumber, 0, text.len());
    let mut lexer = Lexer::new(text, 0, iso);
    lexer.skip_layout().map_err(|_| illegal)?;
    let negative = lexer.byte() == Some(b'-');
    if negative || (!iso && lexer.byte() == Some(b'+')) {
        lexer.offset += 1;
        // A slash here would extend the sign's token rather than open a comment.
        if iso && lexer.byte() != Some(b'/') {
            lexer.skip_layout().map_err(|_| illegal)?;
        }
    }
    if !lexer.byte().is_some_and(|byte| byte.is_ascii_digit()) {
        return Err(illegal);
    }
    let number = scan_number(text, &mut lexer.offset, iso)?;
    if lexer.offset < text.len() {
        return Err(illegal);
    }
    Ok(if negative { number.negated() } else { number })
}

/// Scans the longest number that starts with the digit at `offset`.
pub(super) fn scan_number(text: &str, offset: &mut usize, iso: bool) -> Result<Number, SyntaxError> {
    let start = *offset;
    let digits = skip_while(text, offset, |byte| byte.is_ascii_digit());
    let radix = match text.as_bytes().get(*offset) {
        Some(b'\'') if digits == "0" => {
            let character = scan_character(text, offset, iso)?;
            return Ok(Number::Integer(character.map_or(0, u32::from).into()));
        }
        Some(b'\'') if !iso => digits.parse().ok().filter(|radix| (2..=36).contains(radix)),
        Some(b'x') if digits == "0" => Some(16),
        Some(b'o') if digits == "0" => Some(8),
        Some(b'b') if digits == "0" => Some(2),
        Some(b'.' | b'e' | b'E') => match scan_float(text, start, offset, iso)? {
            Some(value) => return Ok(Number::Float(value)),
            None => None,
        },
        _ => None,
    };
    match radix {
        Some(radix) if is_digit_at(text, *offset + 1, radix) => {
            *offset += 1;
            scan_integer(text, *offset, offset, radix, iso)
        }
        _ => scan_integer(text, start, offset, 10, iso),
    }
}

fn is_digit_at(text: &str, offset: usize, radix: u32) -> bool {
    text.as_bytes().get(offset).is_some_and(|&byte| char::from(byte).is_digit(radix))
}

/// Finishes an integer whose digits begin at `start`, with its digit groups.
fn scan_integer(
    text: &str,
    start: usize,
    offset: &mut usize,
    radix: u32,
    iso: bool,
) -> Result<Number, SyntaxError> {
    loop {
        skip_while(text, offset, |byte| char::from(byte).is_digit(radix));
        if iso || text.as_bytes().get(*offset) != Some(&b'_') {
            break;
        }
        let mut group = *offset + 1;
        skip_while(text, &mut group, |byte| byte.is_ascii_whitespace());
        if !is_digit_at(text, group, radix) {
            break;
        }
        *offset = group;
    }
    let written = &text[start..*offset];
    if let Ok(value) = i64::from_str_radix(written, radix) {
        return Ok(Number::Integer(value));
    }
    let digits: String = written.chars().filter(|digit| digit.is_digit(radix)).collect();
    IBig::from_str_radix(&digits, radix)
        .map(Number::from_big)
        .map_err(|_| SyntaxError::new(Kind::IllegalNumber, start, *offset))
}

/// Scans the fraction and exponent at `offset`, if they make the digits before it a float.
fn scan_float(text: &str, start: usize, offset: &mut usize, iso: bool) -> Result<Option<f64>, SyntaxError> {
    let bytes = text.as_bytes();
    let integer_end = *offset;
    if bytes[*offset] == b'.' && is_digit_at(text, *offset + 1, 10) {
        *offset += 1;
        skip_while(text, offset, |byte| byte.is_ascii_digit());
    } else if iso {
        return Ok(None);
    }
    if !iso && let Some(value) = special_float(&text[start..*offset], &text[*offset..]) {
        *offset += "Inf".len();
        return Ok(Some(value));
    }
    if matches!(bytes.get(*offset), Some(b'e' | b'E')) {
        let signed = matches!(bytes.get(*offset + 1), Some(b'+' | b'-'));
        let exponent = *offset + 1 + usize::from(signed);
        if is_digit_at(text, exponent, 10) {
            *offset = exponent;
            skip_while(text, offset, |byte| byte.is_ascii_digit());
        }
    }
    if *offset == integer_end {
        return Ok(None);
    }
    match text[start..*offset].parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Some(value)),
        _ => Err(SyntaxError::new(Kind::FloatOverflow, start, *offset)),
    }
}

fn special_float(mantissa: &str, rest: &str) -> Option<f64> {
    if rest.starts_with("Inf") && mantissa == "1.0" {
        Some(f64::INFINITY)
    } else if rest.starts_with("NaN") && mantissa.starts_with("1.") {
        Some(f64::NAN)
    } else {
        None
    }
}
