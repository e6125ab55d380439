:- module(ledger, [record/1, history/1]).

:- dynamic entry/2.
:- multifile watcher/1.

record(Event) :-
    flag(ledger_serial, N, N + 1),
    assertz(entry(N, Event)),
    forall(watcher(Event), true).

history(Events) :- findall(N-E, entry(N, E), Events).

describe(ledger).
