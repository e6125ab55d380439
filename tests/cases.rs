//! Runs `main/0` of each `NAME.pl` that has a `NAME.out`, in every execution mode, and compares
//! what it prints. A first line `% flags: ...` adds flags. `CASE=dif cargo test --test cases`
//! runs only the files whose paths contain `dif`.

mod support;

use std::fs;
use std::path::Path;
use std::process::Command;

const FOLDERS: [&str; 6] = ["semantics", "speculation", "engine", "programs", "library", "builtins"];

fn fault(expected: &Path, mode: &str) -> Option<String> {
    let source = expected.with_extension("pl");
    let text = String::from_utf8_lossy(&fs::read(&source).unwrap()).into_owned();
    let flags = text.lines().next().and_then(|line| line.strip_prefix("% flags:")).unwrap_or_default();
    let mut command = Command::new(support::BINARY);
    command.args(mode.split_whitespace().chain(flags.split_whitespace()));
    let finished =
        support::run(command.arg(source.file_name()?).args(["-g", "main"]).current_dir(source.parent()?));
    let fault = match finished.status {
        Some(0) => support::difference(&finished.output, &fs::read_to_string(expected).unwrap())?,
        status => format!("exit status {status:?}: {:.600}", finished.errors),
    };
    Some(format!("{}: {fault}", source.display()))
}

fn check(mode: &str) {
    let cases: Vec<_> = FOLDERS.iter().flat_map(|folder| support::files(folder, "out")).collect();
    assert!(!cases.is_empty(), "no case was found");
    let faults: Vec<String> = cases.iter().filter_map(|case| fault(case, mode)).collect();
    assert!(
        faults.is_empty(),
        "{} of {} cases failed with {mode}:\n{}",
        faults.len(),
        cases.len(),
        faults.join("\n")
    );
}

#[test]
fn one_thread_chronological() {
    check("-j 1 --backtracking=chronological");
}

#[test]
fn one_thread() {
    check("-j 1");
}

#[test]
fn one_thread_eager() {
    check("-j 1 --eager");
}

#[test]
fn one_thread_interpreted() {
    check("-j 1 --no-jit");
}

#[test]
fn two_threads_eager_interpreted() {
    check("-j 2 --eager --no-jit");
}

#[test]
fn two_threads() {
    check("-j 2");
}

#[test]
fn two_threads_eager_chronological() {
    check("-j 2 --eager --backtracking=chronological");
}

#[test]
fn eight_threads_eager() {
    check("-j 8 --eager");
}
