:- module(stock, [receive/2, ship/2, level/2, each_item/1, op(200, xfx, of)]).
:- use_module(ledger, [record/1]).

:- meta_predicate each_item(2).
:- dynamic held/2.

receive(N of Item, From) :-
    adjust(Item, N),
    record(in(N of Item, From)).

ship(N of Item, To) :-
    level(Item, Have),
    (   Have >= N
    ->  Delta is -N, adjust(Item, Delta), record(out(N of Item, To))
    ;   throw(short(Item, Have))
    ).

level(Item, N) :- ( held(Item, M) -> N = M ; N = 0 ).

each_item(Goal) :-
    findall(I-N, held(I, N), Pairs),
    msort(Pairs, Sorted),
    forall(member(I-N, Sorted), call(Goal, I, N)).

adjust(Item, Delta) :-
    ( retract(held(Item, Old)) -> true ; Old = 0 ),
    New is Old + Delta,
    assertz(held(Item, New)).

describe(stock).
