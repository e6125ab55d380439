//! The engine's open streams, and how terms name them and are written to them.

mod access;
mod encoding;
mod host;
mod input;
mod keys;
mod output;
mod print;
mod stream;

pub use access::{Current, Named, Unit};
pub use encoding::Coding;
pub use host::{Sink, Source};
pub use input::{EofAction, Input, InputError, Origin};
pub use keys::SingleKeys;
pub use output::{Buffering, Destination, Output};
pub use print::Style;
pub use stream::{Mode, Position, Stream};

use crate::engine::{Engine, Options};
use parking_lot::{Mutex, RwLock};
use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::sync::Arc;

/// The aliases of the streams numbered 0, 1 and 2.
const STANDARD_ALIASES: [&str; 3] = ["user_input", "user_output", "user_error"];

fn alias_bytes(alias: &str) -> usize {
    const ENTRY_BYTES: usize = 96;
    ENTRY_BYTES + alias.len()
}

struct Table {
    open: BTreeMap<u64, Arc<Stream>>,
    aliases: BTreeMap<String, Arc<Stream>>,
    /// What the aliases take, roughly.
    alias_bytes: usize,
    /// Numbers are never used again, so the term of a closed stream stays invalid.
    next_number: u64,
}

pub struct Streams {
    standard: [Arc<Stream>; 3],
    table: RwLock<Table>,
    /// Shown before each line that the program reads from a terminal.
    pub prompt: Arc<Mutex<String>>,
    /// What the streams that are on no file take.
    pub bytes: Arc<std::sync::atomic::AtomicUsize>,
}

impl Streams {
    pub fn new(options: &Options) -> Streams {
        let mode = if options.iso { Mode::Append } else { Mode::Write };
        let share = |mut stream: Stream, is_terminal| {
            stream.is_terminal = is_terminal;
            Arc::new(stream)
        };
        let is_terminal = (options.is_console || options.output.is_none()) && io::stdout().is_terminal();
        let sink = options.output.clone().unwrap_or_else(|| Sink::new(io::stdout()));
        let output =
            Output::new(Destination::Host(sink), if is_terminal { Buffering::Line } else { Buffering::Full });
        let output = share(Stream::for_output(1, None, mode, output), is_terminal);

        let is_terminal = (options.is_console || options.error.is_none()) && io::stderr().is_terminal();
        let sink = options.error.clone().unwrap_or_else(|| Sink::new(io::stderr()));
        let mut error = Output::new(Destination::Host(sink), Buffering::None);
        error.follows = Some(output.clone());
        let error = share(Stream::for_output(2, None, mode, error), is_terminal);

        let is_terminal =
            (options.is_console || options.input.is_none() && !options.sandbox) && io::stdin().is_terminal();
        let prompt = Arc::new(Mutex::new(String::from("|: ")));
        let source = match &options.input {
            Some(source) => source.clone(),
            None if options.sandbox => Source::new(host::Refusal),
            None => Source::new(io::stdin()),
        };
        let mut input = Input::new(Origin::Host(source), EofAction::Reset);
        (input.follows, input.prompt) = (Some(output.clone()), is_terminal.then(|| prompt.clone()));
        let input = share(Stream::for_input(0, None, input), is_terminal);

        let standard = [input, output, error];
        let table = Table {
            open: standard.iter().map(|stream| (stream.number, stream.clone())).collect(),
            aliases: STANDARD_ALIASES.map(String::from).into_iter().zip(standard.clone()).collect(),
            alias_bytes: STANDARD_ALIASES.into_iter().map(alias_bytes).sum(),
            next_number: 3,
        };
        Streams { standard, table: RwLock::new(table), prompt, bytes: Arc::default() }
    }

    pub fn standard_input(&self) -> &Arc<Stream> {
        &self.standard[0]
    }

    pub fn standard_output(&self) -> &Arc<Stream> {
        &self.standard[1]
    }

    /// Around another program that may write there: flushes, and tells the host even of nothing.
    pub fn yield_terminal(&self) {
        for stream in &self.standard[1..] {
            stream.output().into_iter().for_each(|mut output| output.nudge());
        }
    }

    /// Enters the stream that `make` builds around a new number.
    pub fn add(&self, make: impl FnOnce(u64) -> Stream) -> Arc<Stream> {
        let mut table = self.table.write();
        let stream = Arc::new(make(table.next_number));
        table.next_number += 1;
        table.open.insert(stream.number, stream.clone());
        stream
    }

    pub fn numbered(&self, number: u64) -> Option<Arc<Stream>> {
        self.table.read().open.get(&number).cloned()
    }

    pub fn aliased(&self, alias: &str) -> Option<Arc<Stream>> {
        self.table.read().aliases.get(alias).cloned()
    }

    /// Takes the alias from any stream that has it.
    pub fn set_alias(&self, alias: &str, stream: &Arc<Stream>) {
        let mut table = self.table.write();
        if table.aliases.insert(alias.into(), stream.clone()).is_none() {
            table.alias_bytes += alias_bytes(alias);
        }
    }

    pub fn alias_bytes(&self) -> usize {
        self.table.read().alias_bytes
    }

    pub fn aliases_of(&self, stream: &Stream) -> Vec<String> {
        let table = self.table.read();
        let aliases = table.aliases.iter().filter(|entry| entry.1.number == stream.number);
        aliases.map(|entry| entry.0.clone()).collect()
    }

    /// In the order that they were opened.
    pub fn all(&self) -> Vec<Arc<Stream>> {
        self.table.read().open.values().cloned().collect()
    }

    /// The stream is closed even if its last output cannot be written. A standard one stays open.
    pub fn close(&self, stream: &Stream) -> io::Result<()> {
        if stream.is_standard() {
            return stream.flush();
        }
        let mut table = self.table.write();
        table.open.remove(&stream.number);
        table.aliases.retain(|_, aliased| aliased.number != stream.number);
        for (alias, standard) in STANDARD_ALIASES.into_iter().zip(&self.standard) {
            if !table.aliases.contains_key(alias) {
                table.aliases.insert(alias.into(), standard.clone());
            }
        }
        table.alias_bytes = table.aliases.keys().map(|alias| alias_bytes(alias)).sum();
        drop(table);
        stream.close()
    }

    /// Flushes every stream, and returns the first error.
    fn flush(&self) -> io::Result<()> {
        let mut outcome = Ok(());
        for stream in self.all() {
            let flushed = stream.flush().map_err(|error| match &stream.file {
                Some(file) => io::Error::new(error.kind(), format!("{file}: {error}")),
                None => error,
            });
            outcome = outcome.and(flushed);
        }
        outcome
    }

    fn write_to(&self, alias: &str, text: &str) -> io::Result<()> {
        let stream = self.aliased(alias);
        let output = stream.as_ref().and_then(|stream| stream.output());
        output.map_or(Ok(()), |mut output| output.write_text(text))
    }
}

impl Drop for Streams {
    fn drop(&mut self) {
        // A host that cares for the error has called `flush_streams`.
        let _ = self.flush();
    }
}

impl Engine {
    /// Writes out what every stream holds back. An error that nobody has been told of yet counts.
    pub fn flush_streams(&self) -> io::Result<()> {
        self.streams.flush()
    }

    pub fn write_user_error(&self, text: &str) -> io::Result<()> {
        self.streams.write_to("user_error", text)
    }
}
