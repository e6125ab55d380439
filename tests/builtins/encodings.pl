% What is not text in its encoding is an error, and CR LF is a newline.

main :- forall(case(Goal), try(Goal)).

try(Goal) :-
    catch(( Goal -> true ; write(failed) ), error(Formal, _), show(Formal)),
    nl.

% Streams and variables have no fixed spelling.
show(Term) :- \+ \+ ( numbervars(Term, 0, _), plain(Term, Plain), writeq(Plain), write(' ') ).

plain(Term, stream) :- writeq_to_atom(Term, Text), sub_atom(Text, 0, _, _, '<stream>'), !.
plain(Term, Plain) :- Term =.. [Name|Arguments], maplist(plain, Arguments, Plains), Plain =.. [Name|Plains].

writeq_to_atom(Term, Text) :- format(atom(Text), '~q', [Term]).

% Runs Goal with In open on a file that holds these bytes, or this text.
reading(Content, Options, In, Goal) :-
    tmp_file(test, File),
    open(File, write, Out, [type(binary)]),
    ( atom(Content) -> atom_codes(Content, Bytes) ; Bytes = Content ),
    maplist(put_byte(Out), Bytes),
    close(Out),
    call_cleanup(setup_call_cleanup(open(File, read, In, Options), once(Goal), close(In)), delete_file(File)).

% Shows the bytes that Goal writes to Out.
writing(Options, Out, Goal) :-
    tmp_file(test, File),
    call_cleanup(( setup_call_cleanup(open(File, write, Out, Options), once(Goal), close(Out)),
                   read_file_to_codes(File, Bytes, [type(binary)]) ),
                 delete_file(File)),
    show(Bytes).

% Calls each closure on the stream, and shows what it gives.
each(Stream, Closures) :- forall(member(Closure, Closures), ( call(Closure, Stream, Result), show(Result) )).

property(Name, Stream, Value) :- Property =.. [Name, Value], stream_property(Stream, Property).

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
