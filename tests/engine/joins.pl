% A variable that only one path through a construct mentions, followed by a short construct and a
% long rest of the clause.
yes.
step(_).

first(Flag, Out) :-
    ( Flag == set -> X = 1 ; true ), ( yes -> true ; step(a) ),
    step(1), step(2), step(3), step(4), step(5), step(6), step(7), step(8), step(9), Out = X.

second(Flag, Out) :-
    ( Flag == unset -> true ; X = 1 ), ( yes -> true ; step(a) ),
    step(1), step(2), step(3), step(4), step(5), step(6), step(7), step(8), step(9), Out = X.

either(Out) :-
    ( true ; X = 1 ; X = 2 ), ( yes -> true ; step(a) ),
    step(1), step(2), step(3), step(4), step(5), step(6), step(7), step(8), step(9), Out = X.

% Only a path that fails mentions X, but the join after it makes X all the same.
abandoned(Flag, Out) :-
    ( ( X = 1, fail ; Flag == set ) -> step(a), step(b), step(c), step(d), step(e) ; true ),
    ( yes -> true ; step(a) ),
    step(1), step(2), step(3), step(4), step(5), step(6), step(7), step(8), step(9), Out = X.

show(Out) :- ( var(Out) -> write(unbound) ; write(Out) ), nl.

main :-
    forall(( member(Name, [first, second, abandoned]), member(Flag, [set, unset]), call(Name, Flag, Out) ), show(Out)),
    forall(either(Out), show(Out)).
