//! Running the command from tests.

use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{SigHandler, Signal, signal};
use std::fs;
use std::io::Read;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

pub const BINARY: &str = env!("CARGO_BIN_EXE_andiron");
/// Ends an endless loop. Unlike the time that passes, it does not depend on what else is running.
const PROCESSOR_SECONDS: u64 = 240;
/// Ends a wait that nothing else would.
pub const TIME_LIMIT: Duration = Duration::from_secs(900);

pub struct Finished {
    /// Absent if a signal ended it, as at the time limit.
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

/// The files with an extension in a folder of `tests/`, in order. If the variable `CASE` is set,
/// only those whose paths contain it.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let wanted = std::env::var("CASE").unwrap_or_default();
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        path.extension().is_some_and(|own| own == extension) && path.to_string_lossy().contains(&wanted)
    });
    paths.sort();
    paths
}

fn collect(mut pipe: impl Read + Send + 'static, closed: mpsc::Sender<()>) -> JoinHandle<String> {
    thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe.read_to_end(&mut bytes).unwrap();
        drop(closed);
        String::from_utf8_lossy(&bytes).into_owned()
    })
}

/// Limits the process's time, and undoes what `nohup` or a script's `&` has left ignored for the tests.
pub fn prepare(command: &mut Command) -> &mut Command {
    let start = || {
        for heeded in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
            // SAFETY: no handler is installed.
            unsafe { signal(heeded, SigHandler::SigDfl) }?;
        }
        let seconds = getrlimit(Resource::RLIMIT_CPU)?.1.min(PROCESSOR_SECONDS);
        Ok(setrlimit(Resource::RLIMIT_CPU, seconds, seconds)?)
    };
    // SAFETY: these calls may be made between `fork` and `exec`.
    unsafe { command.pre_exec(start) }
}

pub fn run(command: &mut Command) -> Finished {
    let mut child =
        prepare(command).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (closed, all_closed) = mpsc::channel();
    let output = collect(child.stdout.take().unwrap(), closed.clone());
    let errors = collect(child.stderr.take().unwrap(), closed);
    if all_closed.recv_timeout(TIME_LIMIT) == Err(mpsc::RecvTimeoutError::Timeout) {
        child.kill().unwrap();
        child.wait().unwrap();
        return Finished { status: None, output: String::new(), errors: format!("no end in {TIME_LIMIT:?}") };
    }
    Finished {
        status: child.wait().unwrap().code(),
        output: output.join().unwrap(),
        errors: errors.join().unwrap(),
    }
}

/// The first line at which two texts differ.
pub fn difference(got: &str, expected: &str) -> Option<String> {
    let lines = |text| str::split_inclusive(text, '\n').map(Some).chain([None]);
    let (number, (got, expected)) =
        (1..).zip(lines(got).zip(lines(expected))).find(|(_, pair)| pair.0 != pair.1)?;
    let show = |line: Option<&str>| line.map_or("the end".into(), |line| format!("{line:?}"));
    Some(format!("line {number}: got {:.300}, expected {:.300}", show(got), show(expected)))
}
