% Prints each goal with its answers, or with the error that it raises.
main :- forall(case(Goal), show(Goal)).

show(Goal) :-
    catch(findall(Goal, Goal, Answers), error(Error, _), Answers = Error),
    \+ \+ ( numbervars(Goal-Answers, 0, _), writeq(Goal), write(' ==> '), writeq(Answers), nl ).

case((nb_setval(v, 1), ( nb_setval(v, f(_)), fail ; nb_getval(v, _) ))).
case((nb_setval(v, 1), ( b_setval(v, 2) ; true ), b_getval(v, _))).
case((nb_setval(v, f(X)), X = 1, nb_getval(v, _))).
case((b_setval(v, f(X)), X = 1, b_getval(v, _))).
case(nb_getval(missing, _)).
case(nb_setval(f(x), 1)).
case((nb_setval(w, 1), nb_current(w, _))).
case((nb_setval(w, 1), nb_delete(w), nb_current(w, _))).
case((T = f(a), ( setarg(1, T, b) ; true ))).
case((T = f(a), ( nb_setarg(1, T, g(b)), fail ; true ))).
case(setarg(2, f(a), b)).
case((flag(count, X, X + 5), flag(count, Y, Y * 2), get_flag(count, _))).
case((set_flag(mode, fast), get_flag(mode, _))).
case((recordz(k, b), recorda(k, a), recordz(k(1), c), recorded(k, _))).
case(recorded(_, _)).
case(erased(_)).
case(recorda(1.5, a)).
case(survives_collection(_)).

survives_collection(Length) :-
    nb_setval(list, []),
    forall(between(1, 300, N), ( nb_getval(list, List), nb_setval(list, [n(N)|List]) )),
    garbage_collect,
    nb_getval(list, All),
    length(All, Length).

erased(Rest) :- recorded(k, a, Reference), erase(Reference), findall(X, recorded(k, X), Rest).
