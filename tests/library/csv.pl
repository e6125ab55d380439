:- include('support/show.pl').

case(read_text('a,"b ""q""",1.5, 2 ,,-4\r\nx,"1", y,z,"e\n\nf",é\n', [], _)).
case(read_text('a; 1 \n "b;" ;2', [separator(0';), functor(f), convert(false), strip(true)], _)).
case(read_text('#c\n\nA,"b"\n', [skip_header('#'), case(down)], _)).
case(read_text('a,b\r"c\rd",e\r\n\n  \n', [], _)).
case(read_text('a,b\nc\n', [], _)).
case(read_text('a,b\n\nc\n', [match_arity(false)], _)).
case(read_text('"a,b"\n', [ignore_quotes(true)], _)).
case(read_text('a,"open\n', [], _)).
case(read_text('"a"b,c\n', [], _)).
case(phrase(csv(_), `a,"b\n""",1\r\n2,3,4`)).
case(written([row(a, 'd,e', 1.5, "q\"", ''), row('x\ny')], _)).
case(round_trip(tsv, [row('a,b', 'c\td'), row(1, 2)], _)).

read_text(Text, Options, Rows) :- open_string(Text, Stream), csv_read_stream(Stream, Rows, Options).

written(Rows, Text) :- phrase(csv(Rows), Codes), atom_codes(Text, Codes).

round_trip(Extension, Rows, Numbered) :-
    tmp_file(rows, Base),
    file_name_extension(Base, Extension, File),
    csv_write_file(File, Rows),
    csv_read_file(File, Rows),
    findall(Line-Row, csv_read_file_row(File, Row, [line(Line)]), Numbered),
    delete_file(File).
