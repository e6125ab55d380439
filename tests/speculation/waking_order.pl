% A head wakes goals from left to right, whether its clause is static, stored or hot.
:- dynamic stored/2.
stored(f(_), a).
static(f(_), a).
wake(Name) :- freeze(X, write(x)), freeze(Y, write(y)), call(Name, X, Y), nl.
main :- wake(static), wake(stored), forall(between(1, 100000, _), stored(_, _)), wake(stored).
