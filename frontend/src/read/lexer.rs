//! Text to tokens.

use super::number::{Number, scan_number};
use super::quoted::scan_quoted;
use crate::characters::{
    character_at, is_alphanumeric, is_layout, is_symbol, is_typographic_quote, starts_name, starts_variable,
};
use crate::tree::Slice;
use crate::{Span, SyntaxError, SyntaxErrorKind as Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Name(Slice),
    Variable,
    /// Its value waits in [`Lexer::take_number`], which keeps tokens `Copy`.
    Number,
    DoubleQuoted(Slice),
    BackQuoted(Slice),
    /// One of `( ) [ ] { } , |`.
    Punctuation(u8),
    FullStop,
    EndOfText,
}

#[derive(Clone, Debug)]
pub(super) struct Lexer<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
    /// Where the latest token starts.
    start: usize,
    number: Number,
    iso: bool,
}

/// Whether a dot just before `offset` can be a full stop.
pub(super) fn ends_clause(text: &str, offset: usize) -> bool {
    character_at(text, offset).is_none_or(|next| next == '%' || is_layout(next))
}

/// The end of the `%` comment at `offset`.
pub(super) fn line_comment_end(text: &str, offset: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &text.as_bytes()[offset..]).map_or(text.len(), |length| offset + length)
}

/// The end of the `/*` comment at `offset`, if it is closed.
pub(super) fn block_comment_end(text: &str, offset: usize) -> Option<usize> {
    let body = offset + "/*".len();
    memchr::memmem::find(&text.as_bytes()[body..], b"*/").map(|length| body + length + "*/".len())
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, offset: usize, iso: bool) -> Self {
        Self { text, offset, start: offset, number: Number::Integer(0), iso }
    }

    /// The byte that directly follows the latest token.
    #[inline]
    pub(super) fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.offset).copied()
    }

    #[inline]
    pub(super) fn span(&self) -> Span {
        Span::new(self.start, self.offset)
    }

    #[inline]
    pub(super) fn take_number(&mut self) -> Number {
        std::mem::replace(&mut self.number, Number::Integer(0))
    }

    #[inline]
    pub(super) fn skip_layout(&mut self) -> Result<(), SyntaxError> {
        while let Some(character) = character_at(self.text, self.offset) {
            match character {
                '%' => self.offset = line_comment_end(self.text, self.offset),
                '/' if self.text.as_bytes().get(self.offset + 1) == Some(&b'*') => {
                    let start = self.offset;
                    let end = block_comment_end(self.text, start);
                    self.offset = end.unwrap_or(self.text.len());
                    if end.is_none() {
                        return Err(SyntaxError::new(Kind::UnterminatedComment, start, start + 2));
                    }
                }
                '!'..='~' => break,
                _ if is_layout(character) => self.offset += character.len_utf8(),
                _ => break,
            }
        }
        Ok(())
    }

    /// Scans a token, appending any name or quoted text to `names`. An error consumes at least
    /// one character.
    #[inline]
    pub(super) fn next(&mut self, names: &mut String) -> Result<Token, SyntaxError> {
        self.skip_layout()?;
        self.start = self.offset;
        let Some(first) = character_at(self.text, self.offset) else {
            return Ok(Token::EndOfText);
        };
        match first {
            '0'..='9' => {
                self.number = scan_number(self.text, &mut self.offset, self.iso)?;
                return Ok(Token::Number);
            }
            '\'' => return self.quoted(names).map(Token::Name),
            '"' => return self.quoted(names).map(Token::DoubleQuoted),
            '`' => return self.quoted(names).map(Token::BackQuoted),
            _ => self.offset += first.len_utf8(),
        }
        match first {
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => {
                return Ok(Token::Punctuation(first as u8));
            }
            '.' if ends_clause(self.text, self.offset) => return Ok(Token::FullStop),
            '!' | ';' => {}
            _ if starts_name(first) => self.skip_while(is_alphanumeric),
            _ if starts_variable(first) => {
                self.skip_while(is_alphanumeric);
                return Ok(Token::Variable);
            }
            _ if is_symbol(first) => self.skip_while(is_symbol),
            _ => {
                let kind = if is_typographic_quote(first) {
                    Kind::TypographicQuote(first)
                } else {
                    Kind::IllegalCharacter(first)
                };
                return Err(SyntaxError::new(kind, self.start, self.offset));
            }
        }
        let start = names.len();
        names.push_str(&self.text[self.start..self.offset]);
        Ok(Token::Name(Slice::new(start, names.len())))
    }

    fn quoted(&mut self, names: &mut String) -> Result<Slice, SyntaxError> {
        let start = names.len();
        scan_quoted(self.text, &mut self.offset, self.iso, |part| {
            names.push_str(part);
        })?;
        Ok(Slice::new(start, names.len()))
    }

    #[inline]
    fn skip_while(&mut self, accept: impl Fn(char) -> bool) {
        while let Some(character) = character_at(self.text, self.offset)
            && accept(character)
        {
            self.offset += character.len_utf8();
        }
    }
}
