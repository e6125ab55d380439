:- include('support/show.pl').

case(maplist([X,Y]>>(Y is X * 2), [1,2,3], _)).
case(foldl([X,A,B]>>(B is A + X), [1,2,3], 0, _)).
case(call([X]>>(X = _), 1)).
case(call({Y}/[X]>>(X = Y), 1)).
case(maplist({Y}/[X]>>(X = Y), [_,_])).
case(maplist({Y}/[X]>>(X = Y), [1,2])).
case(call([X]>>atom_length(X), abc, _)).
case(call([]>>succ, 1, _)).
case(call([]>>true)).
case(call([X]>>member(X, [a,b]), _)).
case(call([f(X),X]>>true, f(1), _)).
case(call([A,B,C,D,E]>>(E is A+B+C+D), 1, 2, 3, 4, _)).
case(call([A]>>([B]>>(B = A)), 1, _)).
case(call({X}/atom_length(X), _)).
case(call({X}/atom_length(abc, X))).
case(call([_,_]>>true, 1)).
case(call(foo>>true, 1)).
case(call(_>>true, 1)).
case(call(a/[_]>>true, 1)).
case(is_lambda([X]>>foo(X))).
case(is_lambda(foo)).
