//! Prepared queries, batches, bulk asserts, statistics and output.

use andiron::{CancelHandle, Engine, Error, OutputBuffer, Term};

fn texts(answers: andiron::Answers) -> Vec<String> {
    answers.map(|answer| answer.unwrap().to_string()).collect()
}

fn row(number: u32) -> Term {
    Term::compound("row", [number.into(), Term::atom(format!("key {number}"))])
}

#[test]
fn parameters_are_terms_and_answers_leave_them_out() {
    let engine = Engine::new();
    let split = engine.prepare("append(Front, Back, Whole)", &["Whole", "Front"]).unwrap();
    let [whole, own, hidden] = [["a", "b), halt"].into(), Term::variable("F"), Term::variable("Back")];
    assert_eq!(texts(split.query(&[whole, ["a"].into()]).unwrap()), ["Back = ['b), halt']"]);
    assert_eq!(texts(split.query(&[[1].into(), own]).unwrap()), ["Back = [1], F = []", "Back = [], F = [1]"]);
    assert_eq!(texts(split.query(&[[1].into(), hidden]).unwrap()), ["Back = [1]", "Back = []"]);
    assert!(matches!(split.run(&[]), Err(Error::Parameters { expected: 2, given: 0, .. })));
    assert!(matches!(engine.prepare("p(X, _)", &["Y"]), Err(Error::UnknownVariable(name)) if name == "Y"));
    assert!(
        matches!(engine.prepare("p(X)", &["X", "X"]), Err(Error::RepeatedParameter(name)) if name == "X")
    );
    let goal = Term::compound("dif", [Term::variable("X"), "a".into()]);
    assert_eq!(texts(engine.query_term(&goal).unwrap()), ["dif(X,a)"]);
}

#[test]
fn a_prepared_query_follows_the_program() {
    let engine = Engine::builder().error_output(std::io::sink()).build();
    let [query, last] = ["p(X)", "lists:last([1], Y)"].map(|goal| engine.prepare(goal, &[]).unwrap());
    assert!(
        query.run(&[]).unwrap_err().formal().is_some_and(|formal| formal.name() == Some("existence_error"))
    );
    engine.consult_text("p", "p(is_at(a, b)).").unwrap();
    assert_eq!(texts(query.query(&[]).unwrap()), ["X = is_at(a,b)"]);
    assert_eq!(texts(last.query(&[]).unwrap()), ["Y = 1"]);
    engine.run("op(700, xfx, is_at)").unwrap();
    engine.consult_text("own", ":- module(lists, []). last(_, mine).").unwrap();
    assert_eq!(texts(query.query(&[]).unwrap()), ["X = (a is_at b)"]);
    assert_eq!(texts(last.query(&[]).unwrap()), ["Y = mine"]);
    assert_eq!(engine.format(&engine.parse("is_at(a, b)").unwrap()), "a is_at b");
}

#[test]
fn nothing_of_one_query_is_left_for_the_next() {
    let output = OutputBuffer::new();
    let engine = Engine::builder().output(output.clone()).build();
    for unfinished in [
        "open_null_stream(S), set_output(S), member(_, [1, 2])",
        "b_setval(v, 1), findall(X, (member(X, [1, 2]), throw(x)), _)",
        "call_with_inference_limit(halt, 5, _)",
        "call_with_time_limit(0.001, halt)",
    ] {
        let _ = engine.run(unfinished);
        let next =
            "\\+ nb_current(v, _), sleep(0.005), findall(X, between(1, 20, X), L), length(L, N), write(N)";
        assert!(engine.run(next).unwrap(), "{unfinished}");
        assert_eq!(output.take(), "20", "{unfinished}");
    }
}

#[test]
fn the_atoms_of_parameters_are_freed_and_those_of_the_query_are_kept() {
    // Ten times what the atom table may hold.
    let engine = Engine::builder().memory_limit(8 << 20).build();
    let query = engine.prepare("Pair = only_here-Name, atom_length(Big, N)", &["Name", "Big"]).unwrap();
    for number in 0..4000 {
        let (name, big) = (format!("name {}", number % 7), format!("{number:020000}"));
        let answer = query.first(&[name.as_str().into(), big.into()]).unwrap().unwrap();
        assert_eq!(answer.to::<(String, String)>("Pair").unwrap(), ("only_here".into(), name));
        assert_eq!(answer.to::<u32>("N").unwrap(), 20_000);
    }
}

