//! Small programs that mix state and control features with the shapes that make the engine work out
//! of order. Each prints one line, which must be the same in every mode and report no broken check.

mod body;
mod constructs;
mod features;
mod program;
mod shapes;

use crate::REFERENCE;
use crate::harness::{self, Counters, andiron, write_programs};
use features::Feature;
use program::Program;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

const PRELUDE: &str = include_str!("prelude.pl");
const PROGRAMS_PER_FILE: u64 = 40;
/// `SEED` stands for the number of the batch.
const MODES: [&str; 9] = [
    "ANDIRON_LATE -j 1 --eager --no-jit",
    "-j 1 --eager --no-jit --backtracking=chronological",
    "-j 2 --eager --no-jit",
    "-j 2 --eager",
    "-j 4 --eager --no-jit --simulate SEED",
    "-j 2 --eager --no-jit --simulate SEED --backtracking=chronological",
    "ANDIRON_SLOW -j 3 --no-jit --simulate SEED",
    "ANDIRON_SLOW -j 2 --no-jit",
    "ANDIRON_WARM -j 2",
];
/// The prelude prints these when a program has run to its end, and when it has failed a check of its own.
const END: &str = "end";
const BROKEN: &str = "broken";

struct Outcome {
    line: String,
    /// The exit code, if the process ended inside this program and not by a signal.
    code: Option<i32>,
    report: String,
}

#[derive(Default)]
struct Findings {
    faults: BTreeMap<u64, String>,
    counters: Counters,
}

/// Runs the programs in one process, and in a new one after each that ends it.
fn outcomes(
    command: impl Fn() -> Command,
    file: &Path,
    seeds: &[u64],
    totals: &mut Counters,
) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    while outcomes.len() < seeds.len() {
        let left = &seeds[outcomes.len()..];
        let finished = harness::run(command(), file, left.iter().copied());
        finished.add_counters(totals);
        let mut whole = finished.lines.iter().take(left.len()).take_while(|line| line.ends_with(END)).count();
        if whole == left.len() && !finished.status.success() {
            // A fault that shows only at the exit is put down to the last program.
            whole -= 1;
        }
        let lines = finished.lines[..whole].iter().cloned();
        outcomes.extend(lines.map(|line| Outcome { line, code: Some(0), report: String::new() }));
        if whole < left.len() {
            let line = finished.lines[whole..].concat();
            outcomes.push(Outcome { line, code: finished.status.code(), report: finished.report() });
        }
    }
    outcomes
}

/// What is wrong with an outcome, whatever the other modes say.
fn own_fault(program: &Program, outcome: &Outcome) -> Option<String> {
    if let Some(start) = outcome.line.find(BROKEN) {
        return Some(format!("its own check fails: {:.60}", &outcome.line[start..]));
    }
    let has_ended = outcome.line.ends_with(END) && outcome.code == Some(0);
    let has_aborted = program.features.contains(&Feature::Abort) && outcome.report.contains("abort");
    (!has_ended && !has_aborted).then(|| format!("it stops early, with {}", outcome.report))
}

fn difference(expected: &Outcome, found: &Outcome) -> Option<String> {
    const CONTEXT: usize = 40;
    if (&expected.line, expected.code) == (&found.line, found.code) {
        return None;
    }
    let shared =
        expected.line.bytes().zip(found.line.bytes()).take_while(|(one, other)| one == other).count();
    let start = expected.line.floor_char_boundary(shared.saturating_sub(CONTEXT));
    let show = |outcome: &Outcome| format!("{:.120} {}", &outcome.line[start..], outcome.report);
    Some(format!("from column {start}\n    expected {}\n    found    {}", show(expected), show(found)))
}

fn check_batch(batch: Range<u64>, findings: &Mutex<Findings>) {
    let mut programs: BTreeMap<u64, Program> = batch.clone().map(|seed| (seed, Program::new(seed))).collect();
    let wanted = std::env::var("ANDIRON_FEATURE").unwrap_or_default();
    programs.retain(|_, program| format!("{:?}", program.features).contains(&wanted));
    let seeds: Vec<u64> = programs.keys().copied().collect();
    let text = |seed| programs.get(&seed).map_or(String::new(), |program| program.text.clone());
    let file = write_programs("mixed-batch", PRELUDE, batch.clone(), text);

    let (mut counters, mut faults) = (Counters::new(), BTreeMap::<u64, String>::new());

    let expected = outcomes(|| andiron(REFERENCE), &file, &seeds, &mut Counters::new());
    let mut judge = |mode: &str, run: &[u64], found: &[Outcome]| {
        for (seed, found) in run.iter().zip(found) {
            let expected = &expected[seeds.binary_search(seed).unwrap()];
            if let Some(fault) = own_fault(&programs[seed], found).or_else(|| difference(expected, found)) {
                *faults.entry(*seed).or_default() += &format!("\n  [{mode}] {fault}");
            }
        }
    };
    judge(REFERENCE, &seeds, &expected);
    let modes = MODES.map(|mode| mode.replace("SEED", &(batch.start / PROGRAMS_PER_FILE).to_string()));
    for mode in modes.iter().filter(|mode| mode.contains(&harness::chosen_mode())) {
        let totals = if harness::is_repeatable(mode) { &mut counters } else { &mut Counters::new() };
        judge(mode, &seeds, &outcomes(|| andiron(mode), &file, &seeds, totals));
    }
    if let Some(name) = harness::peer_name() {
        let portable: Vec<u64> = seeds.iter().copied().filter(|seed| programs[seed].is_portable()).collect();
        judge(&name, &portable, &outcomes(|| harness::peer(&name), &file, &portable, &mut Counters::new()));
    }

    if faults.is_empty() {
        std::fs::remove_file(&file).unwrap();
    }
    let mut findings = findings.lock().unwrap();
    for (seed, fault) in faults {
        let alone = write_programs("mixed", PRELUDE, seed..seed + 1, text);
        // A fault may need the batch too, whose earlier programs shift the schedule.
        let (features, alone) = (&programs[&seed].features, alone.display());
        findings.faults.insert(
            seed,
            format!("seed {seed} {features:?} in {alone}, run as part of {}{fault}", file.display()),
        );
    }
    counters.into_iter().for_each(|(name, count)| *findings.counters.entry(name).or_default() += count);
}

#[test]
fn features_agree_in_every_mode() {
    let (batches, findings) = (Mutex::new(harness::batches(PROGRAMS_PER_FILE)), Mutex::default());
    let next_batch = || batches.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| std::iter::from_fn(next_batch).for_each(|batch| check_batch(batch, &findings)));
        }
    });
    let Findings { faults, counters } = findings.into_inner().unwrap();
    println!("{counters:?}");
    let faults: Vec<String> = faults.into_values().collect();
    assert!(faults.is_empty(), "{}\n{} programs are at fault", faults.join("\n"), faults.len());
    // A few programs, or a few modes, need not do everything.
    let is_narrowed = ["ANDIRON_MODE", "ANDIRON_FEATURE"].iter().any(|name| std::env::var_os(name).is_some());
    if !is_narrowed && harness::seeds().count() >= 400 {
        for name in
            ["steals", "joins", "cancels", "backjumps", "skipped_choices", "replayed_answers", "streams"]
        {
            assert!(counters[name] > 0, "the programs never caused {name}: {counters:?}");
        }
    }
}
