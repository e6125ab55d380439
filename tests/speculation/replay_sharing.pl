% A remembered answer keeps the sharing of its subterms, which setarg/3 can see.
row(1). row(2). row(3). row(4).
twins(T) :- Cell = b(old), T = t(Cell, Cell).
pair(A, T) :- row(A), twins(T), row(_).
main :-
    findall(V, ( pair(_, T), T = t(L, R), setarg(1, R, new), arg(1, L, V) ), Vs),
    sort(Vs, Set), print(Set), nl.
