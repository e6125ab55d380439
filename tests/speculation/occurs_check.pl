% unify_with_occurs_check/2 fails on two variables that an earlier goal has made one, although it
% succeeds while they are apart.
len([]).
len([_|T]) :- len(T).
walk([], _).
walk([_|T], L) :- len(L), walk(T, L).
same(L, X, Y) :- walk(L, L), X = Y.
wrap(L, X, Y) :- walk(L, L), unify_with_occurs_check(X, f(Y)).
p(L, S, X, Y) :- same(L, X, Y), wrap(S, X, Y).
main :-
    numlist(1, 1000, L), numlist(1, 100, S),
    findall(I, (between(1, 20, I), p(L, S, _, _)), Is), print(Is), nl.
