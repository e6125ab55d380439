//! Counting what built-ins make off the heap, before they make it.

use crate::error::Signal;
use crate::heap::Charge;
use crate::machine::Machine;
use andiron_frontend::{Quotes, ReadOptions};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// At worst a text is held as its parts, in a buffer, and as the term or the bytes that it becomes.
const TEXT_COPIES: usize = 3;

/// What the parser's stack, the tree and the term take together, as measured.
const PARSED_TOKEN_BYTES: usize = 96;
const PARSED_TEXT_COPIES: usize = 8;

/// Errs on the high side: it takes no notice of comments or of quoted atoms.
fn count_tokens(text: &str, options: &ReadOptions) -> usize {
    let starts_token = |pair: &&[u8]| {
        !pair[1].is_ascii_whitespace()
            && !pair.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    let listed = |(quote, meaning)| {
        let span = text.rfind(quote).unwrap_or(0) - text.find(quote).unwrap_or(0);
        if matches!(meaning, Quotes::Codes | Quotes::Chars) { span } else { 0 }
    };
    let in_lists: usize = [('"', options.double_quotes), ('`', options.back_quotes)].map(listed).iter().sum();
    text.len().min(1 + text.as_bytes().windows(2).filter(starts_token).count() + in_lists)
}

impl Machine {
    /// The bytes of the longest text that may be made now.
    #[inline]
    pub(crate) fn longest_text(&self) -> usize {
        self.free_cells() * size_of::<crate::term::Cell>() / TEXT_COPIES
    }

    /// Refuses a text of this many bytes if there is no room to make it.
    #[inline]
    pub(crate) fn reserve_text(&self, bytes: usize) -> Result<(), Signal> {
        self.reserve(bytes.saturating_mul(TEXT_COPIES))
    }

    /// Refuses the text of a term if there is no room to parse it.
    #[inline]
    pub(crate) fn reserve_parse(&self, text: &str, options: &ReadOptions) -> Result<(), Signal> {
        let reserve = |tokens| self.reserve(tokens * PARSED_TOKEN_BYTES + text.len() * PARSED_TEXT_COPIES);
        reserve(text.len()).or_else(|_| reserve(count_tokens(text, options)))
    }

    /// Counts bytes into the total of one of the engine's stores, unless they would overfill it.
    pub(crate) fn charge_store(
        &self,
        store: &str,
        total: &Arc<AtomicUsize>,
        bytes: usize,
    ) -> Result<Charge, Signal> {
        self.check_store(store, total.load(Ordering::Relaxed) + bytes)?;
        Ok(Charge::new(total, bytes))
    }
}
