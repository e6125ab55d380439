% Three meta-interpreters: one that builds proofs, one with cut, one with a depth bound.

:- dynamic parent/2, ancestor/2, max_of/3, first_child/2, path/2, link/2.

parent(tom, bob).
parent(tom, liz).
parent(bob, ann).
parent(ann, joe).

ancestor(X, Y) :- parent(X, Y).
ancestor(X, Y) :- parent(X, Z), ancestor(Z, Y).

max_of(X, Y, X) :- X >= Y, !.
max_of(_, Y, Y).

first_child(P, C) :- parent(P, C), !.

% left recursive on purpose
path(X, Y) :- path(X, Z), link(Z, Y).
path(X, Y) :- link(X, Y).

link(a, b). link(b, c). link(c, d).

prove(true, true) :- !.
prove((A, B), (PA, PB)) :- !, prove(A, PA), prove(B, PB).
prove(G, builtin(G)) :- predicate_property(G, built_in), !, call(G).
prove(G, because(G, P)) :- clause(G, Body), prove(Body, P).

show(true, _).
show((A, B), N) :- show(A, N), show(B, N).
show(builtin(G), N) :- tab(N), print(G), nl.
show(because(G, P), N) :- tab(N), print(G), nl, M is N + 2, show(P, M).

solve(G) :- predicate_property(G, built_in), !, G.
solve(G) :-
    clause(G, Body),
    (   split_at_cut(Body, Before, After)
    ->  solve_all(Before), !, solve_all(After)
    ;   solve_all(Body)
    ).

solve_all((A, B)) :- !, solve(A), solve_all(B).
solve_all(G) :- solve(G).

split_at_cut(!, true, true).
split_at_cut((!, B), true, B) :- !.
split_at_cut((A, B), (A, C), D) :- split_at_cut(B, C, D).

bounded(true, _) :- !.
bounded((A, B), D) :- !, bounded(A, D), bounded(B, D).
bounded(G, D) :- D > 0, D1 is D - 1, clause(G, B), bounded(B, D1).

main :-
    once(prove(ancestor(tom, joe), Proof)),
    show(Proof, 0),
    findall(M, solve(max_of(7, 3, M)), Ms), writeln(Ms),
    findall(C, solve(first_child(tom, C)), Cs), writeln(Cs),
    findall(D, solve(ancestor(tom, D)), Ds), writeln(Ds),
    between(1, inf, Depth),
    bounded(path(a, d), Depth), !,
    format("path(a,d) needs depth ~d~n", [Depth]).
