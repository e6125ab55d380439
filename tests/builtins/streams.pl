% Files, encodings and positions.

:- include('support/try.pl').
:- include('support/files.pl').

case(reading(ab, [], S, each(S, [peek_char, get_char, get_code, property(end_of_stream), get_char, get_code]))).
case(reading(a, [eof_action(error)], S, each(S, [get_char, peek_char, get_char, get_char]))).
case(reading([0, 255], [type(binary)], S, each(S, [peek_byte, get_byte, get_byte, get_byte]))).
case(reading(ab, [], S, get_byte(S, _))).
case(reading('a. f(X,\n Y, X). % end', [], S, each(S, [read, line_count, read, line_count, read]))).
case(reading('\'a. b\'. 0\'.. /* . */ 1.5.', [], S, each(S, [read, read, read, read]))).
case(reading('a b. c.', [], S, ( catch(read(S, _), error(E, _), show(E)), each(S, [read]) ))).
case(reading('a.\nb c.', [], S, catch(each(S, [read, read]), error(_, file(_, Line, Column, _)), show(Line:Column)))).
case(reading('a b. c.', [], S, read_term(S, _, [syntax_errors(quiet)]))).
case(reading('f(X, _Y, Z, Z, _).', [], S,
             ( read_term(S, T, [variables(V), variable_names(N), singletons(O)]), show(T/V/N/O) ))).
case(reading('"ab".', [], S, ( read_term(S, T, [double_quotes(chars)]), show(T) ))).
case(reading('a. b. c.', [], S,
             ( read(S, _), stream_property(S, position(P)), each(S, [read, read]), set_stream_position(S, P), each(S, [read]) ))).
case(reading(abcdef, [], S, ( seek(S, -2, eof, At), show(At), each(S, [get_char]) ))).
case(reading('one\r\n\ntwo', [], S, each(S, [read_line_to_string, read_line_to_codes, read_line_to_string, read_line_to_string]))).
case(reading(' a, b ;c', [], S, forall(between(1, 3, _), ( read_string(S, ",;", " ", End, Text), show(End-Text) )))).
case(reading(abcde, [], S, ( peek_string(S, 2, P), read_string(S, 3, A), read_string(S, N, B), show([P, A, N, B]) ))).
case(reading([0xEF, 0xBB, 0xBF, 0xC3, 0xA9], [], S, each(S, [property(bom), get_code, get_code]))).
case(reading([0xFF, 0xFE, 0x61, 0, 0x2E, 0, 0x0D, 0, 0x0A, 0], [], S, each(S, [property(encoding), read, read]))).
case(reading([0xFE, 0xFF, 0xD8, 0x3D, 0xDE, 0x00], [], S, each(S, [get_code, get_code]))).
case(reading([0xE9], [encoding(iso_latin_1)], S, each(S, [get_code]))).
case(reading(ab, [alias(source)], _, each(source, [get_char, character_count]))).
case(writing([], S, format(S, 'é~n', []))).
case(writing([encoding(iso_latin_1)], S, put_char(S, 'é'))).
case(writing([encoding(utf16be), bom(true)], S, put_char(S, 'é'))).
case(writing([newline(dos)], S, writeln(S, a))).
case(writing([], S, ( write(S, 'ab\nc'), each(S, [line_count, line_position, character_count, property(mode)]) ))).
case(writing([], S, ( set_output(S), write(a), set_output(user_output) ))).
case(( open_string("x. y", S), each(S, [read, get_char, get_char]), at_end_of_stream(S), close(S), \+ is_stream(S) )).
case(( open_null_stream(S), write(S, abc), each(S, [character_count]), close(S), write(S, a) )).
case(open('no such file', read, _)).
case(open(file, sideways, _)).
case(open('.', read, _, [encoding(morse)])).
case(( tmp_file(test, F), tell(F), write('a. '), told, append(F), write('b. '), told,
       see(F), read(A), read(B), seen, seeing(In), size_file(F, Size), delete_file(F), show([A, B, In, Size]) )).
case(( tmp_file(test, F), numlist(1, 20000, Long), open(F, write, S), forall(member(T, [Long, end]), format(S, '~q. ', [T])),
       close(S), read_file_to_terms(F, Terms, []), delete_file(F), Terms == [Long, end], write(same) )).
