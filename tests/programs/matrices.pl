% Functional style: lambdas and folds everywhere.

dot(Xs, Ys, D) :- foldl([X,Y,A0,A]>>(A is A0 + X*Y), Xs, Ys, 0, D).

transpose([[]|_], []) :- !.
transpose(M, [Hs|Cols]) :-
    maplist([[H|T],H,T]>>true, M, Hs, Ts),
    transpose(Ts, Cols).

mmul(A, B, C) :-
    transpose(B, Bt),
    maplist({Bt}/[Row,Out]>>maplist(dot(Row), Bt, Out), A, C).

identity(N, I) :-
    numlist(1, N, Ns),
    maplist({Ns}/[R,Row]>>maplist({R}/[C,V]>>(R =:= C -> V = 1 ; V = 0), Ns, Row), Ns, I).

mpow(M, 0, I) :- !, length(M, N), identity(N, I).
mpow(M, K, P) :-
    Half is K >> 1, mpow(M, Half, Q), mmul(Q, Q, Sq),
    ( K /\ 1 =:= 1 -> mmul(Sq, M, P) ; P = Sq ).

det([[X]], X) :- !.
det([Top|Rows], D) :-
    findall(T, ( nth0(J, Top, X),
                 maplist({J}/[R,S]>>nth0(J, R, _, S), Rows, Minor),
                 det(Minor, M),
                 T is (-1)**J * X * M ), Ts),
    sum_list(Ts, D).

compose(Fs, X, Y) :- foldl([F,A,B]>>call(F, A, B), Fs, X, Y).

show(M) :- maplist([Row]>>(maplist([X]>>format("~|~t~w~8+", [X]), Row), nl), M).

main :-
    A = [[2,0,1],[1,3,2],[1,1,4]],
    mpow(A, 4, P), show(P),
    det(A, D), writeln(det=D),
    mpow([[1,1],[1,0]], 100, [[_,Fib]|_]), writeln(Fib),
    numlist(1, 10, Ns),
    partition([N]>>(N mod 2 =:= 0), Ns, Even, Odd), writeln(Even/Odd),
    scanl([X,S0,S]>>(S is S0 + X), Ns, 0, Sums), writeln(Sums),
    convlist([X,Y]>>(X > 7, Y is X*X), Ns, Big), writeln(Big),
    compose([succ, [U,V]>>(V is U*10), plus(2)], 3, R), writeln(R).
