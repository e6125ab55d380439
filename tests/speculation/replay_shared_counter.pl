% A term that a generator makes before its choice is the same term in all its answers,
% so what nb_setarg/3 does to it after one answer is seen in the next.
row(A) :- between(1, 300, A).
cand(B, Stop) :- Stop = stop(no), between(1, 20, B), spin(200), arg(1, Stop, no).
pair(A, B, Stop) :- row(A), cand(B, Stop), A+B > 0.
main :-
    (   pair(A, B, Stop), flag(n, N, N+1), A > 200, B =:= 3, nb_setarg(1, Stop, yes), fail
    ;   flag(n, N, N), print(N), nl
    ).
spin(0) :- !.
spin(N) :- M is N-1, spin(M).
