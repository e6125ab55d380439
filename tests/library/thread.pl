:- include('support/show.pl').

case(concurrent(2, [member(_, [a, b]), succ(1, _)], [])).
case(concurrent(2, [true, fail], [])).
case(concurrent_maplist(integer, [1, a])).
case(concurrent_maplist(succ, [1, 2, 3], _)).
case(concurrent_maplist(plus, [1, 2], [10, 20], _)).
case(concurrent_forall(member(X, [1, 2]), X > 0)).
case(concurrent_forall(between(1, 25000, X), X < 25000)).
case(first_solution(X, [( repeat, fail ), member(X, [a, b])], [])).
case(first_solution(_, [( repeat, fail ), fail], [])).
case(first_solution(X, [fail, ( sleep(0.05), X = 1 )], [on_fail(continue)])).
case(first_solution(_, [( repeat, fail ), atom_length(_, _)], [])).
case(first_solution(X, [throw(a), ( sleep(0.05), X = 1 )], [on_error(continue)])).
case(first_solution(_, [throw(a), fail], [on_error(continue), on_fail(continue)])).
case(catch(call_with_time_limit(0.05, first_solution(_, [( repeat, fail )], [])), time_limit_exceeded, true)).
