:- include('support/show.pl').

case(concurrent(2, [member(_, [a, b]), succ(1, _)], [])).
case(concurrent(2, [true, fail], [])).
case(concurrent_maplist(integer, [1, a])).
case(concurrent_maplist(succ, [1, 2, 3], _)).
case(concurrent_maplist(plus, [1, 2], [10, 20], _)).
case(concurrent_forall(member(X, [1, 2]), X > 0)).
