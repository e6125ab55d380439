//! Huge terms, endless loops and runaway programs, from the files in `limits/`. The ignored tests
//! use the full sizes: `cargo test --release --test limits -- --ignored --nocapture --test-threads 1`.
#![cfg(target_os = "linux")]

#[expect(dead_code, reason = "no expected output is compared here")]
mod support;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

const MEGABYTE: usize = 1 << 20;
/// Far less than any walk that recursed over one of these terms would need.
const SMALL_STACK: &str = "ulimit -s 512";
/// Makes a runaway that is not stopped fail, rather than fill the machine.
const SOME_SPACE: &str = "ulimit -v 4000000";
/// Makes a debug build act as one with `panic = "abort"` does.
const NO_UNWINDING: &str = "export ANDIRON_NO_UNWINDING=1";
const PRINT_PEAK: &str = "read_file_to_string('/proc/self/status', Status, []), write(Status)";

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/limits")
}

/// The first arguments of a predicate's clauses.
fn kinds(file: &str, predicate: &str) -> Vec<String> {
    let text = fs::read_to_string(folder().join(file)).unwrap();
    let kind =
        |line: &str| Some(line.strip_prefix(predicate)?.strip_prefix('(')?.split([',', ')']).next()?.into());
    let kinds: Vec<String> = text.lines().filter_map(kind).collect();
    assert!(!kinds.is_empty(), "{file} has no {predicate}");
    kinds
}

struct Run {
    first_line: String,
    peak_bytes: usize,
}

/// Runs a goal, which must succeed, after a shell command that sets the process's limits.
fn run(setup: &str, flags: &str, file: &str, goal: &str) -> Run {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{setup} && exec \"$@\""), "sh", support::BINARY]).current_dir(folder());
    let finished =
        support::run(command.args(flags.split_whitespace()).args([file, "-g", goal, "-g", PRINT_PEAK]));
    assert_eq!(finished.status, Some(0), "{setup}; {flags} -g '{goal}': {:.600}", finished.errors);
    let peak = finished.output.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    Run {
        first_line: finished.output.lines().next().unwrap().into(),
        peak_bytes: peak.unwrap().trim().parse::<usize>().unwrap() << 10,
    }
}

fn for_each(kinds: &[impl AsRef<str>], goal: &str) -> String {
    let kinds: Vec<&str> = kinds.iter().map(AsRef::as_ref).collect();
    format!("forall(member(Kind, [{}]), ( {goal} -> true ; throw(failed(Kind)) ))", kinds.join(","))
}

const DATA: [&str; 10] = [
    "list",
    "variables",
    "wide",
    "nested",
    "nested_first",
    "nested_lists",
    "nested_braces",
    "left_sum",
    "negative",
    "conjunction",
];
const BODIES: [&str; 10] = [
    "conjunction",
    "left_conjunction",
    "disjunction",
    "left_disjunction",
    "conditions",
    "consequents",
    "negations",
    "calls",
    "catches",
    "modules",
];

#[test]
fn deep_terms_need_no_native_stack() {
    run(SMALL_STACK, "-j 1", "sizes.pl", &for_each(&DATA, "survives_all(Kind, 5000)"));
    run("true", "-j 2", "sizes.pl", "survives_all(nested_first, 10000), recurses_over(100000)");
}

#[test]
fn deep_bodies_run() {
    run("true", "-j 2", "sizes.pl", &for_each(&BODIES, "runs_body(Kind, 1500)"));
}

#[test]
fn cyclic_and_shared_terms_match_their_twins() {
    let kinds = ["shared", "shared_sum", "cyclic", "cyclic_list", "cyclic_twice"];
    run(SMALL_STACK, "-j 1", "sizes.pl", &for_each(&kinds, "matches_twin(Kind)"));
}

#[test]
fn long_clauses_run() {
    let goal = for_each(&kinds("sizes.pl", "literal"), "runs_long_clause(Kind, 700)");
    for flags in ["-j 1", "-j 2 --eager --no-jit"] {
        run("true", flags, "sizes.pl", &format!("{goal}, backtracks_in_long_clause"));
    }
    // In one piece its live slots alone would take 70 MB.
    assert!(run("true", "-j 2", "sizes.pl", "runs_wide_clause(4000)").peak_bytes < 60 * MEGABYTE);
}

