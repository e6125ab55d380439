% Numbers are drawn in futile choices too, if the generator has a seed and random/1 reaches is/2 as data.
a(A) :- between(1, 100000, A).
b(_, none).
b(E, X) :- between(1, 5, _), X is E.
t(A) :- A > 99999.
true_.
s(E, A) :- true_, a(A), b(E, _), t(A).
main :-
    set_random(seed(1)), s(random(10), _), !, X is random(1000000000),
    set_random(seed(1)), forall(between(1, 499995, _), _ is random(10)), Y is random(1000000000),
    ( X =:= Y -> writeln(same) ; writeln(different) ).
