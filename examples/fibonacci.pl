% The two recursive calls share no unbound variable, so they run side by side.
main :- time(fib(40, F)), write(F), nl.

fib(N, F) :- N < 2, !, F = N.
fib(N, F) :-
    A is N - 1, fib(A, FA),
    B is N - 2, fib(B, FB),
    F is FA + FB.
