:- include('support/show.pl').

:- dynamic item/1.

fixed(1).
fixed(2) :- true, true.

term_expansion(twice(X), _, [doubled(X), doubled(X)], _).
goal_expansion(half(X, Y), _, Y is X / 2, _).

twice(a).

halved(X, Y) :- half(X, Y).

case(after(( assertz(item(1), Reference), asserta(item(1), _), assert(item(2), _), erase(Reference) ), _)).
case(after(( assertz(item(1)), assertz(item(2)), clause(item(2), true, Reference), erase(Reference) ), _)).
case(after(( assertz(item(1), Reference), clause(item(_), _, Reference), clause(item(1), _, Again), Again == Reference ), _)).
case(after(( assertz(item(1), Reference), retract(item(1)), \+ erase(Reference), clause_property(Reference, erased) ), _)).
case(after(( forall(between(1, 2000, N), ( assertz(item(N), Reference), ( N mod 1000 > 0 -> erase(Reference) ; true ) )) ), _)).
case(referred((item(X) :- X > 1), _)).
case(referred(other:thing(a), _)).
case(second_clause(_, _)).
case(erase_static).
case(assertz(item(1), taken)).
case(clause(_, _, nonsense)).
case(clause(_, _, _)).
case(findall(X, doubled(X), _)).
case(halved(8, _)).
case(dynamic((p/1, q/2) as incremental)).
case(ending(true, _)).
case(ending(fail, _)).
case(ending(throw(oops), _)).
case(ending(member(_, [1, 2]), _)).
case((_ is powm(3, 10 ** 20, 1000003), _ is powm(1 + 1, 5, 1), _ is ceil(1.2), _ is erf(0))).
case((_ is 10.0 ** 15 + 0.5, _ is 10.0 ** 15 + 1)).
case((nth_integer_root_and_remainder(2, 17, _, _), nth_integer_root_and_remainder(3, -28, _, _))).
case((current_arithmetic_function(sin(_)), \+ current_arithmetic_function(foo))).

after(Goal, Items) :- retractall(item(_)), \+ \+ Goal, findall(Item, item(Item), Items).

referred(Clause, (Head :- Body)) :- assertz(Clause, Reference), clause(Head, Body, Reference).

second_clause(Head, Line) :-
    nth_clause(fixed(_), 2, Reference),
    nth_clause(_, 2, Reference),
    clause(Head, _, Reference),
    clause_property(Reference, line_count(Line)), !.

erase_static :- clause(fixed(1), _, Reference), erase(Reference).

ending(Goal, How) :-
    ignore(catch(setup_call_catcher_cleanup(true, Goal, Catcher, nb_setval(ending, Catcher)), _, true)),
    nb_getval(ending, How).
