#!/usr/bin/env swipl
% Conway's Life on a set of live cells, and a sieve on a mutable array.

pattern(glider, [".#.", "..#", "###"]).
pattern(toad, [".###", "###."]).

cells(Name, Cells) :-
    pattern(Name, Rows),
    setof(X-Y, Row^A^( nth0(Y, Rows, Row), sub_string(Row, X, 1, A, "#") ), Cells).

neighbour(X-Y, P-Q) :-
    between(-1, 1, DX), between(-1, 1, DY),
    DX-DY \== 0-0,
    P is X + DX, Q is Y + DY.

tick(Live, Next) :-
    findall(N, ( member(C, Live), neighbour(C, N) ), All),
    msort(All, Sorted),
    clumped(Sorted, Counts),
    findall(C, ( member(C-K, Counts), survives(K, C, Live) ), Next).

survives(3, _, _).
survives(2, C, Live) :- ord_memberchk(C, Live).

draw(Live) :-
    pairs_keys_values(Live, Xs, Ys),
    min_list(Xs, X0), max_list(Xs, X1), min_list(Ys, Y0), max_list(Ys, Y1),
    format("at ~w~n", [X0-Y0]),
    forall(between(Y0, Y1, Y),
           ( forall(between(X0, X1, X),
                    ( memberchk(X-Y, Live) -> put_char(#) ; put_char('.') )),
             nl )).

after(0, Live, Live) :- !.
after(N, Live, End) :- tick(Live, Next), succ(M, N), after(M, Next, End).

primes(Max, Primes) :-
    functor(Sieve, sieve, Max),
    forall(( between(2, Max, I), I*I =< Max, arg(I, Sieve, Mark), var(Mark),
             Top is Max // I, between(I, Top, K), J is I*K ),
           nb_setarg(J, Sieve, composite)),
    findall(I, ( between(2, Max, I), arg(I, Sieve, Mark), var(Mark) ), Primes).

main :-
    forall(( pattern(Name, _), member(N, [1, 20]) ),
           ( cells(Name, Start), after(N, Start, End),
             format("~w after ~d ", [Name, N]), draw(End) )),
    primes(5000, Ps), length(Ps, Count), last(Ps, Last),
    format("~d primes, the last ~d~n", [Count, Last]).