#[test]
fn a_clause_may_have_more_variables_than_an_environment_has_slots() {
    run("true", "-j 1", "sizes.pl", "shape(wide, 70000, Term), survives(consult, Term)");
}

#[test]
fn loops_leave_nothing_on_the_heap() {
    let goal = for_each(&kinds("loops.pl", "step"), "leaves_nothing(Kind, 500)");
    run("true", "-j 2", "loops.pl", &goal);
    run(
        "true",
        "-j 2",
        "loops.pl",
        "loop(backtrackable_numbers, 400000), statistics(trailused, Bytes), Bytes < 4000000",
    );
}

#[test]
fn loops_leave_nothing_in_the_engine() {
    let idle = run("true", "-j 2", "loops.pl", "true").peak_bytes;
    for (kind, steps) in [
        ("long_atoms", 20_000),
        ("large_facts", 10_000),
        ("namesakes", 50_000),
        ("unknown_calls", 50_000),
        ("unknown_clauses", 50_000),
    ] {
        let peak = run("true", "-j 2", "loops.pl", &format!("loop({kind}, {steps})")).peak_bytes;
        assert!(peak < idle + 20 * MEGABYTE, "{kind} took {peak} bytes");
    }
}

#[test]
fn runaways_are_stopped() {
    stop_runaways(SOME_SPACE);
}

#[test]
fn runaways_are_stopped_without_unwinding() {
    stop_runaways(&format!("{SOME_SPACE} && {NO_UNWINDING}"));
}

fn stop_runaways(setup: &str) {
    let mut kinds = kinds("runaways.pl", "runaway");
    // These take too many steps to fill even the smallest store.
    kinds.retain(|kind| kind != "facts" && kind != "flags");
    let peak =
        run(setup, "-j 2 --memory-limit 2m", "runaways.pl", &for_each(&kinds, "is_stopped(Kind)")).peak_bytes;
    assert!(peak < 200 * MEGABYTE, "{peak} bytes");
}

#[test]
fn no_pin_keeps_the_garbage_of_a_runaway() {
    for seed in [3, 62, 88, 99] {
        let flags = format!("-j 2 --simulate {seed} --memory-limit 2m");
        run(NO_UNWINDING, &flags, "runaways.pl", "is_stopped(large_facts), is_stopped(large_facts)");
    }
}

#[test]
fn a_runaway_reuses_what_another_region_has_freed() {
    let peak = |goal: &str| run("true", "-j 1 --memory-limit 128m", "runaways.pl", goal).peak_bytes;
    for (earlier, kind) in [("fills_heap", "recursion"), ("fills_stack", "findall_of_lists")] {
        let alone = peak(&format!("is_stopped({kind})"));
        let after = peak(&format!("{earlier}(12000000), is_stopped({kind})"));
        assert!(after < alone + 32 * MEGABYTE, "{kind} took {after} bytes after {earlier}, {alone} alone");
    }
}

#[test]
fn new_modules_are_refused_in_the_end() {
    let endless = "between(1, inf, N), atom_concat(m, N, Module), Module:true, fail";
    for setup in [SOME_SPACE.into(), format!("{SOME_SPACE} && {NO_UNWINDING}")] {
        run(
            &setup,
            "-j 1",
            "loops.pl",
            &format!("catch(({endless}), error(resource_error(memory), _), m1:true)"),
        );
    }
}

#[test]
fn it_runs_in_little_address_space() {
    let goal = "is_stopped(length), is_stopped(findall_of_lists), is_stopped(large_facts), is_stopped(atoms)";
    for setup in ["ulimit -v 400000", "ulimit -d 400000"] {
        run(setup, "-j 2", "runaways.pl", goal);
    }
}

#[test]
fn work_that_makes_no_calls_is_stopped() {
    stop_work_without_calls("true");
}

#[test]
fn work_that_makes_no_calls_is_stopped_without_unwinding() {
    stop_work_without_calls(NO_UNWINDING);
    for kind in ["occurs_check", "sort", "written_digits", "formatted_digits", "spelled_digits", "copy"] {
        run(NO_UNWINDING, "-j 2", "delays.pl", &format!("lateness({kind}, 100000, 0.5, _)"));
    }
}

