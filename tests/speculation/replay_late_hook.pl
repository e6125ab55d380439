% A rule that is asserted between two answers of a goal may overwrite a term that the goal reads.
:- dynamic hook/1.
row(A) :- between(1, 300, A).
cand(Best, B) :- between(1, 20, B), spin(200), arg(1, Best, Bound), B =< Bound.
pair(Best, A, B) :- row(A), cand(Best, B), A+B > 0.
main :-
    Best = best(20),
    (   pair(Best, A, B), flag(n, N, N+1),
        A =:= 250, B =:= 1,
        assertz((hook(T) :- nb_setarg(1, T, 3))), hook(Best),
        fail
    ;   flag(n, N, N), print(N), nl
    ).
spin(0) :- !.
spin(N) :- M is N-1, spin(M).
