//! Small programs under many simulated schedules. Each is a shape in which a rare order of events
//! can lose or change an answer.

#[expect(dead_code, reason = "each test uses part of it")]
mod support;

use std::process::Command;

const ROUNDS: usize = 12;

fn output(flags: &str, goal: &str, rounds: usize) -> String {
    let mut command = Command::new(support::BINARY);
    command.args(flags.split(' ')).args(["--no-jit", "tests/engine/schedules.pl"]);
    let finished = support::run(command.args(["-g", &format!("all({goal})")].repeat(rounds)));
    assert_eq!(finished.status, Some(0), "{flags}: {}", finished.errors);
    finished.output
}

fn check(goal: &str) {
    let expected = output("-j 1 --backtracking=chronological", goal, 1).repeat(ROUNDS);
    for seed in 0..60 {
        let found = output(&format!("-j 4 --eager --simulate {seed}"), goal, ROUNDS);
        assert_eq!(support::difference(&found, &expected), None, "seed {seed}");
    }
}

#[test]
fn a_thief_is_adopted_beside_an_open_stream() {
    check("stages");
}

#[test]
fn a_jump_leaves_a_literal_that_is_being_run_again() {
    check("rerun");
}

#[test]
fn the_database_changes_between_remembered_answers() {
    check("updates");
}

#[test]
fn a_variable_bound_during_a_stream_is_overwritten() {
    check("overwritten");
}

#[test]
fn backtracking_changes_the_input_of_answers_found_ahead() {
    check("rehearsed");
}

#[test]
fn a_later_failure_leaves_every_stage_to_run() {
    check("flows");
}
