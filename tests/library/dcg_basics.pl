:- use_module(library(dcg/basics)).
:- include('support/show.pl').

case(parse(string(_), "ab", _)).
case(parse(string_without(",", _), "ab,c", _)).
case(parse(string_without(`,;`, _), "ab;c", _)).
case(parse(remainder(_), "ab", _)).
case(parse(blanks, " \n\tx", _)).
case(parse(blank, "x", _)).
case(parse(whites, " \t\nx", _)).
case(parse(blanks_to_nl, "  \n x", _)).
case(parse(blanks_to_nl, " x", _)).
case(parse(nonblanks(_), "a+b c", _)).
case(parse((nonblank(_), white), "a b", _)).
case(parse(eol, "\r\nx", _)).
case(parse(eol, "", _)).
case(parse(eos, "x", _)).
case(parse(digits(_), "12a", _)).
case(parse(digit(_), "a", _)).
case(parse(integer(_), "-12.5", _)).
case(parse(integer(_), "+7", _)).
case(parse(integer(_), "-", _)).
case(parse(integer(12), "123", _)).
case(parse(number(_), "1.5e3x", _)).
case(parse(number(_), "1E-2", _)).
case(parse(number(_), "1.e3", _)).
case(parse(number(_), ".5", _)).
case(parse(number(_), "12", _)).
case(parse(float(_), "-2.50", _)).
case(parse(float(_), "2", _)).
case(parse(xinteger(_), "fF0g", _)).
case(parse(xdigits(_), "1a", _)).
case(parse(alpha_to_lower(_), "Ab", _)).
case(parse(alpha_to_lower(_), "1", _)).
case(parse(alpha_to_lower(_), "_", _)).
case(parse(prolog_var_name(_), "_Ab1 c", _)).
case(parse(prolog_var_name(_), "ab", _)).
case((phrase((integer(-1), atom(a), number(2.5), xinteger(255)), Codes), atom_codes(_, Codes))).

parse(Grammar, Text, Rest) :-
    string_codes(Text, Codes),
    phrase(Grammar, Codes, Left),
    string_codes(Rest, Left).
