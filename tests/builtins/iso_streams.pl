% flags: --iso
% The errors of ISO 13211-1, sections 8.11 to 8.14 and 8.17.

:- include('support/try.pl').
:- include('support/files.pl').

case(open(_, read, _)).
case(open(f, _, _)).
case(open(f, 1, _)).
case(open(f, red, _)).
case(open(f(x), read, _)).
case(open(f, read, s)).
case(open(f, read, _, [a|_])).
case(open(f, read, _, bad)).
case(open(f, read, _, [bar(1)])).
case(open(f, read, _, [type(_)])).
case(open(f, read, _, [type(wide)])).
case(open(f, read, _, [alias(user_input)])).
case(open(f, append, _, [reposition(true)])).
case(open('.', write, _)).
case(close(_)).
case(close(1)).
case(close(nothing)).
case(close(user_output, [bad])).
case(( close(user_output), write(still_open) )).
case(current_input(user_input)).
case(set_input(user_output)).
case(set_output(user_input)).
case(flush_output(user_input)).
case(stream_property(foo, _)).
case(stream_property(_, foo)).
case(( stream_property(S, alias(user_output)), each(S, [property(mode), property(eof_action), property(reposition), property(type)]) )).
case(set_stream_position(user_input, foo)).
case(reading(a, [], S, ( stream_property(S, position(P)), set_stream_position(S, P) ))).
case(reading('', [], S, each(S, [property(end_of_stream), read, property(end_of_stream), read]))).
case(reading(a, [type(binary)], S, get_char(S, _))).
case(reading(a, [], S, peek_byte(S, _))).
case(writing([type(binary)], S, nl(S))).
case(get_char(user_input, 1)).
case(get_code(user_input, p)).
case(get_code(user_input, -2)).
case(peek_byte(user_input, 256)).
case(put_char(1)).
case(put_char(_)).
case(put_code(-1)).
case(put_byte(user_output, 256)).
case(put_byte(user_output, 1)).
case(read_term(user_input, _, [bar])).
case(write_term(a, [quoted(maybe)])).
case(write_term(a, [variable_names([1 = _])])).
case(write_canonical([a, 'B'])).
case(op(max, xfy, ++)).
case(op(1201, xfy, ++)).
case(op(30, yfy, ++)).
case(op(30, xfy, 0)).
case(op(30, xfy, [a, _])).
case(op(30, xfy, [a, 1])).
case(op(30, xfy, ',')).
case(op(30, xf, +)).
case(current_op(1201, _, _)).
case(current_op(_, yfy, _)).
case(current_op(_, _, 1)).
case(char_conversion(ab, c)).
case(current_char_conversion(1, _)).
case(( char_conversion(x, y), current_char_conversion(x, C), show(C), reading('x-\'x\'.', [], S, each(S, [read])) )).
case(( char_conversion(#, '.'), reading('a# b.', [], S, each(S, [read, read])) )).
case(( set_prolog_flag(char_conversion, off), reading('x.', [], S, each(S, [read])) )).
case(set_prolog_flag(bounded, true)).
case(set_prolog_flag(debug, true)).
case(set_prolog_flag(date, today)).
case(current_prolog_flag(date, _)).
