% Four ways in which plain Prolog runs faster here.
%
%     andiron examples/tour.pl -g main --report report.html

% Without once/1 the parts themselves would run beside each other.
main :-
    once(search(Code)), once(tree(F)), once(loop(Longest)), once(pipeline(Digest)),
    writeln([Code, F, Longest, Digest]).

% Two calls that share no unbound variable.
tree(F) :- fib(34, F).

fib(N, F) :- N < 2, !, F = N.
fib(N, F) :-
    A is N - 1, fib(A, FA),
    B is N - 2, fib(B, FB),
    F is FA + FB.

% A list of small, independent items.
loop(Longest) :- numlist(1, 150000, Starts), maplist(hailstones, Starts, Lengths), max_list(Lengths, Longest).

hailstones(Start, Length) :- fall(Start, 1, Length).

fall(1, Length, Length) :- !.
fall(N, SoFar, Length) :-
    ( N mod 2 =:= 0 -> Next is N // 2 ; Next is 3 * N + 1 ),
    More is SoFar + 1,
    fall(Next, More, Length).

% A consumer that need not wait for the whole list.
pipeline(Digest) :-
    keys(40000, 1, Keys),
    digest(Keys, 0, Digest).

keys(0, _, []) :- !.
keys(N, Seed, [Key|Keys]) :- hash(200, Seed, Key), M is N - 1, keys(M, Key, Keys).

digest([], Digest, Digest).
digest([Key|Keys], SoFar, Digest) :- Seed is SoFar xor Key, hash(200, Seed, Next), digest(Keys, Next, Digest).

hash(0, Hash, Hash) :- !.
hash(Rounds, Seed, Hash) :- Next is (Seed * 16807 + Rounds) mod 2147483647, Left is Rounds - 1, hash(Left, Next, Hash).

% A test that fails because of an early choice, which backtracking goes straight to.
search(Code) :-
    digits(A), digits(B), digits(C), digits(D),
    A * A mod 100 =:= 44, B * B mod 100 =:= 29, C + A =:= 100, D + B =:= 100,
    Code = A-B-C-D.

digits(N) :- between(0, 99, N).
