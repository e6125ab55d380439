% The argument of once/1 and its kin is a term, so a goal that a variable holds is part of it.
try(once, Goal, X) :- once(( member(X, [1, 2]), Goal, X > 1 )).
try(ignore, Goal, X) :- ignore(( Goal, fail ; X = other )).
try(not, Goal, none) :- not(( Goal ; true )).
try(forall, Goal, none) :- forall(( member(X, [1, 2]), Goal ), X < 2).
try(negation, Goal, none) :- \+ ( member(X, [1, 2]), Goal, X > 1 ).

main :-
    forall(( member(Goal, [true, !, ( true -> fail )]), clause(try(Name, _, _), _) ),
           ( ( try(Name, Goal, X) -> ignore(X = unbound) ; X = failed ), writeq(Name-Goal-X), nl )).
