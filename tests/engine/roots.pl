% Two choice points share a heap top across a collection. What is bound after backtracking to the
% older one must still be a root of the next.
main :- forall(between(1, 3, _), ( fresh(A, B), twice(A, B), churn(40000), write(A), nl )).

fresh(_, _).

twice(A, B) :- A = first, B = first, again.
twice(A, _) :- made(A).

again :- churn(40000), fail.
again :- fail.

made(kept([1, 2, 3])).

churn(0) :- !.
churn(N) :- made(_), M is N - 1, churn(M).
