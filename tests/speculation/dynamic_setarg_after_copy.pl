% A term that a dynamic rule builds from a bound variable holds its value, cold or hot.
:- dynamic t/1.
one(1).
t(G) :- T = f(X), one(X), G = g(X), setarg(1, T, 5).
main :- findall(G, ( between(1, 100000, _), t(G) ), All), sort(All, Seen), print(Seen), nl.
