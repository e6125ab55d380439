//! Finds where clauses end without building tokens.

use super::lexer::{block_comment_end, ends_clause, line_comment_end};
use super::number::scan_number;
use super::quoted::scan_quoted;
use crate::characters::{character_at, is_alphanumeric, is_symbol};
use crate::{Span, SyntaxErrorKind};

/// The offset just past the first clause's full stop, or `None` if more input is needed.
///
/// A dot at the very end of `text` decides nothing, since the next character may continue the
/// token. When the input is exhausted, hand what is left to a [`Reader`](crate::Reader).
/// The two syntaxes disagree on some quotes, as in `16'ff` and `0''`.
pub fn clause_end_in(text: &str, iso: bool) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut offset = 0;
    loop {
        // Tokens are known to be complete up to here, so looking back stops here.
        let settled = offset;
        offset += bytes[offset..]
            .iter()
            .position(|byte| matches!(byte, b'.' | b'%' | b'/' | b'\'' | b'"' | b'`'))?;
        let before = &text[settled..offset];
        match bytes[offset] {
            b'%' => offset = line_comment_end(text, offset),
            b'.' | b'/' => {
                let starts_token = !before.ends_with(is_symbol);
                let next = *bytes.get(offset + 1)?;
                if starts_token && bytes[offset] == b'.' && ends_clause(text, offset + 1) {
                    return Some(offset + 1);
                } else if starts_token && bytes[offset] == b'/' && next == b'*' {
                    offset = block_comment_end(text, offset)?;
                } else {
                    while let Some(symbol) = character_at(text, offset).filter(|&next| is_symbol(next)) {
                        offset += symbol.len_utf8();
                    }
                }
            }
            _ => offset = quote_end(text, offset, before, iso)?,
        }
    }
}

/// The end of the token that holds the quote at `quote`: a number, or quoted text.
fn quote_end(text: &str, quote: usize, before: &str, iso: bool) -> Option<usize> {
    let word = &before[before.trim_end_matches(is_alphanumeric).len()..];
    if word.starts_with(|first: char| first.is_ascii_digit()) {
        let mut start = quote - word.len();
        // In `1.0'` the word is a fraction, which no quote can continue.
        let is_fraction = text[..start]
            .strip_suffix('.')
            .is_some_and(|whole| whole.ends_with(|last: char| last.is_ascii_digit()));
        if !is_fraction {
            // A malformed number ends somewhere too; the reader reports it.
            let _ = scan_number(text, &mut start, iso);
            if start > quote {
                return Some(start);
            }
        }
    }
    let mut end = quote;
    match scan_quoted(text, &mut end, iso, |_| {}) {
        Err(error) if matches!(error.kind, SyntaxErrorKind::UnterminatedQuoted(_)) => None,
        _ => Some(end),
    }
}

/// Cuts a text into runs of whole clauses, each at least `size` bytes long but for the last.
/// Read one with `Reader::at(&text[..span.end], span.start)`. A `#!` line is left out.
pub fn split_clauses(text: &str, size: usize, iso: bool) -> impl Iterator<Item = Span> {
    let mut end = script_line_end(text);
    std::iter::from_fn(move || {
        let start = end;
        while end < text.len() && end - start < size.max(1) {
            end = clause_end_in(&text[end..], iso).map_or(text.len(), |length| end + length);
        }
        (end > start).then_some(Span::new(start, end))
    })
}

/// The end of the `#!` line at the top of a script, or 0.
pub(super) fn script_line_end(text: &str) -> usize {
    if text.starts_with("#!") { line_comment_end(text, 0) } else { 0 }
}
