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
