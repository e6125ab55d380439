//! `char_conversion/2`, applied to a copy of the clause so that the lexer pays nothing for it.

use super::ReadOptions;
use super::lexer::{Lexer, Token};

/// How much text to convert at first. A longer clause doubles it until it fits.
const FIRST_WINDOW: usize = 256;

/// The converted text of one clause.
#[derive(Default)]
pub(super) struct Converted {
    pub(super) text: String,
    /// For each byte of `text`, and for its end, the offset in the original.
    origins: Vec<usize>,
}

impl Converted {
    pub(super) fn clause(text: &str, start: usize, options: &ReadOptions) -> Self {
        let mut window = FIRST_WINDOW;
        loop {
            let end = text.ceil_char_boundary(start + window);
            let converted = Self::window(&text[..end], start, options);
            if end == text.len() || super::clause_end_in(&converted.text, options.iso).is_some() {
                return converted;
            }
            window *= 2;
        }
    }

    /// Converts all of `text` from `start` on, except what is quoted in the original.
    fn window(text: &str, start: usize, options: &ReadOptions) -> Self {
        let mut converted = Self::default();
        let mut lexer = Lexer::new(text, start, options.iso);
        let mut names = String::new();
        while lexer.offset < text.len() {
            let from = lexer.offset;
            let token = lexer.next(&mut names);
            let token_start = lexer.span().start.max(from);
            let quote = text[token_start..lexer.offset]
                .find(['\'', '"', '`'])
                .filter(|&at| at == 0 || (at == 1 && token == Ok(Token::Number)))
                .map_or(lexer.offset, |at| token_start + at);
            for (index, original) in text[from..lexer.offset].char_indices() {
                let offset = from + index;
                let replacement = options.char_conversion.get(&original);
                let character = replacement.filter(|_| offset < quote).unwrap_or(&original);
                converted.text.push(*character);
                converted.origins.resize(converted.text.len(), offset);
            }
        }
        converted.origins.push(text.len());
        converted
    }

    pub(super) fn origin(&self, offset: usize) -> usize {
        self.origins[offset]
    }
}
