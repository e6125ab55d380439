//! From terms to streams, with ISO's errors.

use super::{Input, InputError, Output, Position, Stream};
use crate::error::Signal;
use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor};
use parking_lot::Mutex;
use std::io;
use std::sync::Arc;

/// The current input and output of a query. The standard stream stands in for none, and for one
/// that has been closed.
#[derive(Default)]
pub struct Current {
    input: Mutex<Option<Arc<Stream>>>,
    output: Mutex<Option<Arc<Stream>>>,
}

/// What an operation moves, which the stream's type must suit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Character,
    Byte,
    Any,
}

/// A stream, and what the program called it, for errors.
pub struct Named {
    pub stream: Arc<Stream>,
    name: Option<Cell>,
}

impl std::ops::Deref for Named {
    type Target = Stream;

    fn deref(&self) -> &Stream {
        &self.stream
    }
}

impl Machine {
    pub fn current_input(&self) -> Arc<Stream> {
        let current = self.query.streams.input.lock().clone().filter(|stream| !stream.is_closed());
        current.unwrap_or_else(|| self.engine.streams.standard_input().clone())
    }

    pub fn current_output(&self) -> Arc<Stream> {
        let current = self.query.streams.output.lock().clone().filter(|stream| !stream.is_closed());
        current.unwrap_or_else(|| self.engine.streams.standard_output().clone())
    }

    /// Makes it the current input or the current output, whichever it can be.
    pub fn make_current(&self, stream: Arc<Stream>) {
        let current = &self.query.streams;
        let place = if stream.is_input() { &current.input } else { &current.output };
        *place.lock() = Some(stream);
    }

    pub fn stream_term(&self, stream: &Stream) -> Cell {
        self.compound(Atom::STREAM, &[Cell::count(stream.number as usize)])
    }

    /// The number in a resolved stream term, whether or not that stream is open.
    pub fn stream_number(&self, term: Cell) -> Option<u64> {
        let is_stream = term.has_functor(Functor::new(Atom::STREAM, 1));
        is_stream.then(|| self.argument(term, 0).as_small()?.try_into().ok())?
    }

    pub fn position_term(&self, position: Position) -> Cell {
        let Position { characters, line, column, bytes } = position;
        self.term(
            "$stream_position",
            &[characters, line, column, bytes].map(|count| self.integer(count as i64)),
        )
    }

    /// The open stream that a resolved stream term or alias names.
    pub fn expect_stream(&self, term: Cell) -> Result<Arc<Stream>, Signal> {
        let stream = match (term.as_atom().map(|alias| self.name(alias)), self.stream_number(term)) {
            (Some(alias), _) => self.engine.streams.aliased(alias).or_else(|| match alias {
                "current_input" => Some(self.current_input()),
                "current_output" => Some(self.current_output()),
                _ => None,
            }),
            (_, Some(number)) => self.engine.streams.numbered(number),
            _ if term.is_variable() => return Err(self.instantiation_error()),
            _ => return Err(self.domain_error("stream_or_alias", term)),
        };
        stream.ok_or_else(|| self.existence_error("stream", term))
    }

    /// The input stream of this name, or the current one.
    pub fn input_stream(&self, name: Option<Cell>, unit: Unit) -> Result<Named, Signal> {
        self.directed_stream(name, unit, true)
    }

    /// The output stream of this name, or the current one.
    pub fn output_stream(&self, name: Option<Cell>, unit: Unit) -> Result<Named, Signal> {
        self.directed_stream(name, unit, false)
    }

    #[inline]
    fn directed_stream(&self, name: Option<Cell>, unit: Unit, is_input: bool) -> Result<Named, Signal> {
        let is_iso = self.engine.flags.is_iso();
        let stream = match name {
            None if is_input => self.current_input(),
            None => self.current_output(),
            Some(name) if name == Atom::USER.cell() && !is_iso => {
                self.expect_stream(self.atom(if is_input { "user_input" } else { "user_output" }))?
            }
            Some(name) => self.expect_stream(name)?,
        };
        let fault = match unit {
            _ if stream.is_input() != is_input => Some("stream"),
            Unit::Character if stream.is_binary() && is_iso => Some("binary_stream"),
            Unit::Byte if !stream.is_binary() && (is_iso || !stream.coding().is_transparent()) => {
                Some("text_stream")
            }
            _ => None,
        };
        let named = Named { stream, name };
        let Some(kind) = fault else { return Ok(named) };
        Err(self.permission_error(if is_input { "input" } else { "output" }, kind, self.culprit(&named)))
    }

    fn culprit(&self, named: &Named) -> Cell {
        named.name.unwrap_or_else(|| self.stream_term(named))
    }

