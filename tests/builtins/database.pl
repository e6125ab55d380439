:- dynamic counter/1, empty/0.
:- dynamic([pair/2, rule//1]).

fixed(1).
fixed(2) :- fixed(1).

% A program may define what ISO does not.
append(mine, mine, mine).
string(mine).

show(Goal) :-
    catch(findall(Goal, Goal, Result), error(Result, _), true),
    \+ \+ ( numbervars(Result, 0, _), print(Result), nl ).

main :- forall(case(Goal), show(Goal)).

case((assertz(pair(b, 2)), asserta(pair(a, 1)), assert(pair(c, 3)), findall(K, pair(K, _), _))).
case((pair(K, V), assertz(pair(K, again(V))))).
case(retract(pair(_, again(_)))).
case((retractall(pair(b, _)), findall(K, pair(K, _), _))).
case((assertz((run(G) :- G, (G ; true))), clause(run(_), _))).
case((assertz((truth :- true)), retract(truth))).
case(retract((run(_) :- _))).
case((retractall(fresh(_)), \+ fresh(_))).
case(retract(never_heard_of(_))).
case((assertz(gone(1)), abolish(gone/1), \+ current_predicate(gone/1))).
case((assertz(other:item(1)), other:item(_), \+ current_predicate(item/1))).
case((assertz((other:asks(X) :- fixed(X))), clause(other:asks(_), _))).
case(clause(fixed(_), _)).
case(append(_, _, _)).
case(string(_)).
case(flatten([[a], b], _)).
case(assertz(_)).
case(assertz((_ :- true))).
case(assertz(3)).
case(assertz((a :- b, 3))).
case(assertz(fixed(3))).
case(assertz(atom(_))).
case(assertz((a, b))).
case((X = f(X), assertz(X))).
case(retract(fixed(1))).
case(retractall(fixed(_))).
case(clause(atom(_), _)).
case(clause(_, _)).
case(dynamic(foo)).
case(abolish(foo/a)).
case(current_predicate(fixed/_)).
case(current_predicate(empty/_)).
case(current_predicate(fixed, _)).
case(current_predicate(rule//1)).
case(current_predicate(3)).
case(predicate_property(fixed(_), number_of_clauses(_))).
case(predicate_property(counter(_), dynamic)).
case(predicate_property(atom(_), built_in)).
case(predicate_property(fixed(_), built_in)).
case(predicate_property(nothing, _)).
case(predicate_property(last(_, _), imported_from(_))).
