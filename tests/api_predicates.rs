//! Predicates that the host writes in Rust.

use andiron::{Engine, Error, Exception, Predicate, Term};
use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

fn engines() -> [Engine; 4] {
    [(1, false), (2, false), (1, true), (3, true)].map(|(threads, eager)| {
        Engine::builder().threads(threads).eager(eager).error_output(std::io::sink()).build()
    })
}

fn answers(engine: &Engine, query: &str) -> Vec<String> {
    engine.query(query).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}

fn formal(engine: &Engine, query: &str) -> String {
    engine.run(query).unwrap_err().formal().unwrap().to_string()
}

#[test]
fn functions_succeed_fail_and_raise() {
    let engine = Engine::new();
    for predicate in [
        Predicate::function("even", |number: u8| number.is_multiple_of(2)),
        Predicate::function("divide", |a: i64, b: i64| Some((a.checked_div(b)?, a % b))),
        Predicate::function("parse", |text: String| text.parse::<i32>()),
        Predicate::function("swap", |(key, value): (Term, Term)| Term::from((value, key))),
        Predicate::function("toss", |ball: Term| Err::<(), _>(Exception::ball(ball))),
        Predicate::function("crash", || -> bool { panic!("at {}", 1) }),
    ] {
        engine.define(predicate).unwrap();
    }
    assert_eq!(
        answers(&engine, "even(2), \\+ even(3), divide(7, 2, Q, R), \\+ divide(1, 0, _, _)"),
        ["Q = 3, R = 1"]
    );
    assert_eq!(answers(&engine, "swap(X-f(Y), P), X = 1, \\+ parse('1', 2)"), ["X = 1, P = f(Y)-1"]);
    assert_eq!(answers(&engine, "catch(toss(up(1)), up(X), true)"), ["X = 1"]);
    assert_eq!(formal(&engine, "even(_)"), "instantiation_error");
    assert_eq!(formal(&engine, "even(256)"), "type_error(u8,256)");
    assert_eq!(formal(&engine, "X = X-1, swap(X, _)"), "representation_error(cyclic_term)");
    assert_eq!(formal(&engine, "parse(x, _)"), "host_error(\"invalid digit found in string\")");
    assert_eq!(engine.run("crash").unwrap_err().to_string(), "crash/0: the host predicate panicked: at 1");
    assert!(engine.run("catch(crash, error(host_panic(_), _), even(0))").unwrap());
}

#[test]
fn only_the_host_can_replace_its_predicates() {
    let [engine, ..] = engines();
    engine.consult_text("old", "version(0). user(X) :- version(X).").unwrap();
    for version in [1, 2] {
        engine.define(Predicate::function("version", move || version)).unwrap();
        assert_eq!(answers(&engine, "user(X)"), [format!("X = {version}")]);
    }
    for change in
        ["assertz(version(3))", "abolish(version/1)", "dynamic(version/1)", "retract((version(_) :- _))"]
    {
        assert_eq!(formal(&engine, change), "permission_error(modify,static_procedure,version/1)");
    }
    assert!(matches!(engine.consult_text("old", "version(4)."), Err(Error::Load(_))));
    assert_eq!(answers(&engine, "version(X)"), ["X = 2"]);
    assert!(engine.define(Predicate::function("atom", |_: Term| true)).is_err());
}

#[test]
fn generators_give_the_answers_of_the_same_prolog() {
    let program = "
        triple(G, A, B, C) :- call(G, 9, A), call(G, A, B), call(G, 15, C), C * C =:= A * A + B * B.
        sums(G, Sums) :- numlist(1, 40, Ns), maplist(sum(G), Ns, Sums).
        sum(G, N, S) :- findall(X, ( call(G, N, X), once(call(G, N, _)) ), Xs), sum_list(Xs, S).
        pure(A, B, C) :- upto(3, A), upto(4, B), upto(2, C), A + C =:= B.
        plain(A, B, C) :- between(1, 3, A), between(1, 4, B), between(1, 2, C), A + C =:= B.";
    for engine in engines() {
        engine.define(Predicate::generator("upto", |last: u32| 1..=last).pure()).unwrap();
        engine.define(Predicate::generator("ordered", |last: u32| 1..=last)).unwrap();
        engine.consult_text("program", program).unwrap();
        for query in ["triple(G, A, B, C)", "sums(G, S)"] {
            let expected = answers(&engine, &query.replace('G', "between(1)"));
            assert!(!expected.is_empty());
            assert_eq!(answers(&engine, &query.replace('G', "upto")), expected);
            assert_eq!(answers(&engine, &query.replace('G', "ordered")), expected);
        }
        assert_eq!(answers(&engine, "pure(A, B, C)"), answers(&engine, "plain(A, B, C)"));
        let mut last = engine.query("upto(1, _)").unwrap();
        assert!(last.next().is_some() && !last.may_have_more());
    }
}