fn stop_work_without_calls(setup: &str) {
    // Each of these would outlast the test.
    let kinds = [
        "shared_sum",
        "shared_text",
        "shared_declaration",
        "endless_input",
        "power",
        "quotient",
        "divisor",
        "digits",
        "spaces",
    ];
    run(setup, "-j 2", "delays.pl", &for_each(&kinds[..4], "lateness(Kind, 0, 0.05, _)"));
    for kind in &kinds[4..] {
        run(setup, "-j 2", "delays.pl", &format!("lateness({kind}, 3000000, 0.2, _)"));
    }
    for flags in ["-j 2", "-j 2 --eager --no-jit"] {
        run(setup, flags, "delays.pl", "abandons_thief");
    }
}

#[test]
fn written_terms_read_back() {
    for flags in ["-j 1", "-j 1 --iso"] {
        run("true", flags, "read_back.pl", "reads_back(1, 400)");
    }
    let without_minus =
        "op(0, fy, -), term_to_atom(\\+(-1), Text), term_to_atom(Read, Text), Read == \\+(-1)";
    run("true", "-j 1", "read_back.pl", without_minus);
}

#[test]
#[ignore = "takes a minute"]
fn full_read_back() {
    for flags in ["-j 1", "-j 1 --iso"] {
        run("true", flags, "read_back.pl", "reads_back(2, 200000)");
    }
}

#[test]
#[ignore = "takes minutes"]
fn full_sizes() {
    let timed = |flags, goal: &str| {
        let timing =
            format!("statistics(cputime, T0), {goal}, statistics(cputime, T), format('~2f s~n', [T - T0])");
        let Run { first_line, peak_bytes } = run("true", flags, "sizes.pl", &timing);
        println!("{flags} {goal}: {first_line}, {} MB", peak_bytes / MEGABYTE);
    };
    for flags in ["-j 1", "-j 2"] {
        for scale in [1, 10] {
            timed(flags, &format!("recurses_over({})", 500_000 * scale));
            timed(flags, &format!("survives_all(nested, {})", 100_000 * scale));
            timed(flags, &format!("runs_long_clause(calls, {})", 10_000 * scale));
            timed(flags, &format!("runs_long_clause(branches, {})", 10_000 * scale));
        }
    }
    DATA.iter().for_each(|kind| timed("-j 2", &format!("survives_all({kind}, 1000000)")));
    BODIES.iter().for_each(|kind| timed("-j 2", &format!("runs_body({kind}, 200000)")));
}

#[test]
#[ignore = "takes minutes"]
fn full_loops() {
    for kind in kinds("loops.pl", "step") {
        let is_slow = ["large_facts", "long_atoms", "forks"].contains(&kind.as_str());
        let steps = if is_slow { 2_000_000 } else { 20_000_000 };
        let peak = run("true", "-j 2", "loops.pl", &format!("loop({kind}, {steps})")).peak_bytes;
        println!("{kind}: {} MB", peak / MEGABYTE);
        assert!(peak < 150 * MEGABYTE, "{kind} took {peak} bytes");
    }
}

#[test]
#[ignore = "takes a minute"]
fn full_runaways() {
    for kind in kinds("runaways.pl", "runaway") {
        let goal = format!("is_stopped({kind})");
        let peak = run("true", "-j 2 --memory-limit 256m", "runaways.pl", &goal).peak_bytes;
        println!("{kind}: {} MB", peak / MEGABYTE);
        assert!(peak < 340 * MEGABYTE, "{kind} took {peak} bytes");
        run("ulimit -v 1000000", "-j 2", "runaways.pl", &goal);
    }
}

#[test]
#[ignore = "prints how late each time limit strikes"]
fn full_delays() {
    for kind in kinds("delays.pl", "delay") {
        let goal = format!("lateness({kind}, 1000000, 0.7, Late), format('~0f ms~n', [1000 * Late])");
        println!("{kind}: {}", run("true", "-j 2", "delays.pl", &goal).first_line);
    }
}
