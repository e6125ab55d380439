% A term in the body of a dynamic rule is made afresh each time that backtracking comes to it.
:- dynamic sizes/1.
sizes(N) :-
    member(List, [[a,b], [c], [d,e,f]]), Count = count(0),
    ( member(_, List), arg(1, Count, C0), C is C0+1, nb_setarg(1, Count, C), fail ; arg(1, Count, N) ).
main :- findall(Ns, ( between(1, 30000, _), findall(N, sizes(N), Ns) ), All), sort(All, Seen), print(Seen), nl.
