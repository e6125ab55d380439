//! `--explain`, `--trace` and `--report`.

mod explain;
mod layout;
mod markup;
mod profile;
mod recorder;
mod report;
mod svg;
mod timeline;
mod trace;

use crate::arguments::{Arguments, Format};
use crate::complain;
use andiron::Engine;
use clap::ValueHint;
use profile::Profile;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use trace::Trace;

#[derive(clap::Args)]
pub struct Options {
    /// Show which goals of a predicate can run together, and what prevents the rest
    #[arg(long, value_name = "NAME/ARITY", conflicts_with = "all", allow_hyphen_values = true)]
    pub explain: Option<String>,

    /// Write a trace of the run, for Perfetto
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    trace: Option<PathBuf>,

    /// Write a page about the run: a timeline, time by predicate, and the busiest clauses
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,
}

impl Options {
    pub fn is_recording(&self) -> bool {
        self.trace.is_some() || self.report.is_some()
    }
}

/// What is still to be written when the command ends.
struct Pending {
    trace: Option<PathBuf>,
    report: Option<(PathBuf, File)>,
    subject: report::Subject,
}

static PENDING: Mutex<Option<Pending>> = Mutex::new(None);

/// Checks the options and opens the files, so that a mistake costs no run.
pub fn start(arguments: &Arguments) -> Result<(), String> {
    let Options { explain, trace, report } = &arguments.inspect;
    if explain.is_none() && matches!(arguments.format, Format::Dot | Format::Svg) {
        return Err("--format dot and --format svg are for --explain".into());
    }
    if !arguments.inspect.is_recording() {
        return Ok(());
    }
    for (option, path) in [("--trace", trace), ("--report", report)] {
        if let Some(path) = path.as_deref().filter(|path| is_program(path, arguments)) {
            let path = path.display();
            return Err(format!("{option} would overwrite the program {path}; name a file for its output"));
        }
    }
    if let Some((path, _)) = trace.as_ref().zip(report.as_ref()).filter(|(one, other)| is_same(one, other)) {
        return Err(format!("--trace and --report cannot both write {}", path.display()));
    }
    // An earlier report stays until there is a new one.
    let open = |path: &PathBuf| {
        let file = File::options().append(true).create(true).open(path);
        file.map(|file| (path.clone(), file)).map_err(cannot("report", path))
    };
    let report = report.as_ref().map(open).transpose()?;
    let file = trace.as_ref().map(|path| File::create(path).map_err(cannot("trace", path))).transpose()?;
    recorder::start(file.map(Trace::new), report.is_some().then(Profile::default));
    let pending = Pending { trace: trace.clone(), report, subject: report::Subject::of(arguments) };
    *PENDING.lock().unwrap_or_else(PoisonError::into_inner) = Some(pending);
    Ok(())
}

fn cannot(what: &str, path: &Path) -> impl FnOnce(io::Error) -> String {
    move |error| format!("cannot write the {what} {}: {error}", path.display())
}

fn is_same(one: &Path, other: &Path) -> bool {
    let real = |path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    real(one) == real(other)
}

/// As after `--report program.pl`, where the option's own file was left out.
fn is_program(path: &Path, arguments: &Arguments) -> bool {
    path.is_file()
        && (crate::script::is_source(path) || arguments.files.iter().any(|file| is_same(file, path)))
}

/// Prints the explanation, if one was asked for. Returns false after reporting an error.
pub fn explain(engine: &Engine, arguments: &Arguments) -> bool {
    let Some(predicate) = &arguments.inspect.explain else { return true };
    let printed = engine.explain(predicate).map_err(|error| error.to_string()).and_then(|explanation| {
        let text = match arguments.format {
            Format::Text => explain::text(&explanation, io::stdout().is_terminal()),
            Format::Json => explain::json(&explanation),
            Format::Dot => explain::dot(&explanation),
            Format::Svg => svg::document(&explanation),
        };
        let mut output = io::stdout().lock();
        let written = output.write_all(text.as_bytes()).and_then(|()| output.flush());
        written.map_err(|error| format!("cannot write the output: {error}"))
    });
    printed.map_err(|error| complain("error", error)).is_ok()
}

/// Ends the trace and writes the report, once, from any thread. There is no status after a signal.
/// Returns false after reporting an error.
pub fn finish(engine: &Engine, status: Option<i32>) -> bool {
    // Held throughout, so that a second way out waits for the files.
    let mut pending = PENDING.lock().unwrap_or_else(PoisonError::into_inner);
    let Some(Pending { trace, report, subject }) = pending.take() else { return true };
    let Some(recording) = recorder::stop() else { return true };
    let mut errors = Vec::new();
    if let Some((path, trace)) = trace.zip(recording.trace) {
        match trace.finish() {
            Ok(0) => {}
            Ok(count) => complain("note", format_args!("the trace leaves out {count} events, to stay small")),
            Err(error) => errors.push(cannot("trace", &path)(error)),
        }
    }
    if let Some(((path, mut file), profile)) = report.zip(recording.profile) {
        let ending = status.map_or("interrupted".into(), |status| format!("exit status {status}"));
        let page = report::page(engine, &profile, &subject, &ending);
        let emptied = file.metadata().and_then(|kind| if kind.is_file() { file.set_len(0) } else { Ok(()) });
        errors.extend(
            emptied.and_then(|()| file.write_all(page.as_bytes())).err().map(cannot("report", &path)),
        );
    }
    errors.iter().for_each(|error| complain("error", error));
    errors.is_empty()
}
