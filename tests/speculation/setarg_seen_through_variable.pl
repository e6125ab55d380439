% A variable that lives in a term's argument is that argument: it shows what setarg/3 puts there, at every thread count.
one(1).
make(T, U) :- T = f(X), U = g(X), one(X).
use(T, g(X), R) :- spin(30000), setarg(1, T, 5), R = r(X).
p(R) :- make(T, U), spin(30000), use(T, U, R), spin(1).
main :- findall(R, ( between(1, 40, _), p(R) ), Rs), sort(Rs, Set), print(Set), nl.
spin(0) :- !.
spin(N) :- M is N-1, spin(M).
