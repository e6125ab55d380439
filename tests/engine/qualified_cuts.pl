% A variable behind a module is a call of call/1, so a cut that it stands for cuts nothing.

:- dynamic direct/2, nested/2.

main :-
    assertz(( direct(Goal, first) :- user:Goal )), assertz(direct(_, second)),
    assertz(( nested(Goal, first) :- user:( true, Goal ) )), assertz(nested(_, second)),
    forall(member(Name, [direct, nested, loaded]), ( findall(X, call(Name, !, X), Found), print(Name-Found), nl )).

loaded(Goal, first) :- user:Goal.
loaded(_, second).
