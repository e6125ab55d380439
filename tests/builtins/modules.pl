:- use_module(loading/shapes, [area/2, describe/1 as tell_about, each/2]).
:- use_module(loading/facade).
:- use_module(library(lists), [last/2 as final]).

helper(user).
note(X) :- helper(Where), print(X-Where), nl.

show(Goal) :-
    catch(findall(Goal, Goal, Result), error(Result, _), true),
    \+ \+ ( numbervars(Result, 0, _), print(Result), nl ).

shapes:extra(X) :- helper(X).

main :- forall(case(Goal), show(Goal)).

case(area(square(3), _)).
case(tell_about(square(1))).
case(describe(_)).
case(each(note, [a])).
case(shapes:helper(_)).
case(shapes:extra(_)).
case(shapes:whose(_)).
case(shapes:missing).
case(border(2 by 3, _)).
case((assertz(registered(circle)), shapes:registered(_))).
case(final([a, b], _)).
case(strip_module(a:b:c, _, _)).
case(strip_module(c, _, _)).
case(current_module(shapes)).
case(predicate_property(area(_, _), imported_from(_))).
case(predicate_property(shapes:area(_, _), exported)).
case(current_predicate(_:whose/1)).
case((import(shapes:whose/1), whose(_))).
case(exists_source(library(dcg/basics))).
case(exists_source(library(no_such_library))).
case(exists_source(loading/shapes)).
