% Branch and bound. The generator's later answers obey the bound that nb_setarg/3 has changed since its first.
spin(0) :- !.
spin(N) :- M is N-1, spin(M).
row(A) :- between(1, 300, A).
cand(Best, B) :- between(1, 20, B), spin(200), arg(1, Best, Bound), B =< Bound.
pair(Best, A, B) :- row(A), cand(Best, B), A+B > 0.
main :-
    Best = best(20), Count = count(0),
    (   pair(Best, A, B),
        arg(1, Count, C0), C is C0+1, nb_setarg(1, Count, C),
        A mod 50 =:= 0, B =:= 1,
        arg(1, Best, Old), New is Old-3, nb_setarg(1, Best, New),
        fail
    ;   print(Best-Count), nl
    ).
