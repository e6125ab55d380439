:- module(csv,
          [ csv//1, csv//2, csv_options/2, csv_read_file/2, csv_read_file/3, csv_read_file_row/3,
            csv_read_row/3, csv_read_stream/3, csv_write_file/2, csv_write_file/3, csv_write_stream/3
          ]).

% Options are compiled to dialect(Separator, Strip, IgnoreQuotes, Convert, Case, Functor, Arity, MatchArity).

%! csv_options(-Dialect, +Options): Compiles `separator`, `strip`, `ignore_quotes`, `convert`, `case`, `functor`, `arity` and `match_arity` for csv_read_row/3.
csv_options(dialect(Separator, Strip, IgnoreQuotes, Convert, Case, Functor, Arity, MatchArity), Options) :-
    option(separator(Separator), Options, 0',),
    must_be(integer, Separator),
    option(strip(Strip), Options, false),
    option(ignore_quotes(IgnoreQuotes), Options, false),
    option(convert(Convert), Options, true),
    option(case(Case), Options, preserve),
    option(functor(Functor), Options, row),
    option(arity(Arity), Options, _),
    option(match_arity(MatchArity), Options, true).

%! csv_read_file(+File, -Rows): Rows has a term row(Field, ...) for each line. A `.tsv` file has tabs between fields.
csv_read_file(File, Rows) :- csv_read_file(File, Rows, []).

%! csv_read_file(+File, -Rows, +Options): With the options of csv_options/2, `skip_header(Prefix)` and `encoding`.
csv_read_file(File, Rows, Options) :-
    with_file(File, read, Options, Stream, All, csv_read_stream(Stream, Rows, All)).

with_file(File, Mode, Options, Stream, All, Goal) :-
    ( atomic(File), file_name_extension(_, tsv, File) -> append(Options, [separator(0'\t)], All) ; All = Options ),
    ( option(encoding(Encoding), Options) -> Open = [encoding(Encoding)] ; Open = [] ),
    setup_call_cleanup(open(File, Mode, Stream, Open), Goal, close(Stream)).

%! csv_read_stream(+Stream, -Rows, +Options): As csv_read_file/3, from a stream.
csv_read_stream(Stream, Rows, Options) :-
    csv_options(Dialect, Options),
    skip_header(Stream, Options),
    csv_read_row(Stream, First, Dialect),
    read_rows(First, Stream, Dialect, Found),
    Rows = Found.

read_rows(Row, Stream, Dialect, Rows) :-
    (   Row == end_of_file -> Rows = []
    ;   Rows = [Row|Rest], csv_read_row(Stream, Next, Dialect), read_rows(Next, Stream, Dialect, Rest)
    ).

skip_header(Stream, Options) :-
    (   option(skip_header(Prefix), Options),
        ( string_length(Prefix, Length), peek_string(Stream, Length, Start), atom_string(Prefix, Start)
        ; peek_char(Stream, '\n')
        )
    ->  skip(Stream, 0'\n), skip_header(Stream, Options)
    ;   true
    ).

%! csv_read_file_row(+File, -Row, +Options): Each row in turn. The option `line(N)` gives its number.
csv_read_file_row(File, Row, Options) :-
    option(line(Number), Options, _),
    with_file(File, read, Options, Stream, All, each_row(Stream, All, Number, Row)).

each_row(Stream, Options, Number, Row) :-
    csv_options(Dialect, Options),
    skip_header(Stream, Options),
    between(1, inf, Count),
    csv_read_row(Stream, Next, Dialect),
    ( Next == end_of_file -> !, fail ; Number = Count, Row = Next ).

%! csv_read_row(+Stream, -Row, +Dialect): The next row, or `end_of_file`.
csv_read_row(Stream, Row, Dialect) :-
    line_count(Stream, Line),
    read_line(Stream, Text, End),
    (   Text == end_of_file -> Row = end_of_file
    ;   is_stray_blank(Text, Dialect) -> csv_read_row(Stream, Row, Dialect)
    ;   text_fields(Text, End, Stream, Dialect, Fields) -> make_row(Fields, Dialect, Stream:Line, Row)
    ;   place(Stream:Line, Place),
        throw(error(syntax_error(misplaced_quote_in_csv), Place))
    ).

% A line may end with CR, LF or both.
read_line(Stream, Line, End) :-
    read_string(Stream, "\r\n", "", Last, Text),
    ( Last == 0'\r, peek_char(Stream, '\n') -> get_code(Stream, End) ; End = Last ),
    ( End == -1, Text == "" -> Line = end_of_file ; Line = Text ).

% Among rows of several fields a blank line could only be an error.
is_stray_blank(Text, dialect(Separator, _, _, _, _, _, Arity, true)) :-
    integer(Arity), Arity > 1,
    split_string(Text, "", " ", [""]),
    Separator \== 0'\s.

% Most lines have no quotes, and are split without looking at each character here.
text_fields(Text, End, Stream, Dialect, Fields) :-
    Dialect = dialect(Separator, Strip, IgnoreQuotes, _, _, _, _, _),
    (   IgnoreQuotes == false, sub_string(Text, _, _, _, "\"")
    ->  string_codes(Text, Codes), continued_fields(Codes, End, Stream, Dialect, Fields)
    ;   char_code(Character, Separator),
        atomic_list_concat(Parts, Character, Text),
        ( Strip == true -> maplist(stripped, Parts, Fields) ; Fields = Parts )
    ).

continued_fields(Codes, End, Stream, Dialect, Fields) :-
    fields(Dialect, Found, Codes, Rest),
    (   Rest == []
    ->  Fields = Found
    ;   Rest == open,
        closing_lines(Stream, More, Next),
        append(Codes, [End|More], Longer),
        continued_fields(Longer, Next, Stream, Dialect, Fields)
    ).

closing_lines(Stream, Codes, Last) :-
    read_line(Stream, Text, End),
    string(Text),
    string_codes(Text, Line),
    (   memberchk(0'", Line) -> Codes = Line, Last = End
    ;   append(Line, [End|More], Codes), closing_lines(Stream, More, Last)
    ).

stripped(Text, Stripped) :- split_string(Text, "", " \t", [String]), atom_string(Stripped, String).

% The rest is `open` if the text ends inside quotes.
fields(Dialect, [Field|Fields], Codes, Rest) :-
    field(Dialect, Field, Codes, After),
    (   arg(1, Dialect, Separator), After = [Separator|Next]
    ->  fields(Dialect, Fields, Next, Rest)
    ;   Fields = [], Rest = After
    ).

field(dialect(Separator, Strip, IgnoreQuotes, _, _, _, _, _), Field) -->
    (   { IgnoreQuotes == false }, padding(Strip, Separator), `"`
    ->  quoted(Codes), padding(Strip, Separator), { atom_codes(Field, Codes) }
    ;   plain(Separator, Codes), { atom_codes(Text, Codes), ( Strip == true -> stripped(Text, Field) ; Field = Text ) }
    ).

padding(Strip, Separator) -->
    ( { Strip == true }, [Code], { Code \== Separator, code_type(Code, white) } -> padding(Strip, Separator) ; [] ).

quoted([], [], open) :- !.
quoted(Codes) -->
    (   `""` -> { Codes = [0'"|More] }, quoted(More)
    ;   `"` -> { Codes = [] }
    ;   [Code], { Codes = [Code|More] }, quoted(More)
    ).

plain(Separator, Codes) -->
    (   [Code], { Code \== Separator, Code \== 0'\n, Code \== 0'\r }
    ->  { Codes = [Code|More] }, plain(Separator, More)
    ;   { Codes = [] }
    ).

make_row(Fields, dialect(_, _, _, Convert, Case, Functor, Arity, MatchArity), Where, Row) :-
    maplist(value(Convert, Case), Fields, Values),
    length(Values, Count),
    (   ( MatchArity == false ; Arity = Count ) -> Row =.. [Functor|Values]
    ;   place(Where, Place), throw(error(domain_error(row_arity(Arity), Count), Place))
    ).

place(text, _).
place(Stream:Line, Place) :-
    ( stream_property(Stream, file_name(File)) -> Place = file(File, Line, 1, 0) ; Place = stream(Stream, Line, 1, 0) ).

value(Convert, Case, Field, Value) :-
    (   Convert == true, atom_number(Field, Number) -> Value = Number
    ;   Case == down -> downcase_atom(Field, Value)
    ;   Case == up -> upcase_atom(Field, Value)
    ;   Value = Field
    ).

%! csv(?Rows)//: Reads rows from codes, or writes ground rows to codes.
csv(Rows) --> csv(Rows, []).

%! csv(?Rows, +Options)//: As csv//1, with the options of csv_read_file/3.
csv(Rows, Options) -->
    { csv_options(Dialect, Options) },
    (   { ground(Rows) }
    ->  { with_output_to(codes(Codes), write_rows(current_output, Rows, Dialect)) }, Codes
    ;   ( { option(skip_header(Prefix), Options), atom_codes(Prefix, Start) } -> header(Start) ; [] ),
        rows(Dialect, Found), { Rows = Found }
    ).

header(Start) --> ( ( Start, plain(none, _) ; [] ), line_end -> header(Start) ; [] ).

rows(_, [], [], []) :- !.
rows(Dialect, [Row|Rows]) -->
    fields(Dialect, Fields),
    ( line_end -> [] ; eos ),
    { make_row(Fields, Dialect, text, Row) },
    rows(Dialect, Rows).

line_end --> ( `\r\n` ; `\n` ; `\r` ), !.

%! csv_write_file(+File, +Rows): Writes the arguments of each term as a line.
csv_write_file(File, Rows) :- csv_write_file(File, Rows, []).

%! csv_write_file(+File, +Rows, +Options): With the options `separator` and `encoding`.
csv_write_file(File, Rows, Options) :-
    must_be(list(compound), Rows),
    with_file(File, write, Options, Stream, All, csv_write_stream(Stream, Rows, All)).

%! csv_write_stream(+Stream, +Rows, +Options): As csv_write_file/3, to a stream.
csv_write_stream(Stream, Rows, Options) :- csv_options(Dialect, Options), write_rows(Stream, Rows, Dialect).

write_rows(Stream, Rows, Dialect) :-
    must_be(list, Rows),
    arg(1, Dialect, Code),
    char_code(Separator, Code),
    forall(member(Row, Rows),
           (   Row =.. [_|Values],
               maplist(field_text(Separator), Values, Fields),
               atomic_list_concat(Fields, Separator, Line),
               format(Stream, '~w\r\n', [Line])
           )).

field_text(Separator, Value, Field) :-
    format(atom(Text), '~w', [Value]),
    (   member(Special, [Separator, '"', '\n', '\r']), sub_atom(Text, _, _, _, Special)
    ->  atomic_list_concat(Parts, '"', Text),
        atomic_list_concat(Parts, '""', Inside),
        atomic_list_concat(['"', Inside, '"'], Field)
    ;   Field = Text
    ).
