/* A text adventure that replays a saved list of commands. */

:- dynamic here/1, at/2, holding/1, locked/1.
:- discontiguous do/1, verb//1.

here(hall).
at(key, kitchen).
at(lamp, hall).
at(treasure, cellar).
locked(cellar).

door(hall, north, kitchen).
door(kitchen, south, hall).
door(hall, down, cellar).
door(cellar, up, hall).

command(C) --> verb(C).

verb(go(D)) --> ( [go] | [walk] | [] ), [D], { door(_, D, _) }.

do(go(D)) :-
        here(Here), door(Here, D, There), !,
        (   locked(There), \+ holding(key)
        ->  say(['The', There, is, locked])
        ;   retractall(locked(There)),
            retract(here(Here)), asserta(here(There)),
            do(look)
        ).
do(go(_)) :- say(['You cannot go that way']).

verb(take(X)) --> ( [take] ; [pick, up] ), article, [X].

do(take(X)) :- here(P), retract(at(X, P)), !, assertz(holding(X)), say(['Taken']).
do(take(X)) :- say(['I see no', X, here]).

verb(look) --> [look], ( [around] -> [] ; [] ).

do(look) :- here(cellar), \+ holding(lamp), !, say(['It is pitch dark']).
do(look) :-
        here(P), say(['You are in the', P]),
        forall(at(X, P), say(['There is a', X, here])).

verb(inventory) --> [inventory].

do(inventory) :- findall(X, holding(X), Xs), atomic_list_concat(Xs, ', ', A), say(['You have:', A]).

article --> [the] ; [a] ; [].

say(Words) :- atomic_list_concat(Words, ' ', Line), write(Line), write('.'), nl.

obey(Line) :-
        format('> ~w~n', [Line]),
        downcase_atom(Line, Lower),
        atomic_list_concat(Words, ' ', Lower),
        (   phrase(command(C), Words) -> once(do(C)) ; say(['Pardon']) ).

main :-
        see('data/commands.txt'),
        repeat,
        read(Line),
        (   Line == end_of_file -> ! ; obey(Line), fail ),
        seen,
        (   holding(treasure) -> say(['You win']) ; say(['You lose']) ).
