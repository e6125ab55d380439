:- module('$integers', [nth_integer_root_and_remainder/4]).

%! nth_integer_root_and_remainder(+N, +Integer, -Root, -Remainder): Integer is Root ^ N + Remainder, with Root rounded towards zero.
nth_integer_root_and_remainder(N, Integer, Root, Remainder) :-
    must_be(positive_integer, N),
    must_be(integer, Integer),
    (   Integer =:= 0 -> Root = 0
    ;   Integer < 0, N mod 2 =:= 0 -> throw(error(evaluation_error(undefined), _))
    ;   Size is abs(Integer), Above is 1 << (msb(Size) // N + 1),
        descend(Above, N, Size, Found),
        Root is sign(Integer) * Found
    ),
    Remainder is Integer - Root ^ N.

% Newton's method, which falls until it reaches the root.
descend(Guess, N, Size, Root) :-
    Next is ((N - 1) * Guess + Size // Guess ^ (N - 1)) // N,
    ( Next < Guess -> descend(Next, N, Size, Root) ; Root = Guess ).
