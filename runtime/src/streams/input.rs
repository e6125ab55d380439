//! The reading end of a stream. It holds bytes and decodes them on demand, so that the coding can
//! change, and a position can be taken, between any two characters.

use super::encoding::Decoded;
use super::{Coding, Position, Source, Stream};
use andiron_frontend::{Encoding, clause_end_in};
use parking_lot::Mutex;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

const BLOCK_BYTES: usize = 32 << 10;
/// How much text is searched at first for the end of a clause. A longer clause doubles it.
const FIRST_WINDOW: usize = 96;
/// Takes the place of bytes that are no character. It cannot hide a full stop, as a symbol would.
const STAND_IN: char = '_';

pub enum Origin {
    File(File),
    Host(Source),
    /// Everything is in the buffer from the start.
    Memory,
}

/// What reading does once the end of the stream has been read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EofAction {
    Error,
    Code,
    Reset,
}

impl EofAction {
    pub const NAMES: [(&str, EofAction); 3] =
        [("error", EofAction::Error), ("eof_code", EofAction::Code), ("reset", EofAction::Reset)];
}

pub enum InputError {
    System(io::Error),
    PastEnd,
    /// Bytes on this line are no text in the stream's coding.
    Undecodable {
        line: usize,
        coding: Coding,
        likely: Option<Encoding>,
    },
    /// The text wanted would pass the memory limit.
    TooLong,
    /// A limit is due.
    Interrupted,
}

impl From<io::Error> for InputError {
    fn from(error: io::Error) -> InputError {
        InputError::System(error)
    }
}

pub struct Input {
    origin: Origin,
    buffer: Vec<u8>,
    /// The first byte of the buffer that is still to be read.
    start: usize,
    /// The origin has no more bytes. It is not asked twice, since a terminal would wait again.
    is_drained: bool,
    pub is_past_end: bool,
    pub eof_action: EofAction,
    pub(super) coding: Coding,
    /// A byte-order mark is still to be looked for.
    pub expects_mark: bool,
    pub has_mark: bool,
    /// Whether CR LF is read as one newline.
    pub joins_crlf: bool,
    pub position: Position,
    /// Flushed before this one waits for bytes.
    pub(super) follows: Option<Arc<Stream>>,
    pub(super) prompt: Option<Arc<Mutex<String>>>,
}

impl Input {
    pub fn new(origin: Origin, eof_action: EofAction) -> Input {
        Input {
            origin,
            buffer: Vec::new(),
            start: 0,
            is_drained: false,
            is_past_end: false,
            eof_action,
            coding: Coding::UTF8,
            expects_mark: true,
            has_mark: false,
            joins_crlf: true,
            position: Position::START,
            follows: None,
            prompt: None,
        }
    }

    pub fn from_text(text: String) -> Input {
        let empty = Input::new(Origin::Memory, EofAction::Code);
        Input { buffer: text.into_bytes(), expects_mark: false, joins_crlf: false, ..empty }
    }

    pub fn set_coding(&mut self, coding: Coding) {
        self.coding = coding;
        if coding == Coding::Octet {
            (self.expects_mark, self.joins_crlf) = (false, false);
        }
    }

    #[inline]
    fn unread(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Adds to the unread bytes, unless there are no more.
    fn fill(&mut self) -> io::Result<bool> {
        if self.is_drained || matches!(self.origin, Origin::Memory) {
            return Ok(false);
        }
        self.show_prompt();
        self.buffer.drain(..std::mem::take(&mut self.start));
        let held = self.buffer.len();
        // Doubling keeps the search for the end of a vast clause linear.
        let wanted = if held > BLOCK_BYTES && self.never_waits() { held } else { BLOCK_BYTES };
        self.buffer.resize(held + wanted, 0);
        let outcome = loop {
            let outcome = match &mut self.origin {
                Origin::File(file) => file.read(&mut self.buffer[held..]),
                Origin::Host(source) => source.read(&mut self.buffer[held..]),
                Origin::Memory => Ok(0),
            };
            if !outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
                break outcome;
            }
        };
        self.buffer.truncate(held + outcome.as_ref().unwrap_or(&0));
        self.is_drained = outcome? == 0;
        Ok(!self.is_drained)
    }

    fn show_prompt(&self) {
        let Some(stream) = &self.follows else { return };
        let Some(mut output) = stream.output() else { return };
        if let Some(prompt) = &self.prompt {
            if output.position.column == 0 {
                // Reading goes on whether or not the prompt can be shown.
                let _ = output.write_text(&prompt.lock());
            }
            // The terminal echoes the newline that ends the reply.
            output.position.column = 0;
        }
        output.flush_in_passing();
    }

