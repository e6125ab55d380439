% Prints each goal with its answers, or with the error that it raises.
main :- forall(case(Goal), show(Goal)).

show(Goal) :-
    catch(findall(Goal, Goal, Answers), error(Error, _), Answers = Error),
    \+ \+ ( numbervars(Goal-Answers, 0, _), writeq(Goal), write(' ==> '), writeq(Answers), nl ).
