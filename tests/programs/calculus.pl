%%% Symbolic differentiation, simplification and evaluation.

d(X, X, 1) :- !.
d(C, _, 0) :- atomic(C), !.
d(-U, X, -A) :- d(U, X, A).
d(U+V, X, A+B) :- d(U, X, A), d(V, X, B).
d(U-V, X, A-B) :- d(U, X, A), d(V, X, B).
d(U*V, X, A*V+U*B) :- d(U, X, A), d(V, X, B).
d(U/V, X, (A*V-U*B)/V^2) :- d(U, X, A), d(V, X, B).
d(U^N, X, N*U^M*A) :- number(N), M is N-1, d(U, X, A).
d(sin(U), X, cos(U)*A) :- d(U, X, A).
d(cos(U), X, -sin(U)*A) :- d(U, X, A).
d(exp(U), X, exp(U)*A) :- d(U, X, A).
d(log(U), X, A/U) :- d(U, X, A).

simp(E, E) :- atomic(E), !.
simp(E, S) :-
    E =.. [F|As], maplist(simp, As, Bs), G =.. [F|Bs],
    ( law(G, H) -> simp(H, S) ; S = G ).

law(E, V) :- E =.. [F,A,B], memberchk(F, [+,-,*]), number(A), number(B), V is E.
law(0+X, X).    law(X+0, X).    law(X-0, X).    law(0-X, -X).
law(0*_, 0).    law(_*0, 0).    law(1*X, X).    law(X*1, X).
law(X^1, X).    law(_^0, 1).    law(X/1, X).    law(-(-X), X).
law(X-X, 0).    law(X+X, 2*X).  law(X+(-Y), X-Y).
law(X*N, N*X) :- number(N), \+ number(X).
law(M*(N*X), K*X) :- number(M), number(N), K is M*N.

at(E, X=V, R) :- mapsubterms([X,V]>>true, E, G), R is G.

taylor(_, N, N, _, []) :- !.
taylor(E, K, N, Fact, [C|Cs]) :-
    at(E, x=0, V), C is V/Fact,
    d(E, x, D0), simp(D0, D),
    K1 is K+1, Fact1 is Fact*K1,
    taylor(D, K1, N, Fact1, Cs).

main :-
    forall(member(E, [3*x^2+2*x+1, sin(x)*cos(x), 1/x, exp(-(x^2)), log(x^2+1), (x-1)*(x- -1), x^(-2)]),
           ( d(E, x, D0), simp(D0, D), at(D, x=2.0, V),
             format("d/dx ~w~t~22| = ~w~t~58|~4f~n", [E, D, V]) )),
    taylor(exp(2*x), 0, 6, 1, Cs),
    forall(nth0(K, Cs, C), format("~3f x^~d~n", [C, K])).
