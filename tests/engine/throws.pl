% abort/0 and the errors that a library throws are raised even in search that cannot succeed.
digit(A) :- between(1, 3000, A).
second(_, _, N) :- between(1, 20, N).
second(A, Goal, _) :- A =:= 2999, stop(Goal).
stop(abort) :- abort.
stop(type) :- type_error(integer, a).
stop(check) :- must_be(positive_integer, 0).
never(A) :- A < 0.
ready.
search(Goal) :- ready, digit(A), second(A, Goal, _), never(A).
