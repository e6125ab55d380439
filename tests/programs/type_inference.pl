% Hindley-Milner for a tiny ML.

:- op(150, yfx, @).

type(_, N, int) :- integer(N), !.
type(_, B, bool) :- memberchk(B, [true, false]), !.
type(Env, X, T) :- atom(X), !,
    (   memberchk(X:Scheme, Env) -> instantiate(Scheme, T)
    ;   throw(ill_typed(unbound(X)))
    ).
type(Env, fn(X, Body), (A -> B)) :- type([X:mono(A)|Env], Body, B).
type(Env, F@X, B) :- type(Env, F, TF), type(Env, X, A), same(TF, (A -> B)).
type(Env, if(C, X, Y), T) :-
    type(Env, C, TC), same(TC, bool),
    type(Env, X, T), type(Env, Y, U), same(T, U).
type(Env, (X, Y), A*B) :- type(Env, X, A), type(Env, Y, B).
type(Env, let(X, E, Body), T) :-
    type(Env, E, A),
    term_variables(Env, Fixed),
    type([X:poly(Fixed, A)|Env], Body, T).
type(Env, rec(F, E), T) :- type([F:mono(T)|Env], E, U), same(T, U).

instantiate(mono(T), T).
instantiate(poly(Fixed, A), T) :- copy_term(Fixed-A, Fixed-T).

same(A, B) :- unify_with_occurs_check(A, B), !.
same(A, B) :- throw(ill_typed(mismatch(A, B))).

prelude([ add:poly([], (int -> int -> int)),
          nil:poly([], list(_)),
          cons:poly([], (A -> list(A) -> list(A))),
          null:poly([], (list(_) -> bool)),
          hd:poly([], (list(B) -> B)),
          tl:poly([], (list(C) -> list(C))) ]).

example(fn(x, x)).
example(fn(f, fn(g, fn(x, f@(g@x))))).
example(let(id, fn(x, x), (id@1, id@true))).
example(fn(id, (id@1, id@true))).
example(fn(x, x@x)).
example(rec(map, fn(f, fn(l, if(null@l, nil, cons@(f@(hd@l))@(map@f@(tl@l))))))).
example(add@1@y).

name_variables(T) :-
    term_variables(T, Vs),
    foldl([V, C, D]>>(char_code(V, C), D is C + 1), Vs, 0'a, _).

main :-
    prelude(Env),
    forall(example(E),
           ( catch(type(Env, E, T), ill_typed(Why), T = Why),
             name_variables(T),
             format("~w~n    : ~w~n", [E, T]) )).
