% After an answer the caller changes what the goals read, so one fails where it had succeeded.
% The jump from there must not lose the choices that only that answer had kept open.
:- dynamic barred/1.
w(0) :- !.
w(N) :- M is N - 1, w(M).
outer(A) :- member(A, [1, 2, 3]), w(10).
inner(B) :- member(B, [x, y]), w(10).
either(C) :- member(C, [p, q]), w(10).
allowed(B) :- \+ barred(B).
fine(_).
search(A, B) :- w(10), outer(A), inner(B), either(C), allowed(B), fine(C).
run(Found) :-
    retractall(barred(_)), assertz(barred(x)),
    findall(A-B, ( search(A, B), ( A == 1 -> assertz(barred(y)), retract(barred(x)) ; true ) ), Found).
main :- findall(Found, ( between(1, 300, _), run(Found) ), All), sort(All, Set), writeq(Set), nl.
