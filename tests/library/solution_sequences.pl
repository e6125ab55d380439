:- include('support/show.pl').

case(limit(2, member(_, [a,b,c]))).
case(limit(5, member(_, [a,b]))).
case(limit(0, true)).
case(limit(infinite, member(_, [a,b]))).
case(limit(2, repeat)).
case(offset(1, member(_, [a,b,c]))).
case(offset(0, true)).
case(offset(-1, true)).
case(call_nth(member(_, [a,b,c]), _)).
case(call_nth(member(_, [a,b,c]), 2)).
case(call_nth(member(_, [a]), 2)).
case(call_nth(true, 0)).
case(call_nth(true, a)).
case(distinct(member(_, [a,b,a,1,1.0]))).
case(distinct(X, member(X-_, [a-1,b-2,a-3]))).
case(distinct(X, member(X, [f(_),f(_),f(a)]))).
case(aggregate_all(count, distinct(Y, (between(1, 3000, X), Y is X * X mod 1009)), _)).
case(order_by([asc(X)], member(X-_, [b-1,a-2,b-0]))).
case(order_by([desc(X)], member(X-_, [b-1,a-2,b-0]))).
case(order_by([desc(X),asc(Y)], member(X-Y, [b-1,a-2,b-0]))).
case(order_by([], true)).
case(order_by([up], true)).
case(limit(2, offset(1, order_by([desc(X)], between(1, 9, X))))).
case(group_by(K, V, member(K-V-_, [b-1-x,a-2-y,b-0-z]), _)).
case(findnsols(2, X, member(X, [a,b,c,d,e]), _)).
case(findnsols(2, X, member(X, [a,b,c,d]), _)).
case(findnsols(2, X, (member(X, [a,b,c]), X \== c), _)).
case(findnsols(2, _, fail, _)).
case(findnsols(0, X, member(X, [a]), _)).
case(findnsols(20, X, between(1, 30, X), _)).
case(findnsols(2, X, member(X, [a]), _, _)).
