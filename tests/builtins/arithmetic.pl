:- include('support/answers.pl').

case(_ is 7 + 3 * 2 - 1).
case(_ is 4 / 2).
case(_ is 7 / 2).
case(_ is -7 // 2).
case(_ is -7 div 2).
case(_ is 7 div -2).
case(_ is -7 mod 2).
case(_ is 7 mod -2).
case(_ is -7 rem 2).
case(_ is 2 ** 3).
case(_ is 2 ** -1).
case(_ is 2 ^ 100).
case(_ is (-1) ^ -3).
case(_ is 2 ** 0.5).
case(_ is 0 ^ 0).
case(_ is 0 ^ -1).
case(_ is 1152921504606846975 + 1).
case(_ is -1152921504606846976 - 1).
case(_ is 9223372036854775807 + 1).
case(_ is -9223372036854775808 // -1).
case(_ is -(-9223372036854775808)).
case(_ is abs(-1152921504606846976)).
case(_ is 4294967296 * 4294967296 * 4294967296).
case(_ is 10 ** 30 // 10 ** 28).
case(_ is -(10 ** 30) mod 7).
case(_ is -(10 ** 30) div 7).
case(_ is 10 ** 30 / 10 ** 28).
case(_ is 10 ** 30 / 3).
case(_ is 1 << 70).
case(_ is (1 << 70) >> 68).
case(_ is -(1 << 70) >> 200).
case(_ is -(1 << 70 + 1) >> 70).
case(_ is 8 << -2).
case(_ is -(1 << 70) /\ (1 << 72 - 1)).
case(_ is (1 << 70) \/ 5).
case(_ is -1 xor (1 << 70)).
case(_ is \ (1 << 70)).
case(_ is msb(1 << 70)).
case(_ is lsb(40)).
case(_ is popcount(255)).
case(_ is msb(0)).
case(_ is gcd(-12, 18)).
case(_ is gcd(0, 0)).
case(_ is gcd(0, -5)).
case(_ is lcm(4, -6)).
case(_ is sign(-3)).
case(_ is sign(2.5)).
case(_ is max(1, 2.0)).
case(_ is min(1, 2.0)).
case(_ is max(1, 1.0)).
case(_ is integer(2.5)).
case(_ is round(-2.5)).
case(_ is truncate(1.0e20)).
case(_ is floor(-0.5)).
case(_ is ceiling(0.5)).
case(_ is floor(3)).
case(_ is float(10 ** 20)).
case(_ is float(10 ** 400)).
case(_ is float_integer_part(-2.5)).
case(_ is float_fractional_part(-2.5)).
case(_ is sqrt(16)).
case(_ is sqrt(-1)).
case(_ is exp(1000)).
case(_ is log(e)).
case(_ is log(-1)).
case(_ is atan2(1, 1) * 4 - pi).
case(_ is copysign(2.0, -0.0)).
case(_ is nexttoward(1, 2)).
case(_ is 1.0e308 * 10).
case(_ is 1 / 0).
case(_ is 1 / 0.0).
case(_ is 0.0 / 0).
case(_ is 1 mod 0).
case(_ is 1.0 mod 2).
case(_ is 1 << 1.0).
case(_ is foo + 1).
case(_ is foo(1, 2)).
case(_ is _ + 1).
case(_ is "a" + [0'b]).
case(_ is "ab").
case(3.0 is 3).
case(1 =:= 1.0).
case(nan =:= nan).
case(nan =\= nan).
case(1 < a).
case(succ(3, _)).
case(succ(_, 4)).
case(succ(_, 0)).
case(succ(_, _)).
case(succ(-1, _)).
case(succ(1152921504606846975, _)).
case(plus(1, 2, _)).
case(plus(1, _, 3)).
case(plus(_, 2, 3)).
case(plus(_, _, 3)).
case(divmod(-7, 2, _, _)).
case(between(1, 3, _)).
case(between(3, 1, _)).
case(between(1, inf, 5)).
case(between(1, 3, 5)).
case(between(1152921504606846974, 1152921504606846977, _)).
case(between(1, a, _)).
case(between(_, 2, 1)).
case(once((between(1, inf, X), X * X > 50))).
case(deep_sum(_)).
case(repeatable).

deep_sum(Sum) :- numlist(1, 100000, Numbers), foldl(add, Numbers, 0, Expression), Sum is Expression.

add(Number, Expression, Expression + Number).

repeatable :- draw(First), draw(Second), First == Second, First = Integer-Float, Integer < 10 ** 30, Float < 1.

draw(Integer-Float) :- set_random(seed(7)), Integer is random(10 ** 30), Float is random_float.
