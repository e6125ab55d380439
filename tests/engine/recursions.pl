% Each shape of recursion that is split between threads, long enough to be split at a heartbeat.
work(X, Y) :- stir(120, X, Y).
stir(0, X, X) :- !.
stir(N, X, Z) :- Y is (X * 31 + N) mod 1009, M is N - 1, stir(M, Y, Z).

call_last([], []).
call_last([X|Xs], [Y|Ys]) :- work(X, Y), call_last(Xs, Ys).
call_first([], []).
call_first([X|Xs], [Y|Ys]) :- call_first(Xs, Ys), work(X, Y).
total([], Sum, Sum).
total([X|Xs], Before, Sum) :- work(X, Y), After is Before + Y, total(Xs, After, Sum).
add(X, Before, After) :- work(X, Y), After is Before + Y.
is_even(X) :- work(X, Y), Y mod 2 =:= 0.
count_down(0, []) :- !.
count_down(N, [Y|Ys]) :- work(N, Y), M is N - 1, count_down(M, Ys).
tree(0, Y) :- !, work(1, Y).
tree(Depth, Sum) :- Less is Depth - 1, tree(Less, A), tree(Less, B), Sum is A + B.
chain(0, _, []) :- !.
chain(N, X, [Y|Ys]) :- work(X, Y), M is N - 1, Next is Y + N, chain(M, Next, Ys).
digest([], Sum, Sum).
digest([X|Xs], Before, Sum) :- Mixed is Before + X, work(Mixed, After), digest(Xs, After, Sum).

shape(last, Xs, Sum) :- call_last(Xs, Ys), sum_list(Ys, Sum).
shape(first, Xs, Sum) :- call_first(Xs, Ys), sum_list(Ys, Sum).
shape(accumulator, Xs, Sum) :- total(Xs, 0, Sum).
shape(maplist, Xs, Sum) :- maplist(work, Xs, Ys), sum_list(Ys, Sum).
shape(foldl, Xs, Sum) :- foldl(add, Xs, 0, Sum).
shape(include, Xs, Sum) :- include(is_even, Xs, Ys), sum_list(Ys, Sum).
shape(counter, Xs, Sum) :- length(Xs, N), count_down(N, Ys), sum_list(Ys, Sum).
shape(tree, _, Sum) :- tree(10, Sum).
shape(pipeline, Xs, Sum) :- length(Xs, N), chain(N, 1, Ys), digest(Ys, 0, Sum).

show(Shape) :- numlist(1, 1500, Xs), shape(Shape, Xs, Sum), writeq(Shape-Sum), nl.
main :- forall(member(Shape, [last, first, accumulator, maplist, foldl, include, counter, tree, pipeline]), show(Shape)).