#[test]
fn threads_query_while_another_changes_the_database() {
    let engine = Engine::builder().threads(2).build();
    assert_eq!(engine.assert_all((0..1000).map(row)).unwrap(), 1000);
    let find = engine.prepare("row(N, Key)", &["Key"]).unwrap();
    let churn = "forall(between(1, 15000, N), (format(atom(A), '~`xt~300|~d', N), assertz(row(x, A)), retract(row(x, A))))";
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| assert!(engine.run(churn).unwrap()));
        while !writer.is_finished() {
            let read = || {
                for number in 0..1000 {
                    let answer = find.first(&[format!("key {number}").into()]).unwrap().unwrap();
                    assert_eq!(answer.to::<u32>("N").unwrap(), number);
                }
            };
            [scope.spawn(read), scope.spawn(read)].into_iter().for_each(|reader| reader.join().unwrap());
        }
    });
}

#[test]
fn long_queries_from_many_threads_share_the_pool() {
    let engine = Engine::builder().threads(2).build();
    let fib = "fib(N, F) :- ( N < 2 -> F = N ; A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y ).";
    engine.consult_text("fib", fib).unwrap();
    let query = engine.prepare("member(N, Ns), fib(N, F)", &["Ns"]).unwrap();
    let mut open = query.query(&[[22, 23].into()]).unwrap();
    assert_eq!(open.next().unwrap().unwrap().to_string(), "N = 22, F = 17711");
    std::thread::scope(|scope| {
        scope.spawn(move || assert_eq!(texts(open), ["N = 23, F = 28657"]));
        for _ in 0..3 {
            scope.spawn(|| assert_eq!(texts(query.query(&[[23].into()]).unwrap()), ["N = 23, F = 28657"]));
        }
    });
}

#[test]
fn a_batch_keeps_its_order_and_its_errors_apart() {
    let query = Engine::builder().threads(2).build().prepare("between(1, N, X)", &["N"]).unwrap();
    let mut rows: Vec<[Term; 1]> = (0..50).map(|count| [count.into()]).collect();
    rows[7] = ["seven".into()];
    for (index, result) in query.batch(&rows).into_iter().enumerate() {
        match result {
            Ok(answers) => assert!(answers.len() == index && index != 7),
            Err(error) => assert_eq!(
                (index, error.formal().unwrap().to_string()),
                (7, "type_error(integer,seven)".into())
            ),
        }
    }
    let rows = [["inf".into()], [3.into()]];
    let counts = query
        .with_inference_limit(1000)
        .batch_with(&rows, |answers| answers.map(|answer| answer.map(|_| 1)).sum());
    assert!(matches!(counts[..], [Err(Error::InferenceLimit(_)), Ok(3)]), "{counts:?}");
}

#[test]
fn no_load_or_batch_waits_for_another_thread_s_batch() {
    let (engine, handle) = (Engine::builder().threads(2).build(), CancelHandle::new());
    engine.run("dynamic(begun/0)").unwrap();
    let endless = engine.prepare("assertz(begun), sleep(600)", &[]).unwrap().with_cancel(&handle);
    std::thread::scope(|scope| {
        let batch = scope.spawn(|| endless.batch(&[[], [], [], []]));
        while !engine.run("begun").unwrap() {
            std::thread::yield_now();
        }
        let facts: String = (0..20_000).map(|number| format!("{}.\n", row(number))).collect();
        let loaded = engine.consult_text("rows", &facts);
        let found = engine.prepare("row(N, _)", &["N"]).unwrap().batch(&[[19_999.into()], [20_000.into()]]);
        handle.cancel();
        assert!(batch.join().unwrap().iter().all(|row| matches!(row, Err(Error::Cancelled))));
        loaded.unwrap();
        assert_eq!(found.into_iter().map(|answers| answers.unwrap().len()).collect::<Vec<_>>(), [1, 0]);
    });
}

