//! `--explain`, `--trace` and `--report`. The words of explanations are in `command/explain.txt`.

#![cfg(unix)]

mod browser;
mod explanations;
mod recordings;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const EXPLAINED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/explained.pl");

/// Ends a tag, an attribute, a string of DOT or JSON, and a comment, and then tries to run.
const HOSTILE: &str = r#"</title></text>"'><img src=x onerror=alert(1)>&lt;\"];x[a="--><script>b()</script>"#;
const HOSTILE_FILE: &str = "<img src=x>\"&amp;\u{1b}\\.pl";

/// An empty folder.
fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("inspect").join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

fn andiron(folder: &Path, arguments: &[&str]) -> support::Finished {
    support::run(Command::new(support::BINARY).args(arguments).current_dir(folder))
}

fn read(folder: &Path, file: &str) -> String {
    fs::read_to_string(folder.join(file)).unwrap()
}

fn events(folder: &Path) -> Vec<Value> {
    serde_json::from_str(&read(folder, "trace.json")).unwrap()
}

/// Writes a program whose busy predicate has a hostile name, and returns that name, quoted.
fn write_hostile_program(folder: &Path) -> String {
    let name = format!("'{}'", HOSTILE.replace('\\', "\\\\").replace('\'', "\\'"));
    let program = format!(
        "main :- {name}(19, _).\n{name}(0, _) :- !.\n\
         {name}(N, \"<b>\\x1\\ \u{fffe} ]]>\") :- M is N - 1, K is M // 2, {name}(M, _), {name}(K, _), {name}(K, _).\n"
    );
    fs::write(folder.join(HOSTILE_FILE), program).unwrap();
    name
}
