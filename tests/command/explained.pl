% One predicate for each thing that --explain can say.

fib(N, F) :-
    (   N < 2
    ->  F = N
    ;   A is N - 1, fib(A, FA),
        B is N - 2, fib(B, FB),
        F is FA + FB
    ).

pipeline(N, Sum) :-
    produce(N, 1, Xs),
    consume(Xs, 0, Sum).

produce(0, _, []) :- !.
produce(N, State, [Next|Xs]) :- stir(30, State, Next), M is N - 1, produce(M, Next, Xs).

consume([], Sum, Sum).
consume([X|Xs], Acc, Sum) :- Mixed is Acc + X, stir(30, Mixed, Next), consume(Xs, Next, Sum).

stir(0, X, X) :- !.
stir(N, X, Z) :- Y is (X * 48271 + N) mod 2147483647, M is N - 1, stir(M, Y, Z).

fibs([], []).
fibs([N|Ns], [F|Fs]) :- fib(N, F), fibs(Ns, Fs).

backwards([], []).
backwards([N|Ns], [F|Fs]) :- backwards(Ns, Fs), fib(N, F).

mapped(Ns, Fs) :- maplist(fib, Ns, Fs).

leaves(leaf(X)) --> [X].
leaves(node(Left, Right)) -->
    leaves(Left),
    leaves(Right).

chained(N, G) :- fib(N, F), fib(F, G).

committed(A, B) :-
    fib(18, A),
    !,
    fib(19, B).

negated(B) :- \+ fib(18, 0), fib(19, B).

noisy(A) :-
    fib(18, A),
    nl,
    show(19),
    nl.

show(N) :-
    fib(N, F),
    format("~d~n", [F]).

shown([]).
shown([N|Ns]) :- show(N), shown(Ns).

risky(Goal, X) :-
    call(Goal),
    assertz(seen(X)),
    random_between(1, 6, X),
    missing(X).

late(N, A, B) :- fib(N, A), atom_length(abc, L), fib(L, B).

guarded(A, B) :- ( fib(5, A), fib(6, B) -> fib(7, _) ; fib(8, A) ; fib(9, B) ).

colour(red). colour(green).
pair(A, B) :- colour(A), colour(B), A \== B.

open_pipeline(N, Xs, Sum) :- produce(N, 1, Xs), consume(Xs, 0, Sum).

folded(Ns, Sum) :- foldl(add_fib, Ns, 0, Sum).
add_fib(N, Acc, Sum) :- fib(N, F), Sum is Acc + F.

checked(N, Ns) :- must_be(integer, N), numlist(1, N, Ns).

prepared(N, Sum) :- produce(N, 1, Xs), stir(5, 1, Start), consume(Xs, Start, Sum).

total([], 0).
total([N|Ns], Sum) :- total(Ns, Rest), fib(N, F), Sum is Rest + F.
