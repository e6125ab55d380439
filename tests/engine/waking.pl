% A woken goal runs before the next goal of the clause, even one that is compiled in line.
before(fail) :- freeze(X, write(woken)), X = 1, fail.
before(fail_after_functor) :- freeze(X, write(woken)), functor(f(a), X, _), fail.
before(fail_after_arg) :- freeze(X, write(woken)), arg(1, f(a), X), fail.
before(unification) :- freeze(X, ( var(Y), write(woken) )), X = 1, Y = 2.
before(failing_unification) :- freeze(X, write(woken)), X is 1, X = 2.
before(test_in_forall) :- freeze(X, Y = 2), forall(X = 1, Y == 2).
before(goal_in_forall) :- freeze(X, fail), forall(X = 1, fail).
before(end_of_called_test) :- dif(X, a), include(\=(X), [a, b], Others), write(Others).

main :-
    forall(clause(before(Name), _),
           ( write(Name), write(': '), ( before(Name) -> write(' yes') ; write(' no') ), nl )).
