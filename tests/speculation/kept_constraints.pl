% A value that is kept through backtracking keeps its constraints.
try(Goal) :- ( Goal -> writeln(violated) ; writeln(refused) ).
main :-
    try(( dif(X, a), nb_setval(v, f(X)), nb_getval(v, f(a)) )),
    try(( dif(Y, a), T = f(0), nb_setarg(1, T, g(Y)), T = f(g(a)) )),
    try(( ( dif(Z, a), nb_setval(v, Z), fail ; nb_getval(v, a) ) )).
