:- include('support/show.pl').

case(reading("a b\r\n\nlast", [S,[A,B,C,D]]>>maplist(read_line_to_string(S), [A,B,C,D]), _)).
case(reading("ab\r\n\nc\n", [S,[A,B,C,D]]>>maplist(read_line_to_codes(S), [A,B,C,D]), _)).
case(reading("a\nb", [S,A-T]>>read_line_to_codes(S, A, T), _)).
case(reading("b", [S,A-T]>>read_line_to_codes(S, A, T), _)).
case(reading("a\nb", read_stream_to_codes, _)).
case(reading("", read_stream_to_codes, _)).
case(read_file_to_string('support/terms.txt', _, [])).
case(read_file_to_codes('support/terms.txt', _, [encoding(utf8), tail(_)])).
case(read_file_to_terms('support/terms.txt', _, [])).
case(read_file_to_string('support/missing.txt', _, [])).

reading(Text, Reader, Result) :-
    setup_call_cleanup(open_string(Text, Stream), call(Reader, Stream, Result), close(Stream)).
