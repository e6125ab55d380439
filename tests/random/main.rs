//! Random programs with aliasing, cut, negation, errors and effects must print the same in every
//! mode as they do chronologically on one thread.
//!
//! `ANDIRON_SEEDS=FIRST..END` picks other programs, and `ANDIRON_BINARY` another build.
//! `ANDIRON_MODE=TEXT` keeps the modes that contain that text; `WARM` keeps those that make code hot.
//! `ANDIRON_PEER=COMMAND` adds a Prolog that takes `swipl`'s arguments to the comparison.

mod clauses;
mod generate;
mod guards;
mod updates;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

const REFERENCE: &str = "-j 1 --backtracking=chronological --no-jit";
/// `SEED` stands for the first program's, so that each file gets another schedule. A word in
/// front of the flags is a variable of the environment, for the prelude.
const MODES: [&str; 8] = [
    "-j 1 --eager --no-jit",
    "-j 4 --eager --no-jit",
    "-j 2 --eager --no-jit --backtracking=chronological",
    "-j 2 --eager",
    "-j 4 --eager --no-jit --simulate SEED",
    "-j 2 --eager --no-jit --simulate SEED --backtracking=chronological",
    "ANDIRON_SLOW -j 3 --simulate SEED",
    "ANDIRON_REFUSED -j 3 --eager --no-jit --simulate SEED",
];
const PROGRAMS_PER_FILE: u64 = 50;

fn seeds() -> Range<u64> {
    let given = std::env::var("ANDIRON_SEEDS").unwrap_or("0..400".into());
    let (first, end) = given.split_once("..").expect("ANDIRON_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

fn batches() -> impl Iterator<Item = Range<u64>> {
    seeds().step_by(PROGRAMS_PER_FILE as usize).map(|first| first..seeds().end.min(first + PROGRAMS_PER_FILE))
}

fn write_programs(kind: &str, prelude: &str, batch: Range<u64>, program: fn(u64) -> String) -> PathBuf {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{kind}-{}.pl", batch.start));
    std::fs::write(&file, batch.map(program).fold(prelude.to_owned(), |text, more| text + &more)).unwrap();
    file
}

/// Each program's line of output, and what went to standard error.
fn run(mut command: Command, file: &Path, seeds: Range<u64>) -> (Vec<String>, String) {
    command.args(seeds.flat_map(|seed| ["-g".into(), format!("run_{seed}")])).args(["-t", "halt"]).arg(file);
    let output = command.output().unwrap();
    let lines = String::from_utf8_lossy(&output.stdout).lines().map(String::from).collect();
    (lines, format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr)))
}

fn andiron(mode: &str) -> Command {
    let mut command =
        Command::new(std::env::var("ANDIRON_BINARY").unwrap_or(env!("CARGO_BIN_EXE_andiron").into()));
    let (variables, flags) = mode.split_at(mode.find('-').unwrap());
    command.envs(variables.split_whitespace().map(|name| (name, "yes")));
    command.args(flags.split(' ')).args(["--stats=json", "--time-limit", "120"]);
    command
}

fn add_counters(totals: &mut BTreeMap<String, u64>, report: &str) {
    for field in report.lines().last().unwrap_or_default().trim_matches(['{', '}']).split(',') {
        if let Some((name, Ok(value))) =
            field.split_once(':').map(|(name, value)| (name, value.trim().parse::<u64>()))
        {
            *totals.entry(name.trim().trim_matches('"').into()).or_default() += value;
        }
    }
}

