:- include('support/show.pl').

case(predsort(compare, [c,a,b,a], _)).
case(predsort(compare, [], _)).
case(predsort(by_length, [ccc,a,bb,d,ee,ffff,g], _)).
case(predsort(by_length, [b,a], _)).
case(predsort([O,A,B]>>compare(O, B, A), [3,1,4,1,5,9,2,6], _)).
case(predsort([_,_,_]>>fail, [a,b], _)).

by_length(Order, A, B) :- atom_length(A, X), atom_length(B, Y), compare(Order, X, Y).
