% An answer keeps the sharing of its subterms, which setarg/3 can see, also when it is found ahead.
spin(0) :- !.
spin(N) :- M is N-1, spin(M).
node(I, p(Cell, Cell)) :- spin(3000), Cell = cell(I).
loop([], S, S).
loop([I|Is], S0, S) :-
    node(I, P), P = p(L, R), setarg(1, L, 1), arg(1, R, V), S1 is S0+V, loop(Is, S1, S).
main :- numlist(1, 5000, L), loop(L, 0, S), print(S), nl.
