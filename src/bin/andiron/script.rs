//! Telling a script's arguments from the command's own.

use crate::arguments::Arguments;
use clap::Parser;
use std::ffi::OsString;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

const SOURCE_EXTENSIONS: [&str; 6] = ["pl", "prolog", "pro", "plt", "yap", "p"];

/// The command line, and the words in it that were taken for arguments with no `--` to say so.
pub fn parse_command_line() -> (Arguments, Vec<String>) {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    let is_first_file = |index: usize| {
        Arguments::try_parse_from(&words[..=index])
            .is_ok_and(|so_far| so_far.files == [words[index].as_os_str()] && !so_far.has_task())
    };
    let script = (1..words.len().saturating_sub(1))
        .take_while(|&index| words[index] != "--")
        .find(|&index| starts_this_command(words[index].as_ref()) && is_first_file(index));
    if let Some(index) = script.filter(|&index| words[index + 1] != "--") {
        words.insert(index + 1, "--".into());
    }
    let mut arguments = Arguments::try_parse_from(words).unwrap_or_else(|reply| end_with(&reply));
    let first_files = std::mem::take(&mut arguments.first_files);
    arguments.files.splice(..0, first_files.into_iter().filter(|file| file != "none"));
    let implied = take_trailing_arguments(&mut arguments);
    (arguments, implied)
}

/// Prints a usage error, the help or the version.
fn end_with(reply: &clap::Error) -> ! {
    match reply.print() {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            crate::complain("error", andiron::Error::Output(error));
            std::process::exit(crate::ERROR)
        }
        _ => std::process::exit(reply.exit_code()),
    }
}

/// Whether it is an executable file whose `#!` line names this command.
fn starts_this_command(path: &Path) -> bool {
    const LONGEST_LINE: u64 = 256;
    let mut start = Vec::new();
    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
        && File::open(path).and_then(|file| file.take(LONGEST_LINE).read_to_end(&mut start)).is_ok()
        && String::from_utf8_lossy(&start)
            .lines()
            .next()
            .is_some_and(|line| line.starts_with("#!") && line.contains(env!("CARGO_BIN_NAME")))
}

pub fn is_source(path: &Path) -> bool {
    match path.extension() {
        Some(extension) => SOURCE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)),
        None => path.with_extension("pl").is_file(),
    }
}

/// As in `swipl script.pl input.txt 3`: the first later word that names no source file starts them.
fn take_trailing_arguments(arguments: &mut Arguments) -> Vec<String> {
    if arguments.has_task() || !arguments.program_arguments.is_empty() {
        return Vec::new();
    }
    let Some(first) = (1..arguments.files.len()).find(|&index| !is_source(&arguments.files[index])) else {
        return Vec::new();
    };
    arguments.program_arguments =
        arguments.files.drain(first..).map(|word| word.to_string_lossy().into()).collect();
    arguments.program_arguments.clone()
}
