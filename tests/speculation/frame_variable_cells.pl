% A variable that a literal makes refers to the same cell in a frame as in plain code.
w(0) :- !.
w(N) :- M is N - 1, w(M).
a(A) :- member(A, [1, 2, 3, 4]), w(30).
ok(A, N) :- w(3), A + N >= 7.
show(Goal) :- findall(X, (between(1, 200, _), once(call(Goal, X))), Xs), sort(Xs, Set), writeq(Goal-Set), nl.

first(f(X), X).
one(1).
both(g(V), f(V)) :- V = 1.
aliased(R) :- T = f(X), a(A), one(X), a(B), Y = X, ok(A, B), setarg(1, T, changed), R = Y.
in_branch(R) :- T = f(X), a(A), one(X), a(B), ( B > 0 -> Y = X ; Y = 0 ), ok(A, B), setarg(1, T, changed), R = Y.
newer(R) :- a(A), a(B), T = f(_), first(T, Z), ok(A, B), one(Z), setarg(1, T, changed), R = Z.
matched(R) :- a(A), a(B), both(G, T), T = f(X), ok(A, B), setarg(1, G, changed), R = X.
taken(R) :- a(A), a(B), both(G, T), arg(1, T, X), ok(A, B), setarg(1, G, changed), R = X.
hollow(f(_)).
fill(_, 1) :- w(30).
staged(R) :- one(N), Box = box(N), w(60), hollow(T), arg(1, T, X), fill(Box, X), setarg(1, T, changed), R = X.
seen(X, X).
given_away(R) :- hollow(T), arg(1, T, X), one(X), w(60), ( w(1), setarg(1, T, changed), seen(X, R) ; R = none ).
guessed(R) :- one(N), Box = box(N), seen(f(X), T), fill(Box, X), setarg(1, T, changed), R = X.

main :- show(guessed), show(given_away), show(aliased), show(in_branch), show(newer), show(matched), show(taken), show(staged).
