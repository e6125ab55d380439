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

% The same, where a later goal of the clause itself makes the change.
:- dynamic found/1.
note(A, B) :- assertz(found(A-B)), ( A == 1 -> assertz(barred(y)), retract(barred(x)) ; true ).
within(Found) :-
    retractall(barred(_)), retractall(found(_)), assertz(barred(x)),
    ( w(10), outer(A), inner(B), either(_), allowed(B), note(A, B), fail ; findall(X, found(X), Found) ).

show(Goal) :- findall(Found, ( between(1, 300, _), call(Goal, Found) ), All), sort(All, Set), writeq(Set), nl.
main :- show(run), show(within).