#[test]
fn every_mode_prints_the_same() {
    let (mut totals, mut faults) = (BTreeMap::new(), Vec::new());
    let chosen = std::env::var("ANDIRON_MODE").unwrap_or_default();

    for batch in batches() {
        let first = batch.start;
        let file = write_programs("random", generate::PRELUDE, batch.clone(), generate::program);
        let (expected, report) = run(andiron(REFERENCE), &file, batch.clone());
        assert_eq!(expected.len(), batch.clone().count(), "{}: {report}", file.display());

        let peer = std::env::var("ANDIRON_PEER").ok().map(|name| {
            let mut command = Command::new(&name);
            // SWI-Prolog 9.0.4 proves some false goals with this on, and a file cannot turn it off.
            command.args(["-q", "-g", "set_prolog_flag(last_call_optimisation, false)"]);
            (name, command)
        });
        let known = faults.len();
        let modes = MODES.iter().map(|mode| mode.replace("SEED", &first.to_string()));
        let wanted = modes.filter(|mode| mode.contains(&chosen));
        for (mode, command) in wanted.map(|mode| (mode.clone(), andiron(&mode))).chain(peer) {
            let (found, report) = run(command, &file, batch.clone());
            add_counters(&mut totals, &report);
            // Prologs differ in which of two faults of one expression they report.
            let blurred = |line: &String| {
                if mode.contains("-j ") {
                    line.clone()
                } else {
                    line.replace("instantiation_error", "type_error")
                }
            };
            let differs = |&line: &usize| found.get(line).map(blurred) != Some(blurred(&expected[line]));
            if let Some(line) = (0..expected.len()).find(differs) {
                let (found, report) = (
                    found.get(line).map_or("", String::as_str),
                    &report[report.floor_char_boundary(report.len().saturating_sub(300))..],
                );
                faults.push(format!(
                    "{} [{mode}]\n  expected {:.300}\n  found    {found:.300}\n  {report}",
                    file.display(),
                    expected[line]
                ));
            }
        }
        if faults.len() == known {
            std::fs::remove_file(file).unwrap();
        }
    }
    println!("{totals:?}");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    if !chosen.is_empty() {
        // No one mode does everything.
        return;
    }
    for counter in [
        "frames",
        "steals",
        "joins",
        "cancels",
        "resets",
        "redos",
        "backjumps",
        "skipped_choices",
        "replayed_answers",
        "streams",
        "batches",
        "rollbacks",
    ] {
        assert!(totals[counter] > 0, "the programs never caused {counter}: {totals:?}");
    }
}

/// Runs programs that check themselves, each batch in the next mode with its variables set.
fn check_all(kind: &str, prelude: &str, program: fn(u64) -> String, modes: &[(&str, &[&str])]) {
    let wanted = std::env::var("ANDIRON_MODE").unwrap_or_default();
    let modes: Vec<_> = modes.iter().filter(|mode| format!("{mode:?}").contains(&wanted)).collect();
    for batch in batches().filter(|_| !modes.is_empty()) {
        let file = write_programs(kind, prelude, batch.clone(), program);
        let (mode, variables) = modes[(batch.start / PROGRAMS_PER_FILE) as usize % modes.len()];
        let mut command = andiron(mode);
        command.envs(variables.iter().map(|variable| (variable, "yes")));
        let (found, report) = run(command, &file, batch.clone());
        let faults: Vec<_> = batch.clone().zip(&found).filter(|(_, line)| *line != "same").collect();
        assert!(
            faults.is_empty() && found.len() == batch.count(),
            "{} [{mode}] {variables:?}: {faults:?} {report:.600}",
            file.display()
        );
        std::fs::remove_file(file).unwrap();
    }
}

#[test]
fn compiled_clauses_answer_as_interpreted_ones() {
    let modes: [(&str, &[&str]); 7] = [
        ("-j 1 --no-jit", &[]),
        ("-j 1 --backtracking=chronological", &["ANDIRON_WARM"]),
        ("-j 2 --eager --no-jit", &[]),
        ("-j 1 --eager", &[]),
        ("-j 1 --no-jit", &["ANDIRON_FREEZE"]),
        ("-j 1 --eager", &["ANDIRON_FREEZE"]),
        ("-j 1", &["ANDIRON_WARM", "ANDIRON_FREEZE"]),
    ];
    check_all("clauses", clauses::PRELUDE, clauses::program, &modes);
}

#[test]
fn guards_and_arithmetic_answer_as_interpreted_ones() {
    // The slow modes come last, so that the usual seeds give each of them one batch.
    let modes: [(&str, &[&str]); 7] = [
        ("-j 1 --no-jit", &[]),
        ("-j 1 --no-jit --backtracking=chronological", &[]),
        ("-j 2", &[]),
        ("-j 1", &[]),
        ("-j 1 --backtracking=chronological", &["ANDIRON_WARM"]),
        ("-j 1 --backtracking=chronological --eager", &[]),
        ("-j 1", &["ANDIRON_WARM"]),
    ];
    check_all("guards", guards::PRELUDE, guards::program, &modes);
}

#[test]
fn the_database_changes_as_a_list_does() {
    let modes: [(&str, &[&str]); 2] = [("-j 1", &["ANDIRON_WARM"]), ("-j 2 --eager --no-jit", &[])];
    check_all("updates", updates::PRELUDE, updates::program, &modes);
}
