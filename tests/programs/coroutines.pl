% Constrain first, generate later.

all_different([]).
all_different([X|Xs]) :- maplist(dif(X), Xs), all_different(Xs).

colouring([WA,NT,SA,Q,NSW,V]) :-
    maplist(dif(SA), [WA,NT,Q,NSW,V]),
    dif(WA, NT), dif(NT, Q), dif(Q, NSW), dif(NSW, V),
    maplist(colour, [WA,NT,SA,Q,NSW,V]).

colour(red). colour(green). colour(blue).

% addition that runs in whichever direction becomes possible
add(X, Y, Z) :-
    when((ground(X-Y) ; ground(X-Z) ; ground(Y-Z)), plus(X, Y, Z)).

safe([]).
safe([Q|Qs]) :- foldl(no_attack(Q), Qs, 1, _), safe(Qs).

no_attack(Q, R, D, D1) :- when(ground(Q-R), abs(Q-R) =\= D), D1 is D + 1.

queens(N, Qs) :-
    length(Qs, N), all_different(Qs), safe(Qs),
    maplist(between(1, N), Qs).

% an infinite list, computed on demand
from(N, L) :- freeze(L, ( L = [N|T], M is N + 1, from(M, T) )).

take(0, _, []) :- !.
take(N, [X|Xs], [X|Ys]) :- M is N - 1, take(M, Xs, Ys).

consumer(Stream) :- freeze(Stream, consume(Stream)).
consume([]) :- writeln(done).
consume([X|Xs]) :- format("got ~w~n", [X]), consumer(Xs).

producer(0, []) :- !.
producer(N, S) :- format("put ~w~n", [N]), S = [N|T], M is N - 1, producer(M, T).

% a home-made finite domain
domain(X, Values) :- list_to_ord_set(Values, Set), put_attr(Y, user, Set), X = Y.

attr_unify_hook(Set, Other) :-
    (   get_attr(Other, user, Set2)
    ->  ord_intersection(Set, Set2, Both),
        ( Both = [Only] -> Other = Only ; Both \== [], put_attr(Other, user, Both) )
    ;   ord_memberchk(Other, Set)
    ).

main :-
    once(colouring(Cs)), writeln(Cs),
    aggregate_all(count, colouring(_), N), writeln(N),
    add(A, B, 10), add(B, 3, C), C = 7, writeln(A+B),
    forall(queens(6, Qs), writeln(Qs)),
    from(5, Naturals), take(4, Naturals, Four), writeln(Four),
    consumer(S), producer(2, S),
    domain(X, [a,b,c]), domain(Y, [c,d]), X = Y, writeln(X),
    ( domain(Z, [1,2]), Z = 3 -> writeln(accepted) ; writeln(rejected) ).
