:- include('support/answers.pl').

case(_ is log2(8)).
case(_ is log(2, 1024)).
case(_ is round(log(10 ** 400))).
case(_ is cot(0)).
case(_ is acot(1) * 4 - pi).
case(_ is succ(1) + plus(1, 2) + trunc(2.5)).
case(_ is max_tagged_integer).
case(_ is max_integer + 1).
case(_ is (10 ** 400 + 1) / 10 ** 399).
case(_ is inf + 1).
case(9007199254740993 > 9007199254740992.0).
case(10 ** 400 < inf).
case(_ is inf - inf).
case(_ is integer(inf)).
case(_ is 7 ** (10 ** 12)).
case(_ is 1 << (10 ** 30)).
case(length(_, 2000000000)).
case(cyclic_expression).

cyclic_expression :- X = X + 1, catch(_ is X, error(type_error(Type, _), _), true), Type == expression.
