% retract/1 sees the clauses that were there when it was called, even those erased since.
:- dynamic(insect/1).

insects :- retractall(insect(_)), forall(member(Name, [ant, bee, cicada]), assertz(insect(Name))).

main :-
    insects, findall(X, ( retract(insect(X)), ignore(retract(insect(bee))) ), Xs), writeq(Xs), nl,
    insects, findall(Y, ( retract(insect(Y)), retractall(insect(_)), assertz(insect(new)) ), Ys), writeq(Ys), nl,
    findall(Z, insect(Z), Zs), writeq(Zs), nl.
