//! The library, as a host program uses it.

use andiron::{Engine, Error, Value};
use std::fmt::Write;
use std::time::{Duration, Instant};

fn answers(engine: &Engine, query: &str) -> Vec<String> {
    engine.query(query).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}

#[test]
fn answers_are_found_only_when_asked_for() {
    let engine = Engine::new();
    let first: Vec<_> = engine.query("between(1, inf, N), assertz(seen(N))").unwrap().take(2).collect();
    assert!(matches!(first[1].as_ref().unwrap().get("N").unwrap().value(), Value::Integer(2)));
    assert_eq!(answers(&engine, "seen(N)"), ["N = 1", "N = 2"]);
}

#[test]
fn dropping_the_answers_runs_cleanup_handlers() {
    let engine = Engine::new();
    let mut open =
        engine.query("dynamic(closed/0), call_cleanup(member(_, [1, 2]), assertz(closed))").unwrap();
    open.next().unwrap().unwrap();
    assert!(open.may_have_more() && !engine.run("closed").unwrap());
    drop(open);
    assert!(engine.run("closed").unwrap());
}

#[test]
fn the_cleanup_handlers_of_a_first_answer_may_raise_and_halt() {
    let engine = Engine::new();
    assert!(matches!(engine.run("call_cleanup(member(_, [1, 2]), halt(4))"), Err(Error::Halted(4))));
    let error = engine.first("call_cleanup(member(X, [1, 2]), throw(late))").unwrap_err();
    assert_eq!(error.to_string(), "uncaught exception: late");
    let prepared = engine.prepare("call_cleanup(member(_, [1, 2]), halt(Status))", &["Status"]).unwrap();
    assert!(matches!(prepared.run(&[5.into()]), Err(Error::Halted(5))));
    assert!(matches!(prepared.first(&[6.into()]), Err(Error::Halted(6))));
}

#[test]
fn threads_share_an_engine_and_engines_share_nothing() {
    let engine = Engine::builder().threads(2).build();
    engine.consult_text("squares", "square(X, Y) :- Y is X * X.").unwrap();
    std::thread::scope(|scope| {
        for number in 1..=4 {
            let engine = &engine;
            scope.spawn(move || {
                assert_eq!(
                    answers(engine, &format!("square({number}, Y)")),
                    [format!("Y = {}", number * number)]
                )
            });
        }
    });
    let error = Engine::new().run("square(1, _)").unwrap_err();
    assert!(error.to_string().starts_with("unknown procedure square/2"), "{error}");
}

#[test]
fn a_deep_term_outlives_its_engine() {
    let engine = Engine::new();
    engine.consult_text("nest", "nest(0, z) :- !. nest(N, s(T)) :- M is N - 1, nest(M, T).").unwrap();
    let term = engine.query("nest(200000, T)").unwrap().next().unwrap().unwrap().get("T").unwrap().clone();
    drop(engine);
    assert_eq!(term.to_string(), format!("{}z{}", "s(".repeat(200_000), ")".repeat(200_000)));
}

#[test]
fn errors_are_typed() {
    let engine = Engine::builder().memory_limit(4 << 20).build();
    assert!(matches!(engine.query("foo(a b)"), Err(Error::Syntax { line: 1, column: 7, .. })));
    assert!(matches!(engine.run("halt(3)"), Err(Error::Halted(3))));
    let Err(Error::Uncaught { ball, .. }) = engine.run("throw(f('A', \"b\", [1.5]))") else {
        panic!("nothing was raised")
    };
    assert_eq!(ball.to_string(), "f('A',\"b\",[1.5])");

    let Err(Error::Load(errors)) = engine.consult_text("rules", "a(1).\na(2 3).\n:- nothing.\na(4).") else {
        panic!("it loaded")
    };
    assert_eq!(
        errors.iter().map(|error| (&*error.file, error.line, error.column)).collect::<Vec<_>>(),
        [("rules", 2, 5), ("rules", 3, 1)]
    );
    assert_eq!(answers(&engine, "a(X)"), ["X = 1", "X = 4"]);

    engine.consult_text("doubling", "tree(0, x) :- !. tree(N, T-T) :- M is N - 1, tree(M, T).").unwrap();
    assert!(matches!(engine.query("tree(60, T)").unwrap().next(), Some(Err(Error::AnswerTooLarge))));
}

#[test]
fn a_deadline_stops_only_its_own_queries() {
    let engine = Engine::new();
    let error = engine
        .with_deadline(Instant::now() + Duration::from_millis(20))
        .run("assertz((spin :- spin)), spin")
        .unwrap_err();
    assert!(matches!(error, Error::Uncaught { ball, .. } if ball.to_string() == "time_limit_exceeded"));
    assert!(engine.run("numlist(1, 5000, L), sum_list(L, _)").unwrap());
}

#[test]
fn a_large_text_keeps_its_order_its_directives_and_its_line_numbers() {
    const LINES: usize = 40_000;
    let mut text = String::new();
    for line in 1..=LINES {
        match line {
            15_000 => writeln!(text, ":- op(700, xfx, ===>), set_prolog_flag(double_quotes, atom)."),
            39_000 => writeln!(text, "row(oops oops)."),
            ..15_000 => writeln!(text, "row({line}, 'a. b', \"some text to fill the line\"). % it's a row."),
            _ => writeln!(text, "row({line}, a ===> b, \"some text to fill the line\"). /* a. row. */"),
        }
        .unwrap();
    }
    let engine = Engine::builder().threads(2).build();
    let Err(Error::Load(errors)) = engine.consult_text("rows", &text) else { panic!("the fault was missed") };
    assert_eq!(errors.iter().map(|error| (error.line, error.column)).collect::<Vec<_>>(), [(39_000, 10)]);
    let in_order = "findall(N, row(N, _, _), _Rows), sort(_Rows, _Rows), length(_Rows, Count)";
    assert_eq!(answers(&engine, in_order), [format!("Count = {}", LINES - 2)]);
    assert!(engine.run("row(14999, _, S), string(S), row(15001, _ ===> _, A), atom(A)").unwrap());
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_whose_name_is_not_text_can_be_loaded() {
    use std::os::unix::ffi::OsStrExt;
    let name = std::ffi::OsStr::from_bytes(b"caf\xE9.pl");
    let (engine, path) = (Engine::new(), std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
    std::fs::write(&path, "drink(tea).").unwrap();
    engine.consult(path).unwrap();
    assert_eq!(answers(&engine, "drink(X)"), ["X = tea"]);
}
