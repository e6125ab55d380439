//! What a toplevel needs: the standard streams that it shares with the program, and progress.

use crate::{Activity, Answer, Builder, Engine, Error};
use andiron_frontend::clause_end_in;
use andiron_runtime::{Sink, Source};
use std::io::{self, Read, Write};

impl Builder {
    /// Routes the process's own standard streams through these wrappers. Where the stream behind
    /// one is a terminal, the program still gets line buffering and prompts.
    pub fn console(
        mut self,
        input: impl Read + Send + 'static,
        output: impl Write + Send + 'static,
        errors: impl Write + Send + 'static,
    ) -> Builder {
        self.options.input = Some(Source::new(input));
        self.options.output = Some(Sink::new(output));
        self.options.error = Some(Sink::new(errors));
        self.options.is_console = true;
        self
    }
}

/// An engine's standard streams, from [`Engine::console`]. What goes through here stays in order
/// with what the program reads and writes, and counts towards its columns.
#[derive(Clone, Copy, Debug)]
pub struct Console<'a>(&'a Engine);

impl Engine {
    /// The standard streams, for a host that talks to the user as a toplevel does.
    pub fn console(&self) -> Console<'_> {
        Console(self)
    }

    /// What the engine was seen doing since the last call, if it ran at all. Call it now and then
    /// from another thread, for a progress display.
    pub fn activity(&self) -> Option<Activity> {
        self.runtime.activity()
    }
}

impl Console<'_> {
    /// Writes to standard output, and flushes it.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn write(self, text: &str) -> Result<(), Error> {
        self.0.runtime.write_output(text, false).map_err(Error::Output)
    }

    /// As [`write`](Self::write), after ending any line that the program left unfinished.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn write_on_new_line(self, text: &str) -> Result<(), Error> {
        self.0.runtime.write_output(text, true).map_err(Error::Output)
    }

    /// Writes out what all the program's streams have buffered, even while a query runs.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn flush(self) -> Result<(), Error> {
        self.0.runtime.flush().map_err(Error::Output)
    }

    /// Writes a question and waits for one key, which is not echoed; `None` at the end of input.
    ///
    /// # Errors
    /// Those of either stream.
    pub fn read_key(self, question: &str) -> io::Result<Option<char>> {
        self.0.runtime.read_key(question)
    }

    /// Forgets input that was buffered and that the program did not read.
    pub fn discard_input(self) {
        self.take_input();
    }

    /// As [`discard_input`](Self::discard_input), but returns that input, which may be the next query.
    pub fn take_input(self) -> String {
        self.0.runtime.take_input()
    }

    /// The offset just past the full stop of the first query in a text, if it has one yet.
    pub fn query_end(self, text: &str) -> Option<usize> {
        clause_end_in(text, self.0.runtime.syntax().is_iso)
    }

    /// An answer as a terminal shows it: a line for each binding and each residual goal.
    pub fn lay_out(self, answer: &Answer) -> String {
        answer.text(",\n", true)
    }
}
