:- include('support/show.pl').

case(call_with_depth_limit(down(3), 10, _)).
case(call_with_depth_limit(down(3), 4, _)).
case(call_with_depth_limit(down(3), 3, _)).
case(call_with_depth_limit(down(-1), 10, _)).
case(call_with_depth_limit(true, 10, _)).
case(call_with_depth_limit(first(_), 10, _)).
case(deepened(path(a, d, _))).
case(deepened(findall(x, once(path(a, b, _)), [_]))).
case(deepened(phrase(sum, [n, +, n]))).

down(0).
down(N) :- N > 0, M is N - 1, down(M).

first(X) :- edge(a, X), !.
first(none).

edge(a, a). edge(a, b). edge(b, c). edge(c, d).

path(X, Z, [Y|Ys]) :- path(X, Y, Ys), edge(Y, Z).
path(X, X, []).

sum --> sum, [+, n].
sum --> [n].

deepened(Goal) :- between(1, 30, Limit), call_with_depth_limit(Goal, Limit, Result), integer(Result), !.