    /// Before so many bytes are written. Only a stream in memory keeps them.
    #[inline]
    pub fn make_room(&self, output: &mut Output, more: usize) -> Result<(), Signal> {
        let bytes = output.held().len() + more;
        if output.room.as_ref().is_some_and(|&(room, _)| bytes <= room) || !output.is_in_memory() {
            return Ok(());
        }
        self.reserve_text(bytes)?;
        let room = bytes + bytes / 8 + Stream::BYTES;
        output.room = None;
        output.room = Some((room, self.charge_store("streams", &self.engine.streams.bytes, room)?));
        Ok(())
    }

    pub fn put_text(&self, stream: &Stream, text: &str) -> Result<bool, Signal> {
        let Some(mut output) = stream.output() else { return Ok(false) };
        self.make_room(&mut output, text.len())?;
        self.spend(text.len());
        output.write_text(text).map_err(|error| self.stream_error("write", stream, &error))?;
        Ok(true)
    }

    /// Runs one read. The closure also gets the most bytes of text that it may gather.
    #[inline]
    pub fn take_input<T>(
        &self,
        named: &Named,
        read: impl FnOnce(&mut Input, usize) -> Result<T, InputError>,
    ) -> Result<T, Signal> {
        let Some(mut input) = named.input() else {
            return Err(self.permission_error("input", "stream", self.culprit(named)));
        };
        let start = input.position.bytes;
        let outcome = read(&mut input, self.longest_text());
        self.spend(input.position.bytes.saturating_sub(start));
        outcome.map_err(|error| self.input_error(named, error))
    }

    pub fn input_error(&self, named: &Named, error: InputError) -> Signal {
        match error {
            InputError::System(error)
                if self.engine.options.sandbox && error.kind() == io::ErrorKind::PermissionDenied =>
            {
                self.permission_error("input", "sandboxed", self.atom("user_input"))
            }
            InputError::System(error) => {
                // A host that ends the wait to cancel the query is obeyed before any handler runs.
                self.request_safepoint();
                self.check_alarm().err().unwrap_or_else(|| self.stream_error("read", named, &error))
            }
            InputError::PastEnd => self.permission_error("input", "past_end_of_stream", self.culprit(named)),
            InputError::TooLong => Signal::OutOfMemory,
            InputError::Interrupted => Signal::Interrupted,
            InputError::Undecodable { line, coding, likely } => {
                let place = named.file.as_deref().unwrap_or(if named.is_standard() {
                    "standard input"
                } else {
                    "stream"
                });
                let advice = match likely.map(|encoding| encoding.name()) {
                    Some(name) if named.is_standard() => {
                        format!("try set_stream(user_input, encoding({name}))")
                    }
                    Some(name) => format!("open it with the option encoding({name}), or save it as UTF-8"),
                    None => "it is damaged, or mixes encodings".into(),
                };
                let message = format!("{place}:{line}: this text is not valid {}: {advice}", coding.name());
                self.explained(self.term("representation_error", &[self.atom("character")]), &message)
            }
        }
    }

    /// `io_error(Action, Stream)`, with the system's reason. A standard stream goes by its alias.
    pub fn stream_error(&self, action: &str, stream: &Stream, error: &io::Error) -> Signal {
        let reason = Self::reason(error);
        let message = stream.file.as_ref().map_or(reason.clone(), |file| format!("{file}: {reason}"));
        if error.kind() == io::ErrorKind::InvalidData {
            return self.explained(self.term("representation_error", &[self.atom("encoding")]), &message);
        }
        let alias = super::STANDARD_ALIASES.get(stream.number as usize);
        let culprit = alias.map_or_else(|| self.stream_term(stream), |alias| self.atom(alias));
        self.explained(self.term("io_error", &[self.atom(action), culprit]), &message)
    }

    /// The error for an action on a file, such as `open` on a `source_sink`.
    pub fn file_error(&self, action: &str, kind: &str, culprit: Cell, error: &io::Error) -> Signal {
        let formal = match (error.kind(), error.raw_os_error()) {
            (io::ErrorKind::NotFound | io::ErrorKind::NotADirectory, _) => {
                self.term("existence_error", &[self.atom(kind), culprit])
            }
            (_, Some(libc::EMFILE | libc::ENFILE)) => self.term("resource_error", &[self.atom("max_files")]),
            _ => self.term("permission_error", &[self.atom(action), self.atom(kind), culprit]),
        };
        self.explained(formal, &Self::reason(error))
    }

    fn reason(error: &io::Error) -> String {
        let text = error.to_string();
        text.split(" (os error").next().unwrap_or_default().into()
    }

    /// An error whose context has a message for people.
    pub fn explained(&self, formal: Cell, message: &str) -> Signal {
        Signal::Explained(self.compound(Atom::MINUS, &[formal, self.atom(message)]))
    }
}
