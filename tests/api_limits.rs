//! Cancelling queries and limiting them.

use andiron::{CancelHandle, Engine, Error, Predicate};
use std::time::{Duration, Instant};

const PROGRAM: &str = "
    spin :- spin.
    stubborn :- catch(spin, _, true), stubborn.
    clinging :- setup_call_cleanup(true, spin, clinging).
    split(N, Id) :- ( N = 0 -> true ; M is N - 1, A is 2 * Id, B is A + 1, split(M, A), split(M, B) ).
    count(0) :- !.
    count(N) :- M is N - 1, count(M).
    :- dynamic(note/1).";

const ENDLESS: [&str; 7] = [
    "stubborn",
    "first_solution(_, [stubborn, spin], [])",
    "clinging",
    "repeat, fail",
    "split(55, 1)",
    "between(1, inf, N), N < 0",
    "findall(x, stubborn, _)",
];

fn engines() -> [Engine; 3] {
    [(1, false), (2, false), (2, true)].map(|(threads, eager)| {
        let engine = Engine::builder().threads(threads).eager(eager).build();
        engine.consult_text("program", PROGRAM).unwrap();
        engine
    })
}

fn answers(engine: &Engine, query: &str) -> Vec<String> {
    engine.query(query).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}

/// Runs work that a second thread cancels once it has begun.
fn cancelled<T>(engine: &Engine, work: impl FnOnce(Engine) -> T) -> T {
    let handle = CancelHandle::new();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !engine.run("retract(note(begun))").unwrap() {
                std::thread::sleep(Duration::from_millis(1));
            }
            std::thread::sleep(Duration::from_millis(10));
            handle.cancel();
        });
        work(engine.with_cancel(&handle))
    })
}

#[test]
fn no_program_outlasts_a_cancel_or_a_limit() {
    for engine in engines() {
        for goal in ENDLESS.into_iter().chain(["catch(sleep(1000), _, sleep(1000))"]) {
            let outcome = cancelled(&engine, |engine| engine.run(&format!("assertz(note(begun)), ({goal})")));
            assert!(matches!(outcome, Err(Error::Cancelled)), "{goal}: {outcome:?}");
            let outcome = engine.with_time_limit(Duration::from_millis(10)).run(goal);
            assert!(matches!(outcome, Err(Error::TimeLimit(_))), "{goal}: {outcome:?}");
        }
        for goal in ENDLESS {
            let outcome = engine.with_inference_limit(50_000).run(goal);
            assert!(matches!(outcome, Err(Error::InferenceLimit(50_000))), "{goal}: {outcome:?}");
        }
        assert!(engine.with_inference_limit(200).run("count(100)").unwrap());
        assert!(engine.with_inference_limit(200).run("count(300)").is_err());
    }
}

#[test]
fn a_cancelled_query_cleans_up_and_keeps_the_database() {
    let [engine, ..] = engines();
    let goal =
        "assertz(note(kept)), setup_call_cleanup(true, (assertz(note(begun)), spin), assertz(note(cleaned)))";
    assert!(matches!(cancelled(&engine, |engine| engine.run(goal)), Err(Error::Cancelled)));
    assert_eq!(answers(&engine, "note(X)"), ["X = kept", "X = cleaned"]);
}

#[test]
fn a_cancelled_load_keeps_its_clauses_and_restores_the_flags() {
    let [engine, ..] = engines();
    let text = ":- set_prolog_flag(double_quotes, atom). row(1). :- assertz(note(begun)), spin. row(2).";
    assert!(matches!(cancelled(&engine, |engine| engine.consult_text("rows", text)), Err(Error::Cancelled)));
    assert_eq!(answers(&engine, "row(X), string(\"s\")"), ["X = 1"]);
}

#[test]
fn a_handle_stops_open_answers_until_it_is_reset() {
    let handle = CancelHandle::new();
    let engine = Engine::new().with_cancel(&handle);
    let mut open = engine.query("X = 1 ; X = 2").unwrap();
    open.next().unwrap().unwrap();
    handle.cancel();
    assert!(matches!(open.next(), Some(Err(Error::Cancelled))) && open.next().is_none());
    assert!(matches!(engine.run("true"), Err(Error::Cancelled)));
    handle.reset();
    assert!(engine.run("true").unwrap());
}

#[test]
fn the_time_between_answers_is_not_counted() {
    let [engine, ..] = engines();
    // A longer limit is tried only if a busy machine has made the query itself take that long.
    for limit in (0..).map(|doublings| Duration::from_millis(100 << doublings)) {
        let started = Instant::now();
        let mut open = engine.with_time_limit(limit).query("(X = 1 ; X = 2), count(2000)").unwrap();
        let (first, running) = (open.next(), started.elapsed());
        std::thread::sleep(limit);
        let resumed = Instant::now();
        let second = open.next();
        if running + resumed.elapsed() < limit {
            let found = [first, second].map(|answer| answer.unwrap().unwrap().to_string());
            return assert_eq!(found, ["X = 1", "X = 2"]);
        }
    }
}

#[test]
fn a_cleanup_handler_that_loses_its_core_still_ends() {
    for engine in engines() {
        engine
            .define(Predicate::function("stall", || std::thread::sleep(Duration::from_millis(60))))
            .unwrap();
        let goal = "call_cleanup(spin, (stall, garbage_collect, count(50), assertz(note(cleaned))))";
        assert!(matches!(engine.with_inference_limit(5000).run(goal), Err(Error::InferenceLimit(_))));
        assert_eq!(answers(&engine, "note(X)"), ["X = cleaned"]);
        for endless in ["call_cleanup(spin, sleep(100000))", "call_cleanup(spin, spin)"] {
            assert!(matches!(engine.with_inference_limit(5000).run(endless), Err(Error::InferenceLimit(_))));
        }
    }
}

#[test]
fn call_with_inference_limit_counts_each_answer() {
    for engine in engines() {
        let check = |query, expected: &[&str]| assert_eq!(answers(&engine, query), expected, "{query}");
        check("call_with_inference_limit(true, 10, R)", &["R = !"]);
        check("call_with_inference_limit(fail, 10, R) ; count(100)", &["true"]);
        check("call_with_inference_limit(count(99), 100, R), count(200)", &["R = !"]);
        check("call_with_inference_limit(count(101), 100, R), count(200)", &["R = inference_limit_exceeded"]);
        check(
            "call_with_inference_limit(((X = 60 ; X = 70 ; X = 200 ; X = 1), count(X)), 100, R)",
            &["X = 60, R = true", "X = 70, R = true", "R = inference_limit_exceeded"],
        );
        check(
            "call_with_inference_limit(call_with_inference_limit(spin, 100000, A), 100, B)",
            &["B = inference_limit_exceeded"],
        );
        check(
            "call_with_inference_limit(call_with_inference_limit(spin, 100, A), 100000, B)",
            &["A = inference_limit_exceeded, B = !"],
        );
        check("catch(call_with_inference_limit(throw(x), 10, _), B, count(100))", &["B = x"]);
    }
}
