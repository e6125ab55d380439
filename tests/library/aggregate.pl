:- include('support/show.pl').

case(aggregate_all(count, age(_, _, _), _)).
case(aggregate_all(count, fail, _)).
case(aggregate_all(sum(A), age(_, _, A), _)).
case(aggregate_all(sum(A * 2), age(_, _, A), _)).
case(aggregate_all(sum(_), fail, _)).
case(aggregate_all(max(A), age(_, _, A), _)).
case(aggregate_all(min(A + 1), age(_, _, A), _)).
case(aggregate_all(max(_), fail, _)).
case(aggregate_all(max(N), age(N, _, _), _)).
case(aggregate_all(max(A, N), age(N, _, A), _)).
case(aggregate_all(min(A, N), age(N, _, A), _)).
case(aggregate_all(max(_, _), fail, _)).
case(aggregate_all(bag(A), age(_, _, A), _)).
case(aggregate_all(set(A), age(_, _, A), _)).
case(aggregate_all(r(count, max(A), bag(N)), age(N, _, A), _)).
case(aggregate_all(count-sum(_), fail, _)).
case(aggregate_all(r(count, max(_)), fail, _)).
case(aggregate_all(foo, true, _)).
case(aggregate_all(_, true, _)).
case(aggregate_all(count, T, age(_, T, _), _)).
case(aggregate_all(sum(A), A, age(_, _, A), _)).
case(aggregate_all(bag(A), N, age(N, _, A), _)).
case(aggregate(count, N^A^age(N, _, A), _)).
case(aggregate(max(A, N), age(N, _, A), _)).
case(aggregate(sum(A)/count, N^age(N, _, A), _)).
case(aggregate(count, fail, _)).
case(aggregate(count, A, N^T^age(N, T, A), _)).
case(foreach(member(X, [1,2]), X > 0)).
case(foreach(member(X, [1,2]), X > 1)).
case(foreach(member(X, [1,2]), member(X, [_,_]))).
case(foreach(member(X, [1,2]), dif(X, _))).

age(cy, red, 41).
age(ann, red, 30).
age(bob, blue, 41).
age(di, blue, 30).
