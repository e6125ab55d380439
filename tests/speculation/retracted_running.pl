% A run-once rule retracts itself, and still runs to its end although the next goal is sure to fail.
:- dynamic init/1.
init(L) :- retract((init(_) :- _)), walk(L, L), write(initialised), nl.
walk([], _).
walk([_|T], L) :- len(L), walk(T, L).
len([]).
len([_|T]) :- len(T).
check(L) :- len(L), L = [].
job(L) :- init(L), check(L), len(L).
main :- numlist(1, 5000, L), ( job(L) -> writeln(yes) ; writeln(no) ).
