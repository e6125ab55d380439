% Atoms that only one kind of root keeps must survive sweeps, while their neighbours' numbers are reused.
:- dynamic fact/1, rule/1.

fresh(Prefix, Atom) :- atom_concat(Prefix, '_kept', Atom).

churn :- forall(between(1, 2000, N), atom_concat(waste, N, _)), garbage_collect, garbage_collect_atoms,
    forall(between(1, 2000, N), atom_concat(other, N, _)).

show(Goal) :- forall(call(Goal, Atom), ( writeq(Atom), nl )).

in_environment(A) :- fresh(environment, A), churn.
in_functor(T) :- fresh(functor, A), functor(T, A, 1), arg(1, T, x), churn.
in_choice(A) :- fresh(choice, B), member(A, [first, B]), churn.
in_bag(L) :- findall(A, ( member(P, [bag1, bag2]), churn, fresh(P, A) ), L).
in_clause(A) :- \+ \+ ( fresh(clause, B), assertz(fact(B)) ), churn, retract(fact(A)).
in_erased_clause(A) :-
    forall(( member(P, [erased1, erased2]), fresh(P, B) ), assertz(fact(B))),
    fact(A), retractall(fact(_)), churn.
in_running_rule(A) :-
    \+ \+ ( fresh(rule, B), assertz(( rule(X) :- retractall(rule(_)), churn, X = B )) ), rule(A).
in_global(A) :- \+ \+ ( fresh(key, K), fresh(value, V), nb_setval(K, V) ), churn, fresh(key, K), nb_getval(K, A).
in_counter(A) :- \+ \+ ( fresh(counter, B), set_flag(c, B) ), churn, get_flag(c, A).
in_trail(A) :- fresh(trail, B), T = f(B), ( setarg(1, T, x), churn, fail ; arg(1, T, A) ).
in_ball(A) :- catch(setup_call_cleanup(true, ( fresh(ball, B), throw(B) ), churn), A, true).

main :-
    maplist(show, [in_environment, in_functor, in_choice, in_bag, in_clause, in_erased_clause, in_running_rule,
                   in_global, in_counter, in_trail, in_ball]).
