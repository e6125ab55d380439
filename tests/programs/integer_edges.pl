% Arithmetic at the edges of the integers that fit one word. Each operation first runs often on
% tame operands, so that native code is made for those, and then meets the edges.
edge(X) :-
    member(Base, [0, 7, 1 << 30, 1 << 53, 1 << 59, 1 << 60, 1 << 63]),
    member(Step, [-1, 0, 1]),
    member(Sign, [1, -1]),
    X is Sign * (Base + Step).

apply_to(add, X, Y, Z) :- Z is X + Y.
apply_to(subtract, X, Y, Z) :- Z is X - Y.
apply_to(multiply, X, Y, Z) :- Z is X * Y.
apply_to(quotient, X, Y, Z) :- Y =\= 0, Z is X // Y.
apply_to(floor, X, Y, Z) :- Y =\= 0, Z is X div Y.
apply_to(modulo, X, Y, Z) :- Y =\= 0, Z is X mod Y.
apply_to(remainder, X, Y, Z) :- Y =\= 0, Z is X rem Y.
apply_to(bits, X, Y, [A, B, C, D]) :- A is X /\ Y, B is X \/ Y, C is X xor Y, D is \ X.
apply_to(extremes, X, Y, [A, B]) :- A is min(X, Y), B is max(X, Y).
apply_to(shifts, X, Y, [A, B]) :- Places is Y mod 64, A is X << Places, B is X >> Places.
apply_to(signs, X, _, [A, B]) :- A is -X, B is abs(X).
apply_to(steps, X, _, [A, B, C]) :- A is X + 1, B is X - 1, C is X * 3.
apply_to(by_constants, X, _, [A, B, C, D, E, F, G, H]) :-
    A is X // 1, B is X // 7, C is X // 8, D is X div 10, E is X mod 8, F is X mod 1000000007,
    G is X rem 3, H is X // 1152921504606846975.
apply_to(order, X, Y, [A, B]) :- ( X < Y -> A = 1 ; X =:= Y -> A = 2 ; A = 3 ), compare(Order, X, Y), rank(Order, B).
apply_to(counting, X, _, Z) :- High is X + 2, findall(N, between(X, High, N), Z).
apply_to(endless, X, _, Z) :- between(X, inf, Z), Z > X + 1, !.

rank(<, 1).
rank(=, 2).
rank(>, 3).

warm(_, 0) :- !.
warm(Operation, N) :- apply_to(Operation, N, 5, _), M is N - 1, warm(Operation, M).

digest(Number, Sum0, Sum) :- Sum is (Sum0 * 31 + Number) mod (2 ** 89 - 1).

main :-
    findall(X, edge(X), Edges),
    member(Operation, [add, subtract, multiply, quotient, floor, modulo, remainder, bits, extremes,
                       shifts, signs, steps, by_constants, order, counting, endless]),
    warm(Operation, 8000),
    findall(Z, ( member(X, Edges), member(Y, Edges), apply_to(Operation, X, Y, Z) ), Results),
    flatten(Results, Numbers),
    foldl(digest, Numbers, 0, Sum),
    format("~w ~w~n", [Operation, Sum]),
    fail.
main.
