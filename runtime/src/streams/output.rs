//! The writing end of a stream.

use super::{Coding, Position, Sink, Stream};
use crate::heap::Charge;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::sync::Arc;

const BLOCK_BYTES: usize = 16 << 10;

pub enum Destination {
    File(File),
    Host(Sink),
    /// Everything stays in the buffer, as UTF-8.
    Memory,
    Nowhere,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Buffering {
    Full,
    Line,
    None,
}

impl Buffering {
    pub const NAMES: [(&str, Buffering); 3] =
        [("full", Buffering::Full), ("line", Buffering::Line), ("false", Buffering::None)];
}

pub struct Output {
    destination: Destination,
    buffer: Vec<u8>,
    pub buffering: Buffering,
    pub coding: Coding,
    pub writes_crlf: bool,
    pub position: Position,
    /// Flushed before this one is written, so that the two appear in order.
    pub(super) follows: Option<Arc<Stream>>,
    unreported: Option<io::Error>,
    /// The bytes that a stream in memory may hold before it is counted again.
    pub(super) room: Option<(usize, Charge)>,
}

impl Output {
    pub fn new(destination: Destination, buffering: Buffering) -> Output {
        Output {
            destination,
            buffer: Vec::new(),
            buffering,
            coding: Coding::UTF8,
            writes_crlf: false,
            position: Position::START,
            follows: None,
            unreported: None,
            room: None,
        }
    }

    /// A character that the coding lacks gives an error of the kind `InvalidData`.
    pub fn write_text(&mut self, text: &str) -> io::Result<()> {
        let (line, held) = (self.position.line, self.buffer.len());
        if self.coding == Coding::UTF8 && !self.writes_crlf {
            self.buffer.extend_from_slice(text.as_bytes());
        } else {
            self.encode(text).inspect_err(|_| self.buffer.truncate(held))?;
        }
        text.chars().for_each(|character| self.position.pass(character));
        self.position.bytes += self.buffer.len() - held;
        self.flush_if_due(self.position.line != line)
    }

    fn encode(&mut self, text: &str) -> io::Result<()> {
        for character in text.chars() {
            if character == '\n' && self.writes_crlf {
                self.coding.encode('\r', &mut self.buffer);
            }
            if !self.coding.encode(character, &mut self.buffer) {
                let (code, name) = (u32::from(character), self.coding.name());
                let message = format!("{name} has no character U+{code:04X}: use encoding(utf8)");
                return Err(io::Error::new(io::ErrorKind::InvalidData, message));
            }
        }
        Ok(())
    }

    pub fn write_byte(&mut self, byte: u8) -> io::Result<()> {
        self.buffer.push(byte);
        self.position.pass(byte.into());
        self.position.bytes += 1;
        self.flush_if_due(byte == b'\n')
    }

    /// Writes a byte-order mark, if the coding has one.
    pub fn write_mark(&mut self) {
        let held = self.buffer.len();
        self.coding.encode('\u{FEFF}', &mut self.buffer);
        self.position.bytes += self.buffer.len() - held;
    }

    #[inline]
    fn flush_if_due(&mut self, ended_line: bool) -> io::Result<()> {
        let is_due = match self.buffering {
            Buffering::Full => false,
            Buffering::Line => ended_line,
            Buffering::None => true,
        };
        if is_due || self.buffer.len() >= BLOCK_BYTES || self.unreported.is_some() {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// What cannot be written is dropped, so that it is reported once.
    pub fn flush(&mut self) -> io::Result<()> {
        self.flush_in_passing();
        self.unreported.take().map_or(Ok(()), Err)
    }

    pub(super) fn flush_in_passing(&mut self) {
        if self.buffer.is_empty() {
            return;
        }
        if let Some(earlier) = &self.follows {
            earlier.flush_in_passing();
        }
        let outcome = match &mut self.destination {
            Destination::File(file) => file.write_all(&self.buffer),
            Destination::Host(sink) => sink.deliver(&self.buffer),
            Destination::Memory => return,
            Destination::Nowhere => Ok(()),
        };
        self.buffer.clear();
        self.buffer.shrink_to(2 * BLOCK_BYTES);
        if let Err(error) = outcome {
            self.unreported = Some(error);
        }
    }

    pub(super) fn nudge(&mut self) {
        self.flush_in_passing();
        if let Destination::Host(sink) = &self.destination {
            // Nothing is lost if this fails.
            let _ = sink.deliver(&[]);
        }
    }

    pub(super) fn is_in_memory(&self) -> bool {
        matches!(self.destination, Destination::Memory)
    }

    /// The bytes not yet flushed: all that were written, for a stream in memory.
    pub fn held(&self) -> &[u8] {
        &self.buffer
    }

    pub(super) fn size(&mut self) -> io::Result<usize> {
        self.flush()?;
        let Destination::File(file) = &self.destination else {
            return Err(io::ErrorKind::NotSeekable.into());
        };
        Ok(file.metadata()?.len() as usize)
    }

    pub(super) fn seek(&mut self, position: Position) -> io::Result<()> {
        self.flush()?;
        let Destination::File(file) = &mut self.destination else {
            return Err(io::ErrorKind::NotSeekable.into());
        };
        file.seek(SeekFrom::Start(position.bytes as u64))?;
        self.position = position;
        Ok(())
    }

    pub(super) fn close(&mut self) -> io::Result<()> {
        let outcome = self.flush();
        (self.destination, self.buffer, self.room) = (Destination::Nowhere, Vec::new(), None);
        outcome
    }
}
