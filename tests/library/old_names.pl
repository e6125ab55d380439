:- include('support/show.pl').

case((concat(a, b, _), sublist(integer, [a, 1], _), merge([a, c], [b, c], _), substring("hello", 2, 3, _))).
case((is_digit(0'1), is_alpha(0'_), to_lower(0'A, _), to_upper(0'a, _), upper_lower(_, 0'a), is_digit(0'f, 16, _))).
case((with_output_to_codes(write(a), _), format_to_chars("~w", [b], _), read_from_chars(`a(X, X).`, _))).
case((on_exception(_, raise_exception(oops), true), pow(2, 3, _), sqrt(4, _), simple(a))).
case(with_output_to(string(_), display('a b' + 1))).
case(words("Hello, world 12 3.5 it's\nnext", _)).
case((varnumbers(f('$VAR'(0), '$VAR'(1), '$VAR'(0)), _), max_var_number(f('$VAR'(3)), 0, _))).
case((comma_list((a, (b, c), d), _), semicolon_list(_, [a, b]), mkconj(true, a, _))).
case((pi_head(_, m:f(a)), pi_head(g//1, _), extend_goal(m:f(a), [b], _), most_general_goal(f(a), _))).
case(free_variables(Y^p(X, Y, _, _), X, [], _)).
case((copy_term([X], f(X, _), _, _), functor(a, _, _, _), term_size([a, b], _))).
case(with_mutex(lock, member(_, [1, 2]))).

words(Text, Words) :-
    open_string(Text, Stream),
    current_input(Old),
    setup_call_cleanup(set_input(Stream), readln(Words), set_input(Old)).
