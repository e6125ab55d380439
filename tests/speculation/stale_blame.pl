% A rule with an effect that is asserted in the middle of a search is not jumped over from then on.
:- dynamic hook/1, seen/1.
hook(_).
spin(0) :- !.
spin(N) :- M is N-1, spin(M).
o(O) :- between(1, 40, O).
a(A) :- between(1, 20, A).
b(B) :- between(1, 10, B), spin(1000), hook(B).
t(A) :- A mod 10 =:= 0.
search(O, A, B) :- o(O), a(A), b(B), t(A).
main :-
    (   search(O, A, B), O == 40, A == 10, B == 10,
        assertz((hook(X) :- assertz(seen(X)), fail)), fail
    ;   findall(x, seen(_), L), length(L, N), print(N), nl
    ).
