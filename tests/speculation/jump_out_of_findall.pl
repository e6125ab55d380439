% Futile search may be left in the middle of a findall/3, whose answers must not reach an outer one.
pick([]).
pick([X|Xs]) :- member(X, [1, 2, 3]), findall(Y, between(1, 40, Y), [_|_]), pick(Xs).
check([3|_]).
one(Length, Count) :-
    length(Xs, Length), findall(Xs, ( pick(Xs), check(Xs) ), All), length(All, Count).
main :- forall(between(3, 8, Length), ( one(Length, Count), writeln(Count) )).