    /// Takes the coding from a byte-order mark, and notices UTF-16 that lacks one.
    pub fn read_mark(&mut self) -> Result<(), InputError> {
        const MARKS: [(&[u8], Encoding); 3] = [
            (b"\xEF\xBB\xBF", Encoding::Utf8),
            (b"\xFF\xFE", Encoding::Utf16Le),
            (b"\xFE\xFF", Encoding::Utf16Be),
        ];
        if !std::mem::take(&mut self.expects_mark) {
            return Ok(());
        }
        let may_become_mark =
            |bytes: &[u8]| MARKS.iter().any(|mark| mark.0 != bytes && mark.0.starts_with(bytes));
        while may_become_mark(self.unread()) && self.fill()? {}
        if let Some((mark, encoding)) = MARKS.into_iter().find(|mark| self.unread().starts_with(mark.0)) {
            (self.coding, self.has_mark) = (Coding::Text(encoding), true);
            self.start += mark.len();
            self.position.bytes += mark.len();
            return Ok(());
        }
        let likely = match self.unread() {
            _ if self.coding != Coding::UTF8 => return Ok(()),
            [9..=0x7E, 0, 9..=0x7E, 0, 9..=0x7E, 0, ..] => Encoding::Utf16Le,
            [0, 9..=0x7E, 0, 9..=0x7E, 0, 9..=0x7E, ..] => Encoding::Utf16Be,
            _ => return Ok(()),
        };
        Err(InputError::Undecodable { line: 1, coding: self.coding, likely: Some(likely) })
    }

    /// Applies the stream's `eof_action`, as each read must before it begins.
    #[inline]
    fn begin(&mut self) -> Result<(), InputError> {
        match self.eof_action {
            _ if !self.is_past_end => {}
            EofAction::Error => return Err(InputError::PastEnd),
            EofAction::Code => {}
            EofAction::Reset => (self.is_past_end, self.is_drained) = (false, false),
        }
        if self.expects_mark { self.read_mark() } else { Ok(()) }
    }

    /// The character at an offset into the unread bytes, or `None` for bytes that are no character,
    /// and its length, which is 0 at the end of the stream.
    #[inline]
    fn look(&mut self, offset: usize) -> io::Result<(Option<char>, usize)> {
        match self.buffer.get(self.start + offset) {
            Some(&byte) if byte.is_ascii() && byte != b'\r' && self.coding.extends_ascii() => {
                Ok((Some(byte.into()), 1))
            }
            _ => match self.decode(offset)? {
                (Some('\r'), length) if self.joins_crlf => match self.decode(offset + length)? {
                    (Some('\n'), more) => Ok((Some('\n'), length + more)),
                    _ => Ok((Some('\r'), length)),
                },
                other => Ok(other),
            },
        }
    }

    fn decode(&mut self, offset: usize) -> io::Result<(Option<char>, usize)> {
        loop {
            match self.coding.decode(&self.unread()[offset..]) {
                Decoded::Character(character, length) => return Ok((Some(character), length)),
                Decoded::Invalid(length) => return Ok((None, length)),
                Decoded::Incomplete if self.fill()? => {}
                Decoded::Incomplete => return Ok((None, self.unread().len() - offset)),
            }
        }
    }

    #[inline]
    fn advance(&mut self, character: char, length: usize) {
        self.start += length;
        self.position.bytes += length;
        self.position.pass(character);
    }

    fn undecodable(&self) -> InputError {
        let likely = match self.unread() {
            _ if self.has_mark || !self.coding.extends_ascii() => None,
            [0x80..0xA0, ..] => Some(Encoding::Windows1252),
            bytes if matches!(Coding::UTF8.decode(bytes), Decoded::Character(..)) => Some(Encoding::Utf8),
            _ => Some(Encoding::Latin1),
        };
        InputError::Undecodable { line: self.position.line, coding: self.coding, likely }
    }

    pub fn peek_character(&mut self) -> Result<Option<char>, InputError> {
        self.begin()?;
        match self.look(0)? {
            (None, 1..) => Err(self.undecodable()),
            (character, _) => Ok(character),
        }
    }

    /// Bytes that are no character are passed too, so that reading can go on after the error.
    #[inline]
    pub fn next_character(&mut self) -> Result<Option<char>, InputError> {
        self.begin()?;
        let (character, length) = self.look(0)?;
        match character {
            Some(character) => self.advance(character, length),
            None if length == 0 => self.is_past_end = true,
            None => {
                let error = self.undecodable();
                self.advance(STAND_IN, length);
                return Err(error);
            }
        }
        Ok(character)
    }

    /// One key of a terminal, with no prompt; `None` for Ctrl-D. An arrow key counts as an escape.
    pub fn next_key(&mut self) -> Result<Option<char>, InputError> {
        let prompt = self.prompt.take();
        let key = self.next_character();
        self.prompt = prompt;
        if matches!(key, Ok(Some('\x1B'))) {
            self.discard();
        }
        Ok(key?.filter(|&key| key != '\x04'))
    }

    /// Passes the newline that an earlier `read/1` left unread.
    pub fn pass_held_newline(&mut self) {
        if self.unread() == b"\n" {
            self.advance('\n', 1);
        }
    }

