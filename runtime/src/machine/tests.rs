//! The compiler and the machine on their own: no loader, no streams.

use crate::database::Clause;
use crate::term::Record;
use crate::{Backtracking, Options, Runtime, Step};
use andiron_frontend::{Operators, ReadOptions, Reader, WriteOptions, parse_term, write_term};

const PROGRAM: &str = "
    app([], L, L).  app([H|T], L, [H|R]) :- app(T, L, R).
    mem(X, [X|_]).  mem(X, [_|T]) :- mem(X, T).
    rev([], []).  rev([H|T], R) :- rev(T, S), app(S, [H], R).
    upto(L, H, []) :- L > H, !.  upto(L, H, [L|T]) :- M is L + 1, upto(M, H, T).
    len([], 0).  len([_|T], N) :- len(T, M), N is M + 1.
    fib(N, F) :- N < 2, !, F = N.
    fib(N, F) :- A is N - 1, fib(A, FA), B is N - 2, fib(B, FB), F is FA + FB.
    swap(A, B, C, R) :- three(C, A, B, R).  three(A, B, C, t(A, B, C)).
    sign(X, S) :- ( X < 0 -> T = minus ; X =:= 0 -> T = zero ; T = plus ), mem(_, [a]), mem(_, [a]),
        mem(_, [a]), mem(_, [a]), mem(_, [a]), mem(_, [a]), mem(_, [a]), mem(_, [a]), mem(_, [a]), S = T.
    first(X, L) :- mem(X, L), !.
    soft(X, L) :- ( mem(X, L) *-> true ; X = none ).
    squares([], []).  squares([X|Xs], [Y|Ys]) :- square(X, Y), squares(Xs, Ys).
    square(X, Y) :- fib(3, _), Y is X * X.
    sum([], S, S).  sum([X|Xs], A, S) :- B is A + X, sum(Xs, B, S).
    quick([], T, T).
    quick([P|Xs], S, T) :- part(Xs, P, L, H), quick(L, S, [P|M]), quick(H, M, T).
    part([], _, [], []).
    part([X|Xs], P, L, H) :- ( X < P -> L = [X|Ls], part(Xs, P, Ls, H) ; H = [X|Hs], part(Xs, P, L, Hs) ).
    randoms(0, _, []) :- !.
    randoms(N, S, [X|Xs]) :- T is S * 48271 mod 2147483647, X is T mod 1000, M is N - 1, randoms(M, T, Xs).
    ordered([_]).  ordered([A,B|T]) :- A =< B, ordered([B|T]).
    n(1). n(2). n(3).
    late(X, Y, Z) :- n(X), n(Y), n(Z), n(_), Y > X, Z < X.
    runaway(N) :- M is N + 1, runaway(M), M > 0.
    half(X, Y) :- Y is X / 2.0.
";

const CASES: &[(&str, &str)] = &[
    ("X-Y : app(X, Y, [1,2])", "[]-[1,2] [1]-[2] [1,2]-[]"),
    ("R : (upto(1, 300, L), rev(L, [R|_]))", "300"),
    ("F : fib(21, F)", "10946"),
    ("R : swap(1, 2, 3, R)", "t(3,1,2)"),
    ("S : (mem(X, [-1,0,1]), sign(X, S))", "minus zero plus"),
    ("X : first(X, [a,b])", "a"),
    ("X : (soft(X, [a,b]) ; soft(X, []))", "a b none"),
    ("N : (upto(1, 100000, L), len(L, N))", "100000"),
    ("S : (upto(1, 20000, L), squares(L, M), sum(M, 0, S))", "2666866670000"),
    ("N : (randoms(5000, 7, L), quick(L, S, []), ordered(S), len(S, N))", "5000"),
    ("[X,Y,Z] : late(X, Y, Z)", "[2,3,1] [2,3,1] [2,3,1]"),
    ("L : findall(X-f(Y, Y), (n(X), \\+ X = 2, Y = X), L)", "[1-f(1,1),3-f(3,3)]"),
    ("B : catch((n(X), X > 1, throw(found(X))), found(B), true)", "2"),
    ("E : catch(runaway(0), error(E, _), true)", "resource_error(memory)"),
    ("E : catch(missing(1), error(E, _), true)", "existence_error(procedure,missing/1)"),
    ("Y : half(3, Y)", "1.5"),
    ("X : (n(X), X \\= 2, 1.5 \\= 2.5, \\+ 1.5 \\= 1.5)", "1 3"),
];

/// The answers to `Template : Goal`.
fn answers(options: &Options, case: &str) -> String {
    let runtime = Runtime::new(options.clone());
    let (operators, syntax, engine) = (Operators::standard(), ReadOptions::default(), &runtime.engine);
    let mut reader = Reader::new(PROGRAM);
    while let Some(tree) = reader.read(&operators, &syntax).unwrap() {
        let clause = Clause::new(Record::from_tree(&tree, &engine.atoms));
        let predicate = engine.database.predicate(engine.database.user(), clause.head().functor().unwrap());
        engine.add_clause(predicate, clause, false);
    }
    let tree = parse_term(&format!("({})", case.replacen(" : ", ")-(", 1)), &operators, &syntax).unwrap();
    let build = |machine: &mut super::Machine| {
        let (term, _) = machine.term_from_tree(&tree);
        Ok((term.raw_argument(1), term.raw_argument(0)))
    };
    let mut query = runtime.start(&Default::default(), build).unwrap();
    let mut found = Vec::new();
    while let Step::Answer | Step::Raised = query.advance() {
        let (machine, answer) = query.answer().unwrap();
        let (tree, mut text) = (machine.tree_from_term(answer).unwrap().0, String::new());
        write_term(&mut text, &tree, tree.root(), &operators, &WriteOptions::writeq());
        found.push(text);
    }
    found.join(" ")
}

fn check(threads: usize, eager: bool, backtracking: Backtracking) {
    let options = Options { threads, eager, backtracking, memory_limit: 16 << 20, ..Options::default() };
    for (case, expected) in CASES {
        assert_eq!(answers(&options, case), *expected, "{case}");
    }
}

#[test]
fn sequential() {
    check(1, false, Backtracking::Chronological);
}

#[test]
fn forking_at_heartbeats() {
    check(2, false, Backtracking::Intelligent);
}

#[test]
fn eager_on_one_thread() {
    check(1, true, Backtracking::Intelligent);
}

#[test]
fn eager_on_four_threads() {
    check(4, true, Backtracking::Intelligent);
}
