//! Replays each `tests/command/NAME.txt`. A line `$ COMMAND` goes to the shell, and the lines after
//! it are what it prints on both outputs, then `[status N]` unless that is 0. Lines that start
//! with `#` are comments. `$SCRATCH` is an empty folder. `UPDATE_EXPECTED=1` rewrites the files.

#![cfg(unix)]

mod support;

use std::fs;
use std::path::Path;
use std::process::Command;

fn replay(path: &Path, transcript: &str) -> String {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("transcripts").join(path.file_stem().unwrap());
    let _ = fs::remove_dir_all(&scratch);
    fs::create_dir_all(&scratch).unwrap();
    let search_path = format!(
        "{}:{}",
        Path::new(support::BINARY).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut replayed = String::new();
    for line in transcript.lines().filter(|line| line.starts_with(['$', '#'])) {
        if line.starts_with('#') && !replayed.is_empty() {
            replayed += "\n";
        }
        replayed += &format!("{line}\n");
        let Some(script) = line.strip_prefix("$ ") else { continue };
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1; {script}")]).current_dir(path.parent().unwrap());
        let finished = support::run(shell.env("PATH", &search_path).env("SCRATCH", &scratch));
        replayed += &(finished.output + &finished.errors);
        if finished.status != Some(0) {
            replayed += &format!("[status {}]\n", finished.status.unwrap_or(-1));
        }
    }
    replayed
}

#[test]
fn the_command_prints_what_the_transcripts_show() {
    let (paths, mut faults) = (support::files("command", "txt"), Vec::new());
    assert!(!paths.is_empty(), "no transcript was found");
    for path in paths {
        let expected = fs::read_to_string(&path).unwrap();
        let got = replay(&path, &expected);
        if std::env::var_os("UPDATE_EXPECTED").is_some() {
            fs::write(&path, got).unwrap();
        } else if let Some(difference) = support::difference(&got, &expected) {
            faults.push(format!("{}: {difference}", path.display()));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
