//! Puts a space between two tokens only where they would otherwise read differently.

use crate::characters::{is_alphanumeric, is_symbol};

/// What the latest token asks of the next one, beyond not fusing with it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    None,
    /// A bracket would make the operator a functor.
    AfterPrefixOperator,
    /// As above, and a digit would make the minus a sign.
    AfterPrefixMinus,
}

pub(super) struct Output<'a> {
    text: &'a mut String,
    /// What `text` held before this term is no part of it.
    start: usize,
    iso: bool,
    pub(super) gap: Gap,
}

impl<'a> Output<'a> {
    pub(super) fn new(text: &'a mut String, iso: bool) -> Self {
        Self { start: text.len(), text, iso, gap: Gap::None }
    }

    /// Appends punctuation that never needs a space before it.
    pub(super) fn punctuation(&mut self, text: &str) {
        self.gap = Gap::None;
        self.text.push_str(text);
    }

    pub(super) fn token(&mut self, token: &str) {
        self.token_with(|text| text.push_str(token));
    }

    /// Appends the token that `spell` writes, and tells whether it took a space before it.
    pub(super) fn token_with(&mut self, spell: impl FnOnce(&mut String)) -> bool {
        let boundary = self.text.len();
        spell(self.text);
        let (before, token) = self.text.split_at(boundary);
        let spaced = match (before[self.start..].chars().next_back(), token.chars().next()) {
            (Some(last), Some(first)) => self.needs_space(last, first),
            _ => false,
        };
        if spaced {
            self.text.insert(boundary, ' ');
        }
        self.gap = Gap::None;
        spaced
    }

    fn needs_space(&self, last: char, first: char) -> bool {
        match first {
            '(' => self.gap != Gap::None,
            // SWI-Prolog reads a name that touches a brace as a dict.
            '{' => self.gap != Gap::None && !self.iso,
            '0'..='9' if self.gap == Gap::AfterPrefixMinus => true,
            '\'' => last == '\'' || last.is_ascii_digit(),
            _ if is_alphanumeric(first) => is_alphanumeric(last),
            _ => is_symbol(first) && is_symbol(last),
        }
    }
}
