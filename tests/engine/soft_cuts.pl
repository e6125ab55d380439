% A soft cut goes straight to its choice point. Searching for it would make this take minutes.
two(1). two(2).

nest(0, []) :- !.
nest(Depth, [X|Xs]) :- Less is Depth - 1, ( nest(Less, Xs) *-> two(X) ; X = none ).

main :-
    findall(Xs, nest(2, Xs), All), writeq(All), nl,
    once(nest(200000, Ones)), statistics(cputime, Seconds), Seconds < 60, sum_list(Ones, Sum), writeq(Sum), nl.
