greeting --> [hello], name.
name --> [world].
name --> [prolog].

peek(X), [X] --> [X].
any([]) --> [].
any([X|Xs]) --> [X], any(Xs).
twice(Body) --> Body, Body.
count(N, M) :- M is N + 1.

show(Goal) :-
    catch(findall(Goal, Goal, Result), error(Result, _), true),
    \+ \+ ( numbervars(Result, 0, _), print(Result), nl ).

main :- forall(case(Goal), show(Goal)).

case(phrase(greeting, _)).
case(phrase(peek(_), [a, b], _)).
case(phrase((any(_), [c], !), [a, c, b, c], _)).
case(phrase(([a] -> [b] ; [c]), _)).
case(phrase((\+ [b], [X], { X \== z }), [a])).
case(phrase((any(_), { ! }), [a], _)).
case(phrase(twice(([a] | [b])), _)).
case(phrase("ab", _)).
case(phrase([], _, _)).
case(phrase(call(any, _), [a])).
case(phrase(user:name, _)).
case(call_dcg((count, count), 0, _)).
case(phrase(_, [])).
case(phrase(1, [])).
case(phrase(name, oops)).
case((dcg_translate_rule((pair(X) --> [X, X]), Clause), assertz(Clause), fail ; phrase(pair(_), [a, _]))).
case(dcg_translate_rule((_ --> a), _)).
