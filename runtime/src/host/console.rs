//! The standard streams, for a host that talks to the user through them as the program does.

use crate::engine::Runtime;
use crate::streams::{InputError, SingleKeys};
use std::io;

impl Runtime {
    /// Writes to standard output and flushes it, after ending any unfinished line if asked to.
    pub fn write_output(&self, text: &str, starts_line: bool) -> io::Result<()> {
        let Some(mut output) = self.engine.streams.standard_output().output() else { return Ok(()) };
        if starts_line && output.position.column > 0 {
            output.write_text("\n")?;
        }
        output.write_text(text)?;
        output.flush()
    }

    /// Writes the question only once the terminal has stopped echoing.
    pub fn read_key(&self, question: &str) -> io::Result<Option<char>> {
        let _keys = SingleKeys::begin();
        self.write_output(question, false)?;
        let Some(mut input) = self.engine.streams.standard_input().input() else { return Ok(None) };
        match input.next_key() {
            Ok(key) => Ok(key),
            Err(InputError::System(error)) => Err(error),
            Err(_) => Ok(Some(char::REPLACEMENT_CHARACTER)),
        }
    }

    /// Writes out what all the program's streams have buffered.
    pub fn flush(&self) -> io::Result<()> {
        self.engine.flush_streams()
    }

    pub fn take_input(&self) -> String {
        self.engine.streams.standard_input().input().map(|mut input| input.take_unread()).unwrap_or_default()
    }
}
