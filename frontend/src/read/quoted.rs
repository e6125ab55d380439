//! Quoted text, character literals and their escape sequences.
//!
//! Each scanner advances `offset` even when it fails, so that reading can go on.

use crate::characters::character_at;
use crate::{SyntaxError, SyntaxErrorKind as Kind};

/// Scans from the opening quote at `offset` past the closing one, handing the content to `emit`.
pub(super) fn scan_quoted(
    text: &str,
    offset: &mut usize,
    iso: bool,
    mut emit: impl FnMut(&str),
) -> Result<(), SyntaxError> {
    let bytes = text.as_bytes();
    let start = *offset;
    let quote = bytes[start];
    let mut first_error = None;
    *offset += 1;
    loop {
        let plain = bytes[*offset..]
            .iter()
            .position(|&byte| byte == quote || byte == b'\\' || byte.is_ascii_control());
        let Some(length) = plain else {
            // The rest of the text is more likely clauses than one long atom.
            *offset = start + 1;
            let kind = Kind::UnterminatedQuoted(char::from(quote));
            return Err(SyntaxError::new(kind, start, start + 1));
        };
        let special = *offset + length;
        emit(&text[*offset..special]);
        *offset = special + 1;
        match bytes[special] {
            b'\\' => match scan_escape(text, offset, iso) {
                Ok(Some(character)) => emit(character.encode_utf8(&mut [0; 4])),
                Ok(None) => {}
                Err(error) => first_error = first_error.or(Some(error)),
            },
            byte if byte == quote => {
                if bytes.get(*offset) != Some(&quote) {
                    return first_error.map_or(Ok(()), Err);
                }
                emit(&text[special..*offset]);
                *offset += 1;
            }
            b'\r' if bytes.get(*offset) == Some(&b'\n') => {}
            b'\n' if iso => return Err(SyntaxError::new(Kind::NewlineInQuoted, start, special)),
            byte if iso => {
                let kind = Kind::ControlInQuoted(char::from(byte));
                first_error = first_error.or(Some(SyntaxError::new(kind, special, *offset)));
            }
            _ => emit(&text[special..*offset]),
        }
    }
}

/// Scans the character of `0'c`, with `offset` at the quote. `None` means that the quote opens
/// an atom instead, and leaves `offset` alone.
pub(super) fn scan_character(text: &str, offset: &mut usize, iso: bool) -> Result<Option<char>, SyntaxError> {
    let quote = *offset;
    let Some(character) = character_at(text, quote + 1) else {
        return Ok(None);
    };
    *offset = quote + 1 + character.len_utf8();
    let scanned = match character {
        '\\' => scan_escape(text, offset, iso)?,
        '\'' if character_at(text, *offset) == Some('\'') => {
            *offset += 1;
            Some('\'')
        }
        '\'' if iso => None,
        _ if iso && character.is_ascii_control() => {
            let kind = Kind::ControlInQuoted(character);
            return Err(SyntaxError::new(kind, quote + 1, *offset));
        }
        _ => Some(character),
    };
    if scanned.is_none() {
        *offset = quote;
    }
    Ok(scanned)
}

/// Scans what follows a backslash. A line continuation stands for no character.
fn scan_escape(text: &str, offset: &mut usize, iso: bool) -> Result<Option<char>, SyntaxError> {
    let start = *offset - 1;
    let Some(letter) = character_at(text, *offset) else {
        return Err(SyntaxError::new(Kind::EndOfFile, start, *offset));
    };
    *offset += letter.len_utf8();
    let character = match letter {
        'a' => Ok('\x07'),
        'b' => Ok('\x08'),
        't' => Ok('\t'),
        'n' => Ok('\n'),
        'v' => Ok('\x0b'),
        'f' => Ok('\x0c'),
        'r' => Ok('\r'),
        '\\' | '\'' | '"' | '`' => Ok(letter),
        '0'..='7' => {
            *offset -= 1;
            scan_delimited_code(text, offset, 8, iso)
        }
        'x' => scan_delimited_code(text, offset, 16, iso),
        '\n' | '\r' => {
            if letter == '\r' && character_at(text, *offset) == Some('\n') {
                *offset += 1;
            }
            if !iso {
                skip_while(text, offset, |byte| matches!(byte, b' ' | b'\t'));
            }
            return Ok(None);
        }
        _ if iso => Err(Kind::UndefinedEscape(letter)),
        'e' => Ok('\x1b'),
        's' => Ok(' '),
        'u' => scan_fixed_code(text, offset, 4),
        'U' => scan_fixed_code(text, offset, 8),
        'c' => {
            skip_while(text, offset, |byte| byte.is_ascii_whitespace());
            return Ok(None);
        }
        _ => Err(Kind::UndefinedEscape(letter)),
    };
    character.map(Some).map_err(|kind| SyntaxError::new(kind, start, *offset))
}

/// Digits and a closing backslash, which only ISO insists on.
fn scan_delimited_code(text: &str, offset: &mut usize, radix: u32, iso: bool) -> Result<char, Kind> {
    let digits = skip_while(text, offset, |byte| char::from(byte).is_digit(radix));
    let closed = character_at(text, *offset) == Some('\\');
    *offset += usize::from(closed);
    if digits.is_empty() || (iso && !closed) {
        return Err(Kind::MalformedEscape);
    }
    character_of(digits, radix)
}

fn scan_fixed_code(text: &str, offset: &mut usize, length: usize) -> Result<char, Kind> {
    let digits = text
        .get(*offset..*offset + length)
        .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
        .ok_or(Kind::MalformedEscape)?;
    *offset += length;
    character_of(digits, 16)
}

fn character_of(digits: &str, radix: u32) -> Result<char, Kind> {
    u32::from_str_radix(digits, radix).ok().and_then(char::from_u32).ok_or(Kind::IllegalCharacterCode)
}

/// Skips and returns a run of bytes. `accept` must hold only for ASCII.
#[inline]
pub(super) fn skip_while<'a>(text: &'a str, offset: &mut usize, accept: impl Fn(u8) -> bool) -> &'a str {
    let start = *offset;
    let rest = &text.as_bytes()[start..];
    *offset += rest.iter().take_while(|&&byte| accept(byte)).count();
    &text[start..*offset]
}
