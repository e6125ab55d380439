//! Typing queries: line editing, history and completion.

use crate::complain;
use andiron::{Engine, Value};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context};
use std::collections::BTreeSet;
use std::env;
use std::io::ErrorKind;
use std::path::PathBuf;

const HISTORY_ENTRIES: usize = 2000;

pub struct Editor {
    engine: Engine,
    lines: rustyline::Editor<Names, FileHistory>,
    history_file: Option<PathBuf>,
    /// What was typed or pasted after the last query's full stop.
    pending: String,
}

impl Editor {
    pub fn new(engine: &Engine) -> Result<Editor, ReadlineError> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_ENTRIES)?
            .build();
        let mut lines = rustyline::Editor::with_config(config)?;
        lines.set_helper(Some(Names(engine.clone())));
        let mut editor =
            Editor { engine: engine.clone(), lines, history_file: history_file(), pending: String::new() };
        editor.with_history_file(|lines, path| match lines.load_history(path) {
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::NotFound => Ok(()),
            outcome => outcome,
        });
        Ok(editor)
    }

    /// The next query with its full stop, or `None` after Ctrl-D.
    pub fn read_query(&mut self) -> Result<Option<String>, ReadlineError> {
        loop {
            if let Some(end) = self.engine.console().query_end(&self.pending) {
                let query = self.pending.drain(..end).as_str().trim().to_owned();
                self.lines.add_history_entry(&query)?;
                self.with_history_file(|lines, path| {
                    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
                    lines.append_history(path)
                });
                return Ok(Some(query));
            }
            if self.pending.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with('%')) {
                self.pending.clear();
            }
            match self.lines.readline(if self.pending.is_empty() { "?- " } else { "|    " }) {
                Ok(line) => self.pending += &(line + "\n"),
                Err(ReadlineError::Eof) if self.pending.is_empty() => return Ok(None),
                Err(ReadlineError::Eof | ReadlineError::Interrupted) => self.forget_pending(),
                Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                    complain("error", "the terminal sent text that is not UTF-8");
                    self.forget_pending();
                }
                Err(error) => return Err(error),
            }
        }
    }

    pub fn forget_pending(&mut self) {
        self.pending.clear();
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