#[test]
fn a_relation_sees_unbound_arguments() {
    let engine = Engine::new();
    let double = |arguments: &[Term]| {
        let numbers = match arguments {
            [half, whole] if half.is_variable() && whole.is_variable() => 0..u32::MAX,
            [half, whole] if half.is_variable() => whole.to::<u32>().map(|whole| whole / 2..whole / 2 + 1)?,
            _ => arguments[0].to::<u32>().map(|half| half..half + 1)?,
        };
        Ok(numbers.map(|half| [Term::from(half), Term::from(2 * half)]))
    };
    engine.define(Predicate::relation("double", 2, double).pure()).unwrap();
    assert_eq!(answers(&engine, "double(2, X), double(Y, 6), \\+ double(_, 7)"), ["X = 4, Y = 3"]);
    assert_eq!(answers(&engine, "double(X, Y), Y > 5, !"), ["X = 3, Y = 6"]);
    assert_eq!(formal(&engine, "double(a, _)"), "type_error(integer,a)");

    engine
        .define(Predicate::generator("wrap", |term: Term| (1..3).map(move |n| Term::from((n, &term)))))
        .unwrap();
    assert_eq!(
        answers(&engine, "wrap(f(V), W), garbage_collect, V = v"),
        ["V = v, W = 1-f(v)", "V = v, W = 2-f(v)"]
    );
    engine.define(Predicate::relation("short", 2, |_| Ok([[Term::NIL]]))).unwrap();
    assert!(formal(&engine, "short(_, _)").contains("1 terms for 2 arguments"));
}

#[test]
fn iterators_are_lazy_and_are_dropped() {
    let (engine, token) = (Engine::new(), Arc::new(AtomicUsize::new(0)));
    let naturals = |token: &Arc<AtomicUsize>| {
        let token = Arc::downgrade(token);
        move || {
            let token = token.upgrade().unwrap();
            (0u32..).inspect(move |&number| {
                assert!(token.fetch_add(1, SeqCst) < usize::MAX && number < 50, "spent")
            })
        }
    };
    let weak = Arc::downgrade(&token);
    engine.define(Predicate::function("held", move || weak.strong_count() - 1)).unwrap();
    engine.define(Predicate::generator("ordered", naturals(&token))).unwrap();
    engine.define(Predicate::generator("pure", naturals(&token)).pure()).unwrap();
    assert!(engine.run("ordered(X), X >= 2, held(1), !, held(0)").unwrap());
    assert_eq!(token.load(SeqCst), 3);
    assert!(engine.run("forall(between(1, 1000, _), once(pure(_))), held(N), N < 40").unwrap());
    assert_eq!(formal(&engine, "ordered(_), fail"), "host_panic(\"spent\")");
    assert!(engine.run("pure(_), ordered(_)").unwrap());
    assert_eq!(Arc::strong_count(&token), 1);
}

#[test]
fn effects_keep_their_order_and_are_never_skipped() {
    for engine in engines() {
        let log = Arc::new(Mutex::new(Vec::new()));
        let written = log.clone();
        engine
            .define(Predicate::function("log", move |number: u32| written.lock().unwrap().push(number)))
            .unwrap();
        let program = "
            walk(N, N) :- !, numlist(1, 100, L), sum_list(L, _), log(N).
            walk(A, B) :- M is (A + B) // 2, K is M + 1, walk(A, M), walk(K, B).
            futile :- between(1, 2, A), between(1, 3, B), log(B), A > 2.";
        engine.consult_text("program", program).unwrap();
        assert!(engine.run("walk(1, 200), \\+ futile").unwrap());
        assert_eq!(*log.lock().unwrap(), (1..=200).chain([1, 2, 3, 1, 2, 3]).collect::<Vec<_>>());
    }
}

/// An engine that has called a costly `square/2` many times, and on how many threads it did so.
fn after_squaring() -> (Engine, usize) {
    let (engine, threads) = (Engine::builder().threads(2).build(), Arc::new(Mutex::new(HashSet::new())));
    let (seen, inner) = (threads.clone(), Engine::new().prepare("Y is X * X", &["X"]).unwrap());
    let square = move |number: Term| {
        seen.lock().unwrap().insert(std::thread::current().id());
        std::thread::sleep(Duration::from_millis(2));
        inner.first(&[number]).map(|answer| answer.map(|answer| answer["Y"].clone()))
    };
    engine.define(Predicate::function("square", square).pure()).unwrap();
    assert_eq!(
        answers(&engine, "numlist(1, 200, _Ns), maplist(square, _Ns, _Ss), sum_list(_Ss, S)"),
        ["S = 2686700"]
    );
    let count = threads.lock().unwrap().len();
    (engine, count)
}

#[test]
fn a_costly_pure_predicate_is_shared_between_threads() {
    let wanted = std::thread::available_parallelism().map_or(1, usize::from).min(2);
    // On a busy machine the worker may get no turn before a run ends.
    let deadline = Instant::now() + Duration::from_secs(300);
    let mut runs = std::iter::repeat_with(after_squaring);
    let (engine, threads) = runs.find(|run| run.1 >= wanted || Instant::now() > deadline).unwrap();
    assert_eq!(threads, wanted);
    assert_eq!(
        formal(&engine, "numlist(1, 30, Ns), append(Ns, [a, b], L), maplist(square, L, _)"),
        "type_error(evaluable,a/0)"
    );
    let endless = engine.with_time_limit(Duration::from_millis(20)).run("repeat, square(1, 2)");
    assert!(matches!(endless, Err(Error::TimeLimit(_))));
}
