% The directives of format/2, and its errors.

:- include('support/try.pl').

portray(secret(_)) :- write(hidden).

case(format(Format, Arguments)) :- directives(Format, Arguments).
case(( format(atom(A), '~w~t~4|~w', [a, b]), show(A) )).
case(( format(string(S), "~a", x), show(S) )).
case(( format(codes(C, T), '~w', [ab]), show(C-T) )).
case(( format(chars(C), '~w', [ab]), show(C) )).
case(( format(atom(A), '<~@>', [write(x)]), show(A) )).
case(format(other(_), a, [])).
case(format(nowhere, a, [])).
case(( write(abc), format('~w~t~8|~w', [d, e]) )).
case(( with_output_to(atom(A), ( write(a), with_output_to(string(S), write(b)), print(S) )), show(A) )).
case(( with_output_to(codes(C), member(X, [1, 2])), show(C-X) )).
case(( with_output_to(atom(_), ( write(lost), fail )) ; write(kept) )).
case(with_output_to(atom(_), ( write(lost), atom_length(_, _) ))).
case(writef('%w and %w\\n%5L|%5R|%5C|', [a, b, c, d, e])).

directives('~w ~q ~a ~k', ['A b', 'A b', 'A b', [X, 'Y', X, _]]).
directives('~w', single).
directives('~p ~p', [[secret(1), f(secret(2))], 'A']).
directives('~W', [f('A', 1+2), [quoted(true), ignore_ops(true), spacing(next_argument)]]).
directives('~d ~2d ~2d ~D ~2D ~I', [42, 5, -1234, -1234567, 123456789, 1000000]).
directives('~d ~D', [123456789012345678901234567890, 123456789012345678901234567890]).
directives('~f ~2f ~0f ~0f ~2f ~20f', [1, 3.14159, 2.5, 3.5, 0.125, 0.1]).
directives('~2f ~0f ~2f ~1f', [100000000000000000000001, 7, 1.0e30, 1/4]).
directives('~e ~3e ~0e ~2e ~2e', [1, 12345.678, 25, 99999, -0.000123]).
directives('~g ~g ~g ~3g ~g', [0.1, 1.0e10, 1.0e-5, 100, 123456.789]).
directives('~8r ~16r ~16R ~2r ~36r', [8, 255, -255, 0, 123456789012345678901234567890]).
directives('~s ~s ~c~3c ~*c', [`abc`, "def", 0'x, 0'y, 2, 0'z]).
directives('a~N~Nb~2nc~~~i~w', [skipped, d]).
directives('~w~t~10|~w~n~t~w~10|~w', [a, b, c, d]).
directives('~t~w~t~10|~w~t~6+~w~+~w', [abc, d, e, f]).
directives('~`-t~20|', []).
directives('~w~`.t~*|~t~2f~8+', [total, 12, 2.5]).
directives('~ta~tb~t~10|c', []).
directives('overflow~4|a~4+b', []).
directives('é~t~4|ü\tb~12|c', []).
directives('~@~t~6|~@', [write(a), format('~w', [b])]).
directives('~@', [fail]).
directives('~w ~w', [a]).
directives('~w ', [a, b]).
directives('~z', [a]).
directives('~d', [1.0]).
directives('~d', [a]).
directives('~a', [f(x)]).
directives('~s', [1]).
directives('~c', [a]).
directives('~40r', [1]).
directives('~*c', [-1, 0'a]).
directives(f(x), []).
directives(_, []).
case(( sformat(S, '~@', [portray(secret(1))]), show(S) )).
