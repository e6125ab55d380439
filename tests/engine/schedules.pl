% For tests/schedules.rs.
n(1). n(2). n(3).
spin(0) :- !.
spin(N) :- M is N - 1, spin(M).
same(X, X).
same(_, _).
kind(X, free) :- var(X), !.
kind(_, other).
first(G, X, Y) :- call(G, X, Y), !.
flow([], _, []).
flow([X|Xs], G, [Y|Ys]) :- spin(20), call(G, X, Y), spin(20), flow(Xs, G, Ys).
keep([], _, []).
keep([X|Xs], G, Ys) :- ( call(G, X) -> Ys = [X|Zs] ; Ys = Zs ), keep(Xs, G, Zs).

stages(Kept) :- n(_), spin(1), flow([2, 1], same, Items), flow(Items, first(kind), Kinds), keep(Kinds, same(_), Kept).

slow(X) :- spin(60), n(X).
value(2.5).
value(_) :- same(A, A), n(3).
value(3).
known(X) :- n(X).

rerun(A-B) :- slow(A), value(B), known(A), n(B).

all(Goal) :- findall(X, call(Goal, X), Xs), writeq(Xs), nl.

:- dynamic(item/1).
pair(X-Y) :- spin(60), item(X), item(Y).
both(N, Pair) :- n(_), n(N), pair(Pair), n(1).

updates(N/Pair) :-
    retractall(item(_)), assertz(item(a)), assertz(item(b)),
    both(N, Pair),
    ( N/Pair == 2/(a-b), \+ item(c) -> assertz(item(c)) ; true ).

litter(0) :- !.
litter(N) :- length(_, 50), M is N - 1, litter(M).
boxes(0, Litter, [box(Last)]) :- !, litter(Litter), Last = item(Litter, [a, b]).
boxes(N, Litter, [box(item(N, []))|Boxes]) :- spin(5), M is N - 1, boxes(M, Litter, Boxes).
total([], Sum, Sum).
total([box(item(N, _))|Boxes], Before, Sum) :- spin(2), Next is Before + N, total(Boxes, Next, Sum).
piped(Litter, Boxes, Sum) :- boxes(1, Litter, Boxes), total(Boxes, 0, Sum).

overwritten(Box) :-
    between(10, 12, Litter), piped(Litter, Boxes, _), last(Boxes, Box),
    ( setarg(1, Box, gone), litter(100), fail ; true ).

inside(f(X), Value) :- spin(10), Value = X.
below([], _, _, Sum, Sum).
below([_|Items], Box, Limit, Before, Sum) :-
    inside(Box, Value), spin(2), Next is Before + Value, Next < Limit, below(Items, Box, Limit, Next, Sum).
chosen(Items, Sum) :- Box = f(X), member(X, [1, 0]), below(Items, Box, 28, 0, Sum).
final(Items, Last) :- spin(3), last(Items, Last), var(Last).

rehearsed(Sum) :- length(Items, 30), chosen(Items, Sum), final(Items, _).

noisy([], 0).
noisy([X|Xs], Sum) :- spin(10), flag(noise, N, N + 1), noisy(Xs, Rest), Sum is X + Rest.
quiet(_) :- n(1), n(2).
never([]).

flows(Noise) :-
    flag(noise, _, 0),
    ( flow([1, 2, 3], first(same), Items), noisy(Items, Sum), quiet(Sum), never(Items) ; flag(noise, Noise, Noise) ).
