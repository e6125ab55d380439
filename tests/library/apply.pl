:- include('support/show.pl').

case(maplist(atom, [a,b])).
case(maplist(atom, [a,1])).
case(maplist(=(x), _)).
case(maplist(succ, [1,2], _)).
case(maplist(succ, _, [1,2])).
case(maplist(succ, [a], _)).
case(maplist(member, _, [[1,2],[a,b]])).
case(maplist(plus, [1,2], [3,4], _)).
case(maplist(plus, [1,2], [3], _)).
case(maplist(add, [1,2], [3,4], [5,6], _)).
case(maplist(_, [a])).
case(maplist(atom, foo)).
case(include(integer, [1,a,2], _)).
case(include(=(_), [a,b,a], _)).
case(exclude(integer, [1,a,2], _)).
case(partition(>(3), [1,4,2,3], _, _)).
case(partition(against(2), [1,2,3,2], _, _, _)).
case(partition(=, [a], _, _, _)).
case(convlist(half, [1,2,3,4], _)).
case(foldl(plus, [1,2,3], 0, _)).
case(foldl(plus, [], 0, _)).
case(foldl(add, [1,2], [3,4], 0, _)).
case(foldl(add, [1,2], [3,4], [5,6], 0, _)).
case(foldl(select, [_,_], [a,b,c], _)).
case(scanl(plus, [1,2,3], 0, _)).
case(scanl(add, [1,2], [3,4], 0, _)).
case(scanl(add, [1], [2], [3], 0, _)).

add(A, B, C, Sum) :- Sum is A + B + C.
add(A, B, C, D, Sum) :- Sum is A + B + C + D.
against(Pivot, X, Order) :- compare(Order, X, Pivot).
half(X, Y) :- X mod 2 =:= 0, Y is X // 2.
