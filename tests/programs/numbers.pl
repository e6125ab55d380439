% Big integers and floating point.

fact(N, F) :- numlist(1, N, L), foldl(times, L, 1, F).
times(A, B, C) :- C is A*B.

digit_sum(N, S) :- number_codes(N, Cs), aggregate_all(sum(C - 0'0), member(C, Cs), S).

powmod(_, 0, _, 1) :- !.
powmod(B, E, M, R) :-
    H is E // 2, powmod(B, H, M, T),
    R is T * T * B ** (E mod 2) mod M.

% Lucas-Lehmer
mersenne(P) :- M is 1 << P - 1, K is P - 2, lucas(K, 4, M, 0).
lucas(0, S, _, R) :- !, R = S.
lucas(K, S, M, R) :- T is (S*S - 2) mod M, J is K - 1, lucas(J, T, M, R).

% Machin's formula in fixed point
arccot(X, Unit, Sum) :- P is Unit // X, series(P, X, 1, 1, 0, Sum).
series(0, _, _, _, Sum, Sum) :- !.
series(P, X, N, Sign, Acc, Sum) :-
    Acc1 is Acc + Sign * (P // N),
    P1 is P // (X*X), N1 is N + 2, Sign1 is -Sign,
    series(P1, X, N1, Sign1, Acc1, Sum).

pi_digits(D, Pi) :-
    U is 10^(D+5), arccot(5, U, A), arccot(239, U, B),
    Pi is 4 * (4*A - B) // 10^5.

newton(X, G, G) :- abs(G*G - X) < 1.0e-12, !.
newton(X, G, R) :- H is (G + X/G) / 2, newton(X, H, R).

main :-
    fact(30, F), format("30! = ~D~n", [F]),
    fact(100, H), digit_sum(H, S), writeln(S),
    M is 10^20 + 39, powmod(7, 12345678901234567890, M, R), writeln(R),
    findall(P, (between(3, 130, P), mersenne(P)), Ps), writeln(Ps),
    pi_digits(50, Pi), format("~50d~n", [Pi]),
    newton(2, 1.0, Root), format("~w ~4f ~e~n", [Root, Root, Root]),
    format("~16r ~8r ~2r~n", [18446744073709551616, 511, 10]),
    forall(member(E, [7/2, 8/2, -7//2, -7 div 2, -7 mod 2, -7 rem 2, 2**10, 2** -1.0, 0.1+0.2,
                      1.0e10, 1.0e100, 9223372036854775807+1, gcd(2^70, 6^30), msb(1000),
                      truncate(1.0e20), round(2.5), ceiling(-0.5), float(2^80), max(1, 2.0),
                      sqrt(16), atan2(1, 1)*4, abs(1-2^64)]),
           ( V is E, format("~q = ~q~n", [E, V]) )).
