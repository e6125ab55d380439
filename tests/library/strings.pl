:- include('support/show.pl').

case(string_lines("a\n\nb\n", _)).
case(string_lines("a\nb", _)).
case(string_lines(_, ["a", "b"])).
case(concat_atom([a, 1], _)).
case(concat_atom(_, ',', 'a,b')).
