% flags: --iso
:- include('support/answers.pl').

case(_ is 4 / 2).
case(_ is 2 ** 3).
case(_ is 2 ^ 3).
case(_ is 2 ^ -1).
case(_ is 0.0 ** -1).
case(_ is log(0)).
case(_ is atan2(0, 0)).
case(_ is floor(3)).
case(_ is round(-2.5)).
case(arg(_, f(a), _)).
case(atom_length(1, _)).
case(atom_length(a, -1)).
case(atom_chars(1, _)).
case(atom_chars(a, foo)).
case(atom_chars(_, [1])).
case(atom_codes(_, [a])).
case(atom_codes(_, [-1])).
case(number_chars(1, ['0', '1'])).
case(number_chars(_, ['1'|_])).
case(number_chars(1, [_])).
case(number_chars(_, [+, '1'])).
case(char_code(_, -1)).
case(atom_concat(a, 1, _)).
case(sub_atom(12, _, _, _, _)).
case(sub_atom(ab, -1, _, _, _)).
case(sort([a], foo)).
case(keysort([a-1], [foo])).
case(term_variables(_, foo)).
case(bagof(X, X = 1, foo)).
case(setof(X, X = 1, [a|b])).
case(msort([1, 2.0], _)).
