//! One stream, and a place in it.

use super::{Input, Output};
use parking_lot::{Mutex, MutexGuard};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    Write,
    Append,
    /// Writes over a file from its start, without emptying it.
    Update,
}

impl Mode {
    pub const NAMES: [(&str, Mode); 4] =
        [("read", Mode::Read), ("write", Mode::Write), ("append", Mode::Append), ("update", Mode::Update)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// Lines count from 1, and the rest from 0.
#[derive(Clone, Copy)]
pub struct Position {
    pub characters: usize,
    pub line: usize,
    pub column: usize,
    pub bytes: usize,
}

impl Position {
    pub const START: Position = Position { characters: 0, line: 1, column: 0, bytes: 0 };

    /// Moves past a character, leaving `bytes` to the caller.
    #[inline]
    pub fn pass(&mut self, character: char) {
        self.characters += 1;
        self.line += usize::from(character == '\n');
        self.column = Self::column_after(self.column, character);
    }

    #[inline]
    pub fn column_after(column: usize, character: char) -> usize {
        match character {
            '\n' | '\r' => 0,
            '\t' => (column | 7) + 1,
            '\x08' => column.saturating_sub(1),
            _ => column + 1,
        }
    }
}

enum Channel {
    Input(Mutex<Input>),
    Output(Mutex<Output>),
}

pub struct Stream {
    pub number: u64,
    /// As the program spelled it.
    pub file: Option<String>,
    pub mode: Mode,
    pub can_reposition: bool,
    pub is_terminal: bool,
    /// For a stream that the system's limit on open files does not cover.
    pub charge: Option<crate::heap::Charge>,
    is_binary: AtomicBool,
    is_closed: AtomicBool,
    channel: Channel,
}

impl Stream {
    /// What one takes, with its entry in the table.
    pub const BYTES: usize = 2 * size_of::<Stream>();

    pub fn for_input(number: u64, file: Option<String>, input: Input) -> Stream {
        Stream::new(number, file, Mode::Read, Channel::Input(Mutex::new(input)))
    }

    pub fn for_output(number: u64, file: Option<String>, mode: Mode, output: Output) -> Stream {
        Stream::new(number, file, mode, Channel::Output(Mutex::new(output)))
    }

    fn new(number: u64, file: Option<String>, mode: Mode, channel: Channel) -> Stream {
        let (is_binary, is_closed) = (AtomicBool::new(false), AtomicBool::new(false));
        Stream {
            number,
            file,
            mode,
            can_reposition: false,
            is_terminal: false,
            charge: None,
            is_binary,
            is_closed,
            channel,
        }
    }

    pub fn input(&self) -> Option<MutexGuard<'_, Input>> {
        if let Channel::Input(input) = &self.channel { Some(input.lock()) } else { None }
    }

    pub fn output(&self) -> Option<MutexGuard<'_, Output>> {
        if let Channel::Output(output) = &self.channel { Some(output.lock()) } else { None }
    }

    pub fn is_input(&self) -> bool {
        self.mode == Mode::Read
    }

    pub fn is_standard(&self) -> bool {
        self.number < 3
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
    }

    pub fn is_binary(&self) -> bool {
        self.is_binary.load(Ordering::Relaxed)
    }

    pub fn set_binary(&self, is_binary: bool) {
        self.is_binary.store(is_binary, Ordering::Relaxed);
    }

    pub fn coding(&self) -> super::Coding {
        match &self.channel {
            Channel::Input(input) => input.lock().coding,
            Channel::Output(output) => output.lock().coding,
        }
    }

    pub fn set_coding(&self, coding: super::Coding) {
        match &self.channel {
            Channel::Input(input) => input.lock().set_coding(coding),
            Channel::Output(output) => output.lock().coding = coding,
        }
    }

    pub fn position(&self) -> Position {
        match &self.channel {
            Channel::Input(input) => input.lock().position,
            Channel::Output(output) => output.lock().position,
        }
    }

    /// The length in bytes of what the stream reads or writes.
    pub fn size(&self) -> io::Result<usize> {
        match &self.channel {
            Channel::Input(input) => input.lock().size(),
            Channel::Output(output) => output.lock().size(),
        }
    }

    pub fn seek(&self, position: Position) -> io::Result<()> {
        match &self.channel {
            Channel::Input(input) => input.lock().seek(position),
            Channel::Output(output) => output.lock().seek(position),
        }
    }

    pub fn flush(&self) -> io::Result<()> {
        self.output().map_or(Ok(()), |mut output| output.flush())
    }

    /// Flushes on behalf of something else: an error waits for this stream's next flush.
    pub fn flush_in_passing(&self) {
        if let Some(mut output) = self.output() {
            output.flush_in_passing();
        }
    }

    pub(super) fn close(&self) -> io::Result<()> {
        self.is_closed.store(true, Ordering::Relaxed);
        match &self.channel {
            Channel::Input(input) => input.lock().close(),
            Channel::Output(output) => output.lock().close()?,
        }
        Ok(())
    }
}
