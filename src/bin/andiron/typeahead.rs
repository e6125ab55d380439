//! What the user has typed and nobody has read yet. It goes, in order, to whoever reads next: the
//! toplevel's prompt, its question after an answer, or the program.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Stands for Ctrl-D among the keys.
pub const END_OF_INPUT: &str = "\x04";

#[derive(Default)]
pub struct Typeahead {
    /// The rest of lines that were entered or pasted whole. It is never taken for single keys.
    pub text: String,
    /// Typed after that, and not yet echoed.
    pub keys: String,
}

pub fn typeahead() -> MutexGuard<'static, Typeahead> {
    static TYPED: Mutex<Typeahead> = Mutex::new(Typeahead { text: String::new(), keys: String::new() });
    TYPED.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Typeahead {
    /// The next line with its newline, or as much as has been typed of it, or `END_OF_INPUT`.
    pub fn take_line(&mut self, most_bytes: usize) -> Option<String> {
        let queue = if self.text.is_empty() { &mut self.keys } else { &mut self.text };
        let line = queue.split_inclusive('\n').next()?;
        let length = line.find(END_OF_INPUT).map_or(line.len(), |end| end.max(END_OF_INPUT.len()));
        Some(queue.drain(..queue.floor_char_boundary(length.min(most_bytes))).collect())
    }

    pub fn take_key(&mut self) -> Option<String> {
        (!self.keys.is_empty()).then(|| self.keys.remove(0).into())
    }
}
