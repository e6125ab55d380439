% What is not text in its encoding is an error, and CR LF is a newline.

:- include('support/try.pl').
:- include('support/files.pl').

explained(Goal) :-
    catch(Goal, error(Formal, context(_, Message)), true),
    show(Formal),
    once(sub_atom(Message, _, 1, After, :)),
    sub_atom(Message, _, After, 0, PastFileName),
    write(PastFileName).

case(reading('a\r\nb\rc', [], S, each(S, [get_code, get_code, get_code, get_code, line_count]))).
case(reading('a\r\n', [newline(posix)], S, each(S, [get_code, get_code, get_code]))).
case(reading([0'a, 10, 0xE9, 0'b], [], S, ( explained(read_string(S, _, _)), nl, each(S, [get_char]) ))).
case(reading([0x93, 0'a, 0x94, 0'., 32, 0'b, 0'.], [], S, ( explained(read(S, _)), nl, each(S, [read]) ))).
case(reading([0x93, 0x80], [encoding(cp1252)], S, each(S, [get_code, get_code]))).
case(reading([0xC3], [], S, explained(get_char(S, _)))).
case(reading([0xFF, 0xFE, 0x00, 0xD8, 0x61, 0x00], [], S, explained(get_char(S, _)))).
case(explained(reading([0'a, 0, 0'b, 0, 0'c, 0], [], _, true))).
case(writing([encoding(cp1252)], S, put_char(S, '€'))).
case(writing([encoding(ascii)], S, explained(write(S, 'aé')))).
