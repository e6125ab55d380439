% A woken goal runs before the next test, cut or failure, whatever form the test takes and however
% hot its code was before the first attributed variable came.
unifies(X, R) :- ( X = a -> R = yes ; R = no ).
differs(X, Y, R) :- ( X \= Y -> R = yes ; R = no ).
nested(X, R) :- ( f(X) \= f(a) -> R = yes ; R = no ).
committed(a, first) :- !.
committed(_, second).
guarded(N, a, positive) :- N > 0.
guarded(N, _, other) :- N =< 0.
typed(T, a, unbound) :- var(T).
typed(_, _, any).
then_tests(X, Y, R) :- bind(X), ( Y == woken -> R = yes ; R = no ).
then_fails(X) :- X = a, fail.
then_fails(_).
bind(a).
:- dynamic stored/2.
stored(a, first) :- !.
stored(_, second).

warm :-
    forall(between(1, 20000, N),
           (   unifies(_, _), differs(N, a, _), nested(N, _), committed(_, _), guarded(N, _, _),
               typed(_, _, _), then_tests(_, _, _), then_fails(_), stored(_, _)
           )).
show(Goal, Result) :- findall(Result, Goal, Results), print(Results), nl.
cases :-
    show(( dif(X, a), unifies(X, R) ), R),
    show(( dif(X, a), differs(X, a, R) ), R),
    show(( dif(X, a), differs(g(X), g(a), R) ), R),
    show(( dif(X, a), nested(X, R) ), R),
    show(( dif(X, a), call(\=, X, a), R = yes ), R),
    show(( dif(X, a), committed(X, R) ), R),
    show(( dif(X, a), stored(X, R) ), R),
    show(( freeze(X, write(woken)), guarded(0, X, R) ), R),
    show(( freeze(X, write(woken)), typed(1, X, R) ), R),
    show(( freeze(X, Y = woken), then_tests(X, Y, R) ), R),
    show(( freeze(X, write(woken)), then_fails(X), R = done ), R),
    show(( freeze(X, member(Y, [1, 2])), committed(X, _) ), Y),
    show(( freeze(X, member(Y, [woken, other])), then_tests(X, Y, R) ), R).
again(R) :- dif(X, a), unifies(X, A), committed(X, B), differs(X, a, C), R = A-B-C.
main :- warm, cases, findall(R, ( between(1, 20000, _), again(R) ), All), sort(All, Seen), print(Seen), nl.
