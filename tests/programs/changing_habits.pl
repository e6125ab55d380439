% Code that has long met one kind of data meets another, or is redefined while it is hot.
:- dynamic step/2.

repeatedly(0, _) :- !.
repeatedly(N, Goal) :- \+ \+ Goal, M is N - 1, repeatedly(M, Goal).

show(Goal) :-
    catch(findall(Goal, Goal, Answers), error(Answers, _), true),
    \+ \+ ( numbervars(Answers, 0, _), print(Answers), nl ).

after(Habit, Surprises) :-
    repeatedly(6000, Habit),
    forall(member(Surprise, Surprises), show(Surprise)).

total([], Sum, Sum).
total([X|Xs], Sum0, Sum) :- Sum1 is Sum0 + X, total(Xs, Sum1, Sum).

half(X, Y) :- Y is X * X / 2.

joined([], Ys, Ys).
joined([X|Xs], Ys, [X|Zs]) :- joined(Xs, Ys, Zs).

% The head binds before the test that may undo it.
sorted_pair(X, Y, X, Y) :- X @=< Y, !.
sorted_pair(X, Y, Y, X).

marked(a, b, _, first) :- !.
marked(f(_), _, Z, second) :- var(Z), !.
marked(_, _, _, third).

step(X, Y) :- Y is X + 1.

walk(0, X, X) :- !.
walk(N, X, Z) :- step(X, Y), M is N - 1, walk(M, Y, Z).

main :-
    after(total([1, 2, 3], 0, _),
          [total([1, 2.5], 0, _), total([1, 2 * 3], 0, _), total([1, a], 0, _), total([_], 0, _), total([1], 0, 2)]),
    after(half(1.5, _), [half(4, _), half(3, _), half(1.0e200, _), half(2.0, 2.0)]),
    after(joined([a, b], [c], _), [joined(_, _, [a, b]), joined([a], Tail, [a|Tail]), joined([a], [], [b]), joined(x, _, _)]),
    after(( sorted_pair(1, 2, _, _), sorted_pair(2, 1, _, _) ),
          [sorted_pair(2, 1, Same, Same), sorted_pair(b, a, _, _), sorted_pair(1, 1, Both, Both)]),
    after(( marked(_, _, _, _), marked(_, c, _, _) ), [marked(V, V, _, _), marked(W, c, W, _), marked(U, c, _, U)]),
    walk(20000, 0, First),
    retract((step(_, _) :- _)),
    assertz((step(X, Y) :- Y is X + 2)),
    walk(20000, 0, Second),
    print(First-Second), nl.
