% `retractall/1` makes an empty predicate that hides the library's, so earlier answers no longer hold.
w(0) :- !.
w(N) :- M is N - 1, w(M).
a(A) :- member(A, [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 4]), w(3000).
b(B) :- member(B, [1, 2, 3]), w(3000).
g(Y) :- b(B), ( last([B], _) -> Y = found(B) ; Y = hidden(B) ).
ok(A, B, _) :- w(3), A + B >= 8.
yes(_).
search(Y) :- a(A), a(B), g(Y), ok(A, B, Y), yes(Y).
main :- search(Y), writeln(Y), retractall(last(_, _)), fail ; true.
