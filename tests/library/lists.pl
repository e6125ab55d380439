:- include('support/show.pl').

case(member(_, [a,b,c])).
case(member(a, _)).
case(memberchk(f(_), [a,f(1),f(2)])).
case(memberchk(a, [b|_])).
case(memberchk(a, [b|c])).
case(memberchk(a, [b])).
case(append(_, _, [1,2])).
case(append([1], [2], _)).
case(append([[1],[],[2,3]], _)).
case(append([_,_], [1,2])).
case(append(_, [1])).
case(append(foo, _)).
case(prefix(_, [1,2])).
case(select(_, [a,b,c], _)).
case(select(x, _, [a,b])).
case(selectchk(b, [a,b,c,b], _)).
case(select(b, [a,b,c,b], x, _)).
case(selectchk(b, [a,b,c,b], x, _)).
case(nextto(_, _, [1,2,3])).
case(delete([a,f(1),b,f(2)], f(_), _)).
case(delete([a,_,b], a, _)).
case(nth0(1, [a,b,c], _)).
case(nth0(_, [a,b,c], _)).
case(nth0(2, _, x)).
case(nth0(-1, [a], _)).
case(nth0(a, [a], _)).
case(nth1(0, [a], _)).
case(nth1(-1, [a], _)).
case(nth1(1.0, [a], _)).
case(nth1(4, [a,b,c], _)).
case(nth1(_, [a,b,a], a)).
case(nth0(_, [a,b], _, _)).
case(nth0(1, _, x, [a,b])).
case(nth0(-1, [a], _, _)).
case(nth1(2, [a,b,c], _, _)).
case(nth1(0, [a], _, _)).
case(nth1(_, _, x, [a,b])).
case(last([1,2,3], _)).
case(last([], _)).
case(proper_length([a,b], _)).
case(proper_length([a|_], _)).
case(same_length([a,b], _)).
case(reverse([1,2,3], _)).
case(once(reverse(_, [1,2]))).
case(findall(R, reverse(R, [1,2]), _)).
case(findall(P, permutation([1,2,3], P), _)).
case(findall(P, permutation(P, [1,2,3]), _)).
case(permutation([1,2], [_])).
case(permutation(a, _)).
case(limit(4, permutation(_, _))).
case(flatten([a,[b,[_,[]],c],[[d]]], _)).
case(flatten(a, _)).
case(flatten([a|_], _)).
case(clumped([a,a,b,a,c,c], _)).
case(max_member(_, [1,a,f(x),2.0])).
case(min_member(_, [b,1,a,1.0])).
case(max_member(_, [])).
case(max_member(@=<, _, [b,c,a])).
case(max_member(shorter, _, [[a],[b,c],[d,e],[f]])).
case(min_member(shorter, _, [[a],[b,c],[d,e],[f]])).
case(sum_list([1,2.5,3], _)).
case(sum_list([], _)).
case(sum_list([a], _)).
case(sumlist([1,2], _)).
case(max_list([1,3.0,2], _)).
case(max_list([], _)).
case(min_list([2,1,3], _)).
case(min_list([1+1], _)).
case(numlist(1, 5, _)).
case(numlist(1, 1, _)).
case(numlist(2, 1, _)).
case(numlist(a, 1, _)).
case(numlist(1, _, _)).
case(is_set([a,b])).
case(is_set([a,b,a])).
case(is_set([a|_])).
case(list_to_set([b,a,X,b,1,1.0,_,X,a], _)).
case(list_to_set(a, _)).
case(intersection([a,b,c,a], [c,a], _)).
case(union([a,b,c], [c,d,a], _)).
case(subtract([a,b,c,a], [a], _)).
case(subset([a,c], [c,b,a])).
case(subset([d], [a])).

shorter(Xs, Ys) :- length(Xs, X), length(Ys, Y), X =< Y.
