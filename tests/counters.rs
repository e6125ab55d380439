//! The machinery that the answers cannot show really runs: these check the counters of `--stats`.
//! `tests/cases.rs` checks what the same programs print.

#[expect(dead_code, reason = "each test uses part of it")]
mod support;

use std::process::Command;

struct Counts(String);

impl Counts {
    fn of(file: &str, flags: &str, goal: &str) -> Counts {
        let mut command = Command::new(support::BINARY);
        command
            .args(flags.split(' '))
            .args(["--stats=json", "-g", goal])
            .arg(format!("tests/engine/{file}.pl"));
        let finished = support::run(&mut command);
        assert_eq!(finished.status, Some(0), "{}", finished.errors);
        Counts(finished.errors.lines().last().unwrap().to_owned())
    }

    fn get(&self, name: &str) -> f64 {
        let (_, rest) = self.0.split_once(&format!("\"{name}\":")).unwrap();
        rest.split([',', '}']).next().unwrap().parse().unwrap()
    }

    fn assert_some(&self, names: &[&str]) {
        for name in names {
            assert!(self.get(name) > 0.0, "no {name} in {}", self.0);
        }
    }
}

fn assert_saves(goal: &str, flags: &str, factor: f64, counters: &[&str]) {
    let plain = Counts::of("searches", "-j 1 --backtracking=chronological", goal);
    let clever = Counts::of("searches", flags, goal);
    assert_eq!(plain.get("backjumps"), 0.0);
    assert!(clever.get("calls") * factor < plain.get("calls"), "{} against {}", clever.0, plain.0);
    clever.assert_some(counters);
}

#[test]
fn b_lists_skip_futile_choices_within_a_clause() {
    assert_saves("show(within)", "-j 1 --eager", 100.0, &["backjumps", "frames"]);
    assert_saves("show(within)", "-j 2 --eager", 100.0, &["backjumps"]);
    assert_saves("show(within)", "-j 1", 10.0, &["backjumps", "skipped_choices"]);
}

#[test]
fn tracked_search_starts_by_itself_across_clauses() {
    assert_saves("show(across)", "-j 1", 10.0, &["backjumps", "skipped_choices"]);
}

#[test]
fn independent_generators_are_replayed() {
    assert_saves("show(combined)", "-j 1", 3.0, &["replayed_answers", "resets", "redos"]);
}

#[test]
fn consumers_overlap_their_producers_and_roll_back() {
    Counts::of("optimism", "-j 1 --eager --no-jit", "main").assert_some(&[
        "steals",
        "joins",
        "streams",
        "batches",
        "rollbacks",
    ]);
}

#[test]
fn every_shape_of_recursion_is_split() {
    for shape in
        ["last", "first", "accumulator", "maplist", "foldl", "include", "counter", "tree", "pipeline"]
    {
        Counts::of("recursions", "-j 1 --eager --no-jit", &format!("show({shape})")).assert_some(&["joins"]);
    }
}

#[test]
fn the_critical_path_tells_a_tree_from_a_chain() {
    assert!(Counts::of("recursions", "-j 1", "tree(14, _)").get("available_parallelism") > 4.0);
    assert!(Counts::of("recursions", "-j 1", "chain(10000, 1, _)").get("available_parallelism") < 1.2);
}

#[test]
fn a_simulated_schedule_replays_exactly() {
    let counts = |seed: u32| {
        let counts = Counts::of("recursions", &format!("-j 4 --eager --no-jit --simulate {seed}"), "main");
        counts.assert_some(&["steals", "joins", "cancels", "collections"]);
        ["calls", "forks", "steals", "joins", "cancels", "collections"].map(|name| counts.get(name))
    };
    assert_eq!(counts(1), counts(1));
    assert_ne!(counts(1), counts(2));
}

#[test]
fn choices_that_have_no_answer_left_do_not_keep_tracking_on() {
    let counts = Counts::of("searches", "-j 1", "barren");
    assert!(counts.get("backjumps") * 1000.0 < counts.get("calls"), "{}", counts.0);
}

#[test]
fn a_clause_that_mentions_a_coroutine_changes_nothing() {
    let counts = |goal: &str| Counts::of("recursions", "-j 1", &format!("{goal}, tree(14, _)"));
    let plain = counts("assertz((unused(X) :- atom(X)))");
    let mentioned = counts("assertz((unused(X) :- dif(X, a), freeze(X, true)))");
    mentioned.assert_some(&["forks"]);
    for name in ["work", "forks"] {
        assert_eq!(mentioned.get(name), plain.get(name), "{name}");
    }
}

#[test]
fn the_budget_shows_what_a_search_cost_and_what_it_saved() {
    /// What the budget takes a call to cost, and what it starts with, in nanoseconds.
    const CALL: f64 = 3.0;
    const GRANT: f64 = 3.5e6;
    let winning = Counts::of("searches", "-j 1", "show(within)");
    assert!(winning.get("earned_nanoseconds") > winning.get("charged_nanoseconds"), "{}", winning.0);
    let losing = Counts::of("searches", "-j 1", "barren");
    let loss = losing.get("charged_nanoseconds") - losing.get("earned_nanoseconds");
    losing.assert_some(&["charged_nanoseconds"]);
    assert!(loss < GRANT + 0.02 * CALL * losing.get("calls"), "{}", losing.0);
}

#[test]
fn what_a_library_throws_is_never_skipped() {
    for (goal, flags) in
        ["abort", "type", "check"].into_iter().flat_map(|goal| [(goal, "-j1"), (goal, "--eager")])
    {
        let mut command = Command::new(support::BINARY);
        let finished =
            support::run(command.args([flags, "tests/engine/throws.pl", "-g", &format!("search({goal})")]));
        assert_eq!(finished.status, Some(2), "{goal} with {flags}: {}", finished.errors);
    }
}
