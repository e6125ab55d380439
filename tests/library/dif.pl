:- include('support/show.pl').

case(dif(a, b)).
case(dif(a, a)).
case(dif(X, X)).
case(dif(_, a)).
case((dif(X, a), X = a)).
case((dif(X, a), X = b)).
case((dif(X, Y), X = Y)).
case((dif(X, Y), X = Z, Y = Z)).
case((dif(X, Y), X = f(A), Y = f(B), A = 1, B = 1)).
case((dif(X, Y), X = f(A), Y = f(B), A = 1, B = 2)).
case(dif(f(_,_), f(1,2))).
case((dif(f(X,_), f(1,2)), X = 1)).
case((dif(f(X,_), f(1,2)), X = 2)).
case((dif(f(X,Y), f(1,2)), Y = 2, X = 1)).
case((dif(f(X,Y), f(Y,X)), X = Y)).
case(dif(f(X,X), f(1,2))).
case((dif(X, a), dif(X, b))).
case((dif(X, a), dif(Y, b), X = Y, member(X, [a,b,c]))).
case((L = [A,B,C], dif(A, B), dif(B, C), dif(A, C), maplist([X]>>member(X, [1,2,3]), L))).
case(long(_, _)).
case(\+ ( numlist(1, 20000, Numbers), same_length(Numbers, Open), dif(Open, Numbers), maplist(=, Open, Numbers) )).
case(\+ ( numlist(1, 100, Numbers), same_length(Numbers, Open), dif(Open, Numbers), reverse(Open, Back), reverse(Numbers, Back) )).
case(\+ \+ ( numlist(1, 100, Numbers), same_length(Numbers, Open), dif(Open, Numbers), numlist(1, 99, Front), append(Front, [0], Open) )).

% All but the ends of a long constraint are bound, and it is found from the last.
long(First-Last, Count) :-
    numlist(1, 100, Numbers), numlist(2, 99, Middle), same_length(Middle, Open),
    append([First|Open], [Last], All),
    dif(All, Numbers),
    Open = Middle,
    copy_term(Last, _, Goals), length(Goals, Count).
