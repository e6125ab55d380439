% dynamic programming by asserting what has been worked out

:- dynamic cache/1.
:- meta_predicate memo(0).

memo(G) :- cache(G), !, count(hits).
memo(G) :- count(misses), once(G), asserta(cache(G)).

count(Key) :- nb_getval(Key, N), M is N+1, nb_setval(Key, M).

fib(N, N) :- N < 2, !.
fib(N, F) :- A is N-1, B is N-2, memo(fib(A, X)), memo(fib(B, Y)), F is X+Y.

distance([], Ys, D) :- !, length(Ys, D).
distance(Xs, [], D) :- !, length(Xs, D).
distance([X|Xs], [Y|Ys], D) :-
	memo(distance(Xs, Ys, Swap)),
	memo(distance(Xs, [Y|Ys], Drop)),
	memo(distance([X|Xs], Ys, Add)),
	( X == Y -> Cost = 0 ; Cost = 1 ),
	D is min(Swap+Cost, min(Drop, Add)+1).

ways(0, _, 1) :- !.
ways(N, Coins, 0) :- ( N < 0 ; Coins == [] ), !.
ways(N, [C|Cs], W) :-
	M is N-C,
	memo(ways(M, [C|Cs], With)),
	memo(ways(N, Cs, Without)),
	W is With+Without.

measure(G) :-
	retractall(cache(_)),
	nb_setval(hits, 0), nb_setval(misses, 0),
	G,
	nb_getval(hits, H), nb_getval(misses, M),
	aggregate_all(count, cache(_), Size),
	format("~w~n   ~d hits, ~d misses, ~d stored~n", [G, H, M, Size]).

main :-
	measure(fib(150, _)),
	atom_chars(kitten, A), atom_chars(sitting, B),
	measure(distance(A, B, _)),
	measure(ways(100, [50,25,10,5,1], _)).
