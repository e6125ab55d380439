% A remembered answer keeps its references to older cells, and leaves a counter in one alone.
w(0) :- !.
w(N) :- M is N - 1, w(M).
a(A) :- member(A, [1, 2, 3, 4]), w(30).
ok(A, N) :- w(3), A + N >= 7.
show(Goal) :- findall(X, (between(1, 200, _), once(call(Goal, X))), Xs), sort(Xs, Set), writeq(Goal-Set), nl.

late(X, g(X), N) :- member(N, [1, 2, 3]), w(30), X = N.
search(X, Y) :- a(A), late(X, Y, N), ok(A, N), ok(A, N).
referred(Y) :- T = f(X), search(X, Y), !, setarg(1, T, changed).

early(X, Y) :- X = 0, member(Y, [1, 2, 3]), w(30).
yes(_, _).
counted(X) :- a(A), a(B), early(X, Y), ok(A, B), yes(A, Y).
counter(Cs) :- T = count(X), findall(C, (counted(X), arg(1, T, C), D is C + 1, nb_setarg(1, T, D)), Cs).

main :- show(referred), show(counter).