    /// The text that has arrived and is still unread. It is then forgotten.
    pub fn take_unread(&mut self) -> String {
        let (mut text, mut bytes) = (String::new(), self.unread());
        while let Decoded::Character(character, length) = self.coding.decode(bytes) {
            text.push(character);
            bytes = &bytes[length..];
        }
        self.discard();
        text
    }

    fn discard(&mut self) {
        (self.start, self.is_drained, self.is_past_end) = (self.buffer.len(), false, false);
    }

    pub fn peek_byte(&mut self) -> Result<Option<u8>, InputError> {
        self.begin()?;
        if self.unread().is_empty() {
            self.fill()?;
        }
        Ok(self.unread().first().copied())
    }

    pub fn next_byte(&mut self) -> Result<Option<u8>, InputError> {
        let byte = self.peek_byte()?;
        match byte {
            Some(byte) => self.advance(byte.into(), 1),
            None => self.is_past_end = true,
        }
        Ok(byte)
    }

    /// Waits for input if it must.
    pub fn is_at_end(&mut self) -> Result<bool, InputError> {
        Ok(self.is_past_end || self.peek_byte()?.is_none())
    }

    /// As `is_at_end`, but false where that could wait.
    pub fn is_known_to_be_at_end(&mut self) -> bool {
        (self.is_drained || self.never_waits()) && self.is_at_end().unwrap_or(false)
    }

    fn never_waits(&self) -> bool {
        match &self.origin {
            Origin::File(file) => file.metadata().is_ok_and(|metadata| metadata.is_file()),
            Origin::Host(_) => false,
            Origin::Memory => true,
        }
    }

    /// Reads the first `length` bytes of the text that `peek_clause` gave. If any of it was no
    /// character, the error comes once all is passed.
    pub fn pass_text(&mut self, mut length: usize) -> Result<(), InputError> {
        let mut error = None;
        while length > 0 {
            let (character, bytes) = self.look(0)?;
            if character.is_none() {
                error.get_or_insert_with(|| self.undecodable());
            }
            let character = character.unwrap_or(STAND_IN);
            self.advance(character, bytes);
            length = length.saturating_sub(character.len_utf8());
        }
        error.map_or(Ok(()), Err)
    }

    /// The text up to and with the next full stop, or else all that is left, still unread.
    pub fn peek_clause(&mut self, iso: bool, limit: usize) -> Result<String, InputError> {
        self.begin()?;
        let mut text = String::with_capacity(FIRST_WINDOW + 4);
        let (mut offset, mut window, mut searched) = (0, FIRST_WINDOW, 0);
        loop {
            // Before waiting for more bytes, see whether those at hand will do.
            if text.len() >= window || offset == self.unread().len() {
                let may_end =
                    |pair: &[u8]| pair[0] == b'.' && (!pair[1].is_ascii_graphic() || pair[1] == b'%');
                if text.as_bytes()[searched..].windows(2).any(may_end)
                    && let Some(end) = clause_end_in(&text, iso)
                {
                    text.truncate(end);
                    return Ok(text);
                }
                if text.len() > limit {
                    return Err(InputError::TooLong);
                }
                (window, searched) =
                    (window.max(2 * text.len()).min(limit + 1), text.len().saturating_sub(1));
            }
            let (character, length) = self.look(offset)?;
            if length == 0 {
                text.truncate(clause_end_in(&text, iso).unwrap_or(text.len()));
                return Ok(text);
            }
            text.push(character.unwrap_or(STAND_IN));
            offset += length;
        }
    }

    /// The next `count` characters, or as many as there are, left unread.
    pub fn peek_text(&mut self, count: usize, limit: usize) -> Result<String, InputError> {
        self.begin()?;
        let (mut text, mut offset) = (String::new(), 0);
        for _ in 0..count {
            match self.look(offset)? {
                (_, 0) => break,
                (None, _) => return Err(self.undecodable()),
                _ if text.len() > limit => return Err(InputError::TooLong),
                (Some(character), length) => {
                    text.push(character);
                    offset += length;
                }
            }
        }
        Ok(text)
    }

    pub(super) fn size(&self) -> io::Result<usize> {
        match &self.origin {
            Origin::File(file) => Ok(file.metadata()?.len() as usize),
            Origin::Memory => Ok(self.buffer.len()),
            Origin::Host(_) => Err(io::ErrorKind::NotSeekable.into()),
        }
    }

    pub(super) fn seek(&mut self, position: Position) -> io::Result<()> {
        match &mut self.origin {
            Origin::File(file) => {
                file.seek(SeekFrom::Start(position.bytes as u64))?;
                self.buffer.clear();
                self.start = 0;
            }
            Origin::Memory => self.start = position.bytes.min(self.buffer.len()),
            Origin::Host(_) => return Err(io::ErrorKind::NotSeekable.into()),
        }
        self.expects_mark = self.has_mark && position.bytes == 0;
        (self.position, self.is_drained, self.is_past_end) = (position, false, false);
        Ok(())
    }

    pub(super) fn close(&mut self) {
        (self.origin, self.buffer, self.start) = (Origin::Memory, Vec::new(), 0);
    }
}
