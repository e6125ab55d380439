//! Typing queries: line editing, history and completion.

use crate::typeahead::{END_OF_INPUT, typeahead};
use crate::{complain, screen, signals};
use andiron::{Engine, Value};
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::pty::openpty;
use nix::sys::termios::{cfmakeraw, tcgetattr};
use nix::unistd::{dup2_stdin, dup2_stdout};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context};
use std::collections::BTreeSet;
use std::env;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::path::PathBuf;

const HISTORY_ENTRIES: usize = 2000;
/// The values of `TERM` for which rustyline does no editing.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];
/// A character for private use, which follows the last key that was typed ahead.
const LAST_KEY: char = '\u{10FFFD}';

pub struct Editor {
    engine: Engine,
    lines: rustyline::Editor<Names, FileHistory>,
    history_file: Option<PathBuf>,
    is_plain: bool,
}

impl Editor {
    pub fn new(engine: &Engine) -> Result<Editor, ReadlineError> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_ENTRIES)?
            .build();
        let mut lines = rustyline::Editor::with_config(config)?;
        lines.set_helper(Some(Names(engine.clone())));
        let terminal = env::var("TERM").unwrap_or_default();
        let is_plain = PLAIN_TERMINALS.iter().any(|name| name.eq_ignore_ascii_case(&terminal));
        let mut editor = Editor { engine: engine.clone(), lines, history_file: history_file(), is_plain };
        editor.with_history_file(|lines, path| match lines.load_history(path) {
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::NotFound => Ok(()),
            outcome => outcome,
        });
        Ok(editor)
    }

    /// The next query with its full stop, or `None` after Ctrl-D. What follows it is left as typeahead.
    pub fn read_query(&mut self) -> Result<Option<String>, ReadlineError> {
        let is_blank = |line: &str| line.trim().is_empty() || line.trim().starts_with('%');
        let mut pending = std::mem::take(&mut typeahead().text);
        loop {
            if let Some(end) = self.engine.console().query_end(&pending) {
                let (query, rest) = pending.split_at(end);
                let rest =
                    rest.split_once('\n').filter(|parts| is_blank(parts.0)).map_or(rest, |parts| parts.1);
                typeahead().text = rest.into();
                self.lines.add_history_entry(query.trim())?;
                self.with_history_file(|lines, path| {
                    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
                    lines.append_history(path)
                });
                if !self.is_plain {
                    // If that fails the keys stay with the editor, for the next prompt.
                    let _ = self.release_keys();
                }
                return Ok(Some(query.trim().into()));
            }
            if pending.lines().all(is_blank) {
                pending.clear();
            }
            match self.read_line(if pending.is_empty() { "?- " } else { "|    " }) {
                Ok(line) => pending += &(line + "\n"),
                Err(ReadlineError::Eof) if pending.is_empty() => return Ok(None),
                Err(ReadlineError::Eof | ReadlineError::Interrupted) => pending.clear(),
                Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                    complain("error", "the terminal sent text that is not UTF-8");
                    pending.clear();
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn read_line(&mut self, prompt: &str) -> Result<String, ReadlineError> {
        if self.is_plain {
            return read_plain_line(prompt);
        }
        let typed = typeahead().take_line(usize::MAX).unwrap_or_default();
        if typed == END_OF_INPUT {
            screen::echo(&format!("{prompt}\n"));
            return Err(ReadlineError::Eof);
        }
        let Some(line) = typed.strip_suffix('\n') else {
            return self.lines.readline_with_initial(prompt, (&typed, ""));
        };
        screen::echo(&format!("{prompt}{typed}"));
        Ok(line.into())
    }

    /// rustyline reads all the keys that have arrived, and has no way to give back those after Enter,
    /// which the query may want. So it edits them into lines now, out of sight, on a terminal of its
    /// own that holds only `LAST_KEY` and never waits.
    fn release_keys(&mut self) -> io::Result<()> {
        let mut mode = tcgetattr(io::stdin())?;
        cfmakeraw(&mut mode);
        let (spare, nowhere) = (openpty(None, &mode)?, File::options().write(true).open("/dev/null")?);
        fcntl(&spare.slave, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
        nix::unistd::write(&spare.master, format!("{LAST_KEY}\r").as_bytes())?;
        let locked_output = io::stdout().lock();
        let (input, output) =
            (io::stdin().as_fd().try_clone_to_owned()?, locked_output.as_fd().try_clone_to_owned()?);
        if dup2_stdin(&spare.slave).and_then(|()| dup2_stdout(&nowhere)).is_ok() {
            let keys = self.buffered_keys();
            typeahead().keys += &keys;
        }
        Ok(dup2_stdin(input).and(dup2_stdout(output))?)
    }

    fn buffered_keys(&mut self) -> String {
        let mut keys = String::new();
        loop {
            match self.lines.readline("") {
                Ok(line) if line.contains(LAST_KEY) => return keys + &line.replace(LAST_KEY, ""),
                Ok(line) => keys += &(line + "\n"),
                Err(ReadlineError::Eof) => return keys + END_OF_INPUT,
                Err(ReadlineError::Interrupted) => return String::new(),
                Err(_) => return keys,
            }
        }
    }

    /// A file that cannot be used is reported once, and then left alone.
    fn with_history_file(
        &mut self,
        work: impl FnOnce(&mut rustyline::Editor<Names, FileHistory>, &PathBuf) -> Result<(), ReadlineError>,
    ) {
        if let Some(path) = &self.history_file
            && let Err(error) = work(&mut self.lines, path)
        {
            complain("warning", format_args!("cannot keep the history in {}: {error}", path.display()));
            self.history_file = None;
        }
    }
}

/// A line as the terminal itself edits it. rustyline's way of reading one does not notice Ctrl-C.
fn read_plain_line(prompt: &str) -> Result<String, ReadlineError> {
    screen::Watched::new(io::stdout()).write_all(prompt.as_bytes())?;
    io::stdout().flush()?;
    let (mut line, mut buffer) = (Vec::new(), [0; 4096]);
    while line.pop_if(|last| *last == b'\n').is_none() {
        match screen::Keyboard.read(&mut buffer) {
            Ok(0) => {
                screen::write_message("");
                return Err(ReadlineError::Eof);
            }
            Ok(length) => line.extend(&buffer[..length]),
            Err(_) if signals::take_interrupt() => {
                screen::pass_echoed_interrupt();
                return Err(ReadlineError::Interrupted);
            }
            Err(error) => return Err(error.into()),
        }
    }
    String::from_utf8(line).map_err(|_| io::Error::from(ErrorKind::InvalidData).into())
}

fn history_file() -> Option<PathBuf> {
    if let Some(chosen) = env::var_os("ANDIRON_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("andiron/history"))
}

/// Completes the names of predicates, and inside quotes or a leading `[` the names of files.
struct Names(Engine);

impl Names {
    fn predicates(&self, prefix: &str) -> BTreeSet<String> {
        let answers = self.0.query("system:'$predicate_name'(Name)").into_iter().flatten().flatten();
        let name = |answer: andiron::Answer| match answer.get("Name")?.value() {
            Value::Atom(name) if name.starts_with(prefix) => Some(name.to_owned()),
            _ => None,
        };
        answers.filter_map(name).collect()
    }
}

impl Completer for Names {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let quote = ['\'', '"'].into_iter().find(|&quote| before.matches(quote).count() % 2 == 1);
        let path_start = match quote {
            Some(quote) => before.rfind(quote),
            None => {
                before.rfind(['[', ',', ' ']).filter(|_| before.starts_with('[') && !before.contains(']'))
            }
        };
        if let Some(start) = path_start.map(|opener| opener + 1) {
            // The quote keeps the completer from escaping as a shell would.
            let path = format!("'{}", &before[start..]);
            let mut files = FilenameCompleter::new().complete_path(&path, path.len())?.1;
            if quote.is_none() {
                files.retain(|file| file.replacement.ends_with(".pl") || file.replacement.ends_with('/'));
                files
                    .iter_mut()
                    .for_each(|file| file.replacement = file.replacement.trim_end_matches(".pl").into());
            }
            return Ok((start, files));
        }
        let start = before.trim_end_matches(|last: char| last.is_alphanumeric() || last == '_').len();
        let names = if start == cursor { BTreeSet::new() } else { self.predicates(&before[start..]) };
        Ok((start, names.into_iter().map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
