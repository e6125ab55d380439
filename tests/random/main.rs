//! Random programs with aliasing, cut, negation, errors and effects must print the same in every
//! mode as they do chronologically on one thread.
//!
//! `ANDIRON_SEEDS=FIRST..END` picks other programs, and `ANDIRON_BINARY` another build.
//! `ANDIRON_MODE=TEXT` keeps the modes that contain that text; `WARM` keeps those that make code hot.
//! `ANDIRON_FEATURE=TEXT` keeps the mixed programs whose features contain that text.
//! `ANDIRON_PEER=COMMAND` adds a Prolog that takes `swipl`'s arguments to the comparison.

mod clauses;
mod generate;
mod guards;
mod harness;
mod mixed;
mod updates;

use harness::{Counters, andiron, batches, chosen_mode, run, write_programs};

const REFERENCE: &str = "-j 1 --backtracking=chronological --no-jit";
/// `SEED` stands for the first program's, so that each file gets another schedule.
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

#[test]
fn every_mode_prints_the_same() {
    let (mut totals, mut faults) = (Counters::new(), Vec::new());
    let chosen = chosen_mode();

    for batch in batches(PROGRAMS_PER_FILE) {
        let first = batch.start;
        let file = write_programs("random", generate::PRELUDE, batch.clone(), generate::program);
        let reference = run(andiron(REFERENCE), &file, batch.clone());
        let (expected, report) = (&reference.lines, reference.report());
        assert_eq!(expected.len(), batch.clone().count(), "{}: {report}", file.display());

        let peer = harness::peer_name().map(|name| (name.clone(), harness::peer(&name)));
        let known = faults.len();
        let modes = MODES.iter().map(|mode| mode.replace("SEED", &first.to_string()));
        let wanted = modes.filter(|mode| mode.contains(&chosen));
        for (mode, command) in wanted.map(|mode| (mode.clone(), andiron(&mode))).chain(peer) {
            let finished = run(command, &file, batch.clone());
            let found = &finished.lines;
            if harness::is_repeatable(&mode) {
                finished.add_counters(&mut totals);
            }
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
                let (found, report) = (found.get(line).map_or("", String::as_str), finished.report());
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
    let wanted = chosen_mode();
    let modes: Vec<_> = modes.iter().filter(|mode| format!("{mode:?}").contains(&wanted)).collect();
    for batch in batches(PROGRAMS_PER_FILE).filter(|_| !modes.is_empty()) {
        let file = write_programs(kind, prelude, batch.clone(), program);
        let (mode, variables) = modes[(batch.start / PROGRAMS_PER_FILE) as usize % modes.len()];
        let mut command = andiron(mode);
        command.envs(variables.iter().map(|variable| (variable, "yes")));
        let finished = run(command, &file, batch.clone());
        let (found, report) = (&finished.lines, finished.report());
        let faults: Vec<_> = batch.clone().zip(found).filter(|(_, line)| *line != "same").collect();
        assert!(
            faults.is_empty() && found.len() == batch.count(),
            "{} [{mode}] {variables:?}: {faults:?} {report}",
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
