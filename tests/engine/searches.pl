% Searches written in the natural order, which plain backtracking takes long over.
hue(red). hue(green). hue(blue).

% The last test rejects the first choice, with a dozen unrelated choices in between.
within(A-Z) :-
    hue(A), hue(_), hue(_), hue(_), hue(_), hue(_), hue(_), hue(_), hue(_), hue(_), hue(_), hue(_), hue(Z),
    A == blue, Z == green.

paint([]).
paint([Hue|Hues]) :- hue(Hue), paint(Hues).
differ([]).
differ([X-Y|Pairs]) :- X \== Y, differ(Pairs).
across(Hues) :-
    Hues = [A,B,C,D,E,F,G,H,I,J,K,L,M],
    paint(Hues),
    differ([A-B, A-C, B-C, C-D, B-D, D-E, E-F, F-G, G-H, H-I, I-J, J-K, K-L, L-M]).

prime(Low, High, P) :- between(Low, High, P), \+ has_factor(P, 2).
has_factor(N, D) :- D * D =< N, ( N mod D =:= 0 -> true ; E is D + 1, has_factor(N, E) ).
combined(Count) :-
    findall(A-B-C, sum_of_primes(A, B, C), Triples),
    length(Triples, Count).
sum_of_primes(A, B, C) :- prime(100, 200, A), prime(5000, 5100, B), prime(90000, 90060, C), A + B + C =:= 95201.

show(Goal) :- once(call(Goal, Answer)), writeq(Goal-Answer), nl.
main :- show(within), show(across), show(combined).

% Each test leaves a choice point that jumps pass over, though it has no answer left.
barren :- findall(x, path([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], 0), Paths), Paths = [_|_].

path([], _).
path(Items, Last) :- select(Item, Items, Rest), next_to(Last, Near), among(Item, Near), path(Rest, Item).

next_to(N, [A, B, C, D, -1]) :- A is (N + 1) mod 16, B is (N + 15) mod 16, C is (N + 5) mod 16, D is (N + 11) mod 16.

among(X, [X|_]).
among(X, [_|Xs]) :- among(X, Xs).
