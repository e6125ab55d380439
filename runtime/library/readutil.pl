:- module(readutil,
          [ read_file_to_codes/3, read_file_to_string/3, read_file_to_terms/3,
            read_line_to_codes/2, read_line_to_codes/3, read_line_to_string/2,
            read_stream_to_codes/2, read_stream_to_codes/3
          ]).

%! read_line_to_string(+Stream, -Line): Line is the next line without its ending, or end_of_file.
read_line_to_string(Stream, Line) :-
    read_string(Stream, '\n', '\r', Separator, Text),
    (   Separator == -1, string_length(Text, 0)
    ->  Line = end_of_file
    ;   Line = Text
    ).

%! read_line_to_codes(+Stream, -Line): Line has the codes of the next line without its ending, or is end_of_file.
read_line_to_codes(Stream, Line) :-
    read_line_to_string(Stream, Text),
    ( Text == end_of_file -> Line = end_of_file ; string_codes(Text, Codes), Line = Codes ).

%! read_line_to_codes(+Stream, -Line, ?Tail): Line has the codes of the next line, its newline, and then Tail, which is [] at the end of the file.
read_line_to_codes(Stream, Line, Tail) :-
    read_string(Stream, '\n', '', Separator, Text),
    string_codes(Text, Codes),
    (   Separator == -1
    ->  Tail = [], Line = Codes
    ;   append(Codes, [Separator|Tail], Line)
    ).

%! read_stream_to_codes(+Stream, -Codes): Codes has the rest of Stream.
read_stream_to_codes(Stream, Codes) :- read_stream_to_codes(Stream, Codes, []).

%! read_stream_to_codes(+Stream, -Codes, ?Tail): Codes has the rest of Stream, and then Tail.
read_stream_to_codes(Stream, Codes, Tail) :-
    read_all(Text, Stream),
    string_codes(Text, All),
    append(All, Tail, Codes).

%! read_file_to_string(+File, -String, +Options): String is the content of File. Options are those of open/4.
read_file_to_string(File, String, Options) :-
    with_file(File, Options, read_all(Text)),
    String = Text.

%! read_file_to_codes(+File, -Codes, +Options): Codes is the content of File. Options are tail(Tail) and those of open/4.
read_file_to_codes(File, Codes, Options) :-
    read_file_to_string(File, Text, Options),
    string_codes(Text, All),
    option(tail(Tail), Options, []),
    append(All, Tail, Codes).

%! read_file_to_terms(+File, -Terms, +Options): Terms has the terms in File. Options are tail(Tail) and those of open/4 and read_term/3.
read_file_to_terms(File, Terms, Options) :-
    must_be(list, Options),
    include(read_option, Options, ReadOptions),
    with_file(File, Options, read_terms(All, ReadOptions)),
    option(tail(Tail), Options, []),
    append(All, Tail, Terms).

read_all(Text, Stream) :- read_string(Stream, _, Text).

read_terms(Terms, Options, Stream) :-
    read_term(Stream, Term, Options),
    (   Term == end_of_file
    ->  Terms = []
    ;   Terms = [Term|Rest],
        read_terms(Rest, Options, Stream)
    ).

with_file(File, Options, Reader) :-
    must_be(list, Options),
    include(open_option, Options, OpenOptions),
    setup_call_cleanup(open(File, read, Stream, OpenOptions),
                       call(Reader, Stream),
                       close(Stream)).

open_option(bom(_)).
open_option(encoding(_)).
open_option(type(_)).

read_option(double_quotes(_)).
read_option(module(_)).
read_option(syntax_errors(_)).