#[test]
fn a_bulk_assert_takes_rules_and_stops_at_a_fault() {
    for iso in [false, true] {
        let engine = Engine::builder().iso(iso).build();
        let rule: Term = "(twice(X, Y) :- row(X, _), Y is 2 * X)".parse().unwrap();
        let clauses = (0..300).map(row).chain([rule, "free(X)".parse().unwrap(), 7.into(), row(300)]);
        assert_eq!(
            engine.assert_all(clauses).unwrap_err().formal().unwrap().to_string(),
            "type_error(callable,7)"
        );
        assert!(engine.run("twice(299, 598), free(a), \\+ row(300, _)").unwrap());
    }
}

#[test]
fn each_query_has_its_own_counters() {
    let engine = Engine::new();
    engine.consult_text("count", "count(0) :- !. count(N) :- M is N - 1, count(M).").unwrap();
    let (query, before) = (engine.prepare("count(N)", &["N"]).unwrap(), engine.counters().calls);
    let calls = [100, 5000, 100].map(|count: u64| {
        let mut answers = query.query(&[count.into()]).unwrap();
        assert_eq!(answers.by_ref().count(), 1);
        assert!((count..count + 10).contains(&answers.counters().calls), "{:?}", answers.counters());
        answers.counters().calls
    });
    assert_eq!(engine.counters().calls - before, calls.iter().sum());
}

#[test]
fn the_standard_streams_can_be_replaced() {
    let [output, errors] = [OutputBuffer::new(), OutputBuffer::new()];
    let builder = Engine::builder().output(output.clone()).error_output(errors.clone());
    let engine = builder.input(&b"one. two."[..]).build();
    let mut echo = engine.query("repeat, read(X), print(X), write(user_error, !)").unwrap();
    for word in ["one", "two"] {
        echo.next().unwrap().unwrap();
        assert_eq!((output.take(), errors.take()), (word.into(), "!".into()));
    }
}

#[test]
fn errors_carry_their_term_and_their_clause() {
    let program = "
        half(0, 0).
        half(X, Y) :- Y is X / 2.
        outer(X) :- inner(X), true(X).
        inner(X) :-
            sum_list([X], _), true(X).
        missing :- nothing, true(x).
        forked :- true(a), true(b), half(x, _), true(c).
        guarded :- setup_call_cleanup(true, half(x, _), true), true(x).
        true(_).
        halves([]).
        halves([X|Xs]) :- half(X, _), !, halves(Xs).";
    for eager in [false, true] {
        let engine = Engine::builder().eager(eager).error_output(std::io::sink()).build();
        engine.consult_text("rules", program).unwrap();
        let goals = [
            "half(a, _)",
            "outer(a)",
            "missing",
            "forked",
            "guarded",
            "numlist(1, 30000, L), append(L, [a], M), halves(M)",
            "catch(missing, _, true), throw(x)",
        ];
        let lines = goals.map(|goal| match engine.run(goal) {
            Err(Error::Uncaught { position, .. }) => position.map(|position| (position.file, position.line)),
            other => panic!("{other:?}"),
        });
        let expected = [Some(3), Some(5), Some(7), Some(3), Some(3), Some(3), None];
        assert_eq!(lines, expected.map(|line| line.map(|line| ("rules".to_owned(), line))));
        let Err(Error::Load(errors)) = engine.consult_text("bad", ":- throw(oops).") else {
            panic!("it loaded")
        };
        assert_eq!(errors[0].ball, "oops".into());
    }
}

#[test]
fn a_parameter_beyond_the_memory_limit_is_an_error_of_its_query() {
    let length = Engine::builder().memory_limit(1 << 20).build().prepare("length(L, N)", &["L"]).unwrap();
    let error = length.run(&[Term::list(0..200_000)]).unwrap_err();
    assert_eq!(error.formal().unwrap().to_string(), "resource_error(memory)");
    assert_eq!(length.first(&[[1, 2].into()]).unwrap().unwrap().to_string(), "N = 2");
}
