:- module('$streams', [
    with_output_to/2, sformat/3, current_stream/3, stream_position_data/3,
    copy_stream_data/2, copy_stream_data/3, prompt1/1, write_length/3, see/1, seeing/1, seen/0, tell/1, append/1, telling/1, told/0,
    '$format_calling'/4, '$write_portraying'/3
]).

:- meta_predicate with_output_to(?, 0).

%! with_output_to(+Output, :Goal): Runs Goal once, with what it writes going to `atom(A)`, `string(S)`, `codes(C)` or `chars(C)`.
with_output_to(Output, Goal) :-
    setup_call_cleanup('$start_capture'(Output, Old, New),
                       ( call(Goal) -> '$captured'(New, Output) ),
                       '$end_capture'(Old, New)).

%! sformat(-String, +Format, +Arguments): As format/3 to `string(String)`.
sformat(String, Format, Arguments) :- format(string(String), Format, Arguments).

% format/3 comes here with the goals of its ~@ and ~p directives.
'$format_calling'(Goals, Output, Format, Arguments) :-
    outputs(Goals, Texts),
    '$format'(Output, Format, Arguments, Texts).

outputs([], []).
outputs([Goal|Goals], [Text|Texts]) :-
    output(Goal, Text),
    outputs(Goals, Texts).

% What Goal writes. It keeps none of its bindings.
output(Goal, Text) :- findall(Written, with_output_to(string(Written), Goal), [Text]).

% write_term/3 comes here when portray/1 has clauses.
'$write_portraying'(Stream, Term, Options) :-
    (   acyclic_term(Term)
    ->  portrayals([Term], Pairs)
    ;   output(user:portray(Term), Text)
    ->  Pairs = [Term-Text]
    ;   Pairs = []
    ),
    '$write_portrayed'(Stream, Term, Options, Pairs).

portrayals([], []).
portrayals([Term|Terms], Pairs) :-
    (   nonvar(Term), output(user:portray(Term), Text)
    ->  Pairs = [Term-Text|More], Rest = Terms
    ;   compound(Term)
    ->  Pairs = More,
        ( Term = [_|_] -> List = Term ; Term =.. [_|List] ),
        push_items(List, Terms, Rest)
    ;   Pairs = More, Rest = Terms
    ),
    portrayals(Rest, More).

push_items(List, Terms, All) :-
    (   List == [] -> All = Terms
    ;   nonvar(List), List = [Item|Items] -> All = [Item|Rest], push_items(Items, Terms, Rest)
    ;   All = [List|Terms]
    ).

%! current_stream(?File, ?Mode, ?Stream): Stream is open on File, to `read` or to `write`.
current_stream(File, Mode, Stream) :-
    stream_property(Stream, mode(Opened)),
    ( Opened == read -> Mode = read ; Mode = write ),
    (   stream_property(Stream, file_name(Name)) -> File = Name
    ;   stream_property(Stream, file_no(Number)) -> File = Number
    ;   File = []
    ).

%! stream_position_data(?Field, +Position, -Value): The `char_count`, `line_count`, `line_position` or `byte_count` of a position.
stream_position_data(char_count, '$stream_position'(Value, _, _, _), Value).
stream_position_data(line_count, '$stream_position'(_, Value, _, _), Value).
stream_position_data(line_position, '$stream_position'(_, _, Value, _), Value).
stream_position_data(byte_count, '$stream_position'(_, _, _, Value), Value).

%! copy_stream_data(+Input, +Output): Copies all that is left of Input.
copy_stream_data(Input, Output) :- copy_stream_data(Input, Output, inf).

%! copy_stream_data(+Input, +Output, +Count): Copies at most Count characters or bytes.
copy_stream_data(Input, Output, Count) :-
    (   stream_property(Input, type(binary)) -> Get = get_byte, Put = put_byte
    ;   Get = get_code, Put = put_code
    ),
    (   between(1, Count, _), call(Get, Input, Code), ( Code < 0 -> true ; call(Put, Output, Code), fail ) -> true
    ;   true
    ).

%! prompt1(+Text): Writes a prompt for the next line of input, in place of the usual one.
prompt1(Text) :- write(user_output, Text), flush_output(user_output).

%! write_length(+Term, -Length, +Options): write_term/2 would write Length characters. Fails above `max_length(N)`.
write_length(Term, Length, Options) :-
    select_option(max_length(Most), Options, Others, inf),
    output(write_term(Term, Others), Text),
    string_length(Text, Length),
    Length =< Most.

% Edinburgh's input and output. A file stays open, under its name, until seen/0 or told/0, which
% go back to the stream that was current when it was chosen.
:- dynamic opened/3, interrupted/2.

%! see(+Source): Makes a file, a stream or `user` the current input.
see(Source) :- current_input(Old), choose(Source, read, user_input, Old, New), set_input(New).

%! tell(+Sink): Makes a file, a stream or `user` the current output.
tell(Sink) :- current_output(Old), choose(Sink, write, user_output, Old, New), set_output(New).

%! append(+File): As tell/1, keeping what the file holds.
append(File) :- current_output(Old), choose(File, append, user_output, Old, New), set_output(New).

choose(Name, Mode, User, Old, Stream) :-
    (   Name == user -> Stream = User
    ;   is_stream(Name) -> Stream = Name
    ;   nonvar(Name), opened(Name, User, Open), is_stream(Open) -> Stream = Open
    ;   open(Name, Mode, Stream),
        assertz(opened(Name, User, Stream)),
        assertz(interrupted(Stream, Old))
    ).

%! seeing(-Source): The current input, or `user`.
seeing(Source) :- current_input(Stream), chosen(Stream, user_input, Source).

%! telling(-Sink): The current output, or `user`.
telling(Sink) :- current_output(Stream), chosen(Stream, user_output, Sink).

chosen(Stream, User, Name) :-
    (   stream_property(Stream, alias(User)) -> Name = user
    ;   nonvar(Name), opened(Name, User, Stream) -> true
    ;   Name = Stream
    ).

%! seen: Closes the current input.
seen :- current_input(Stream), finish(Stream, user_input, Next), set_input(Next).

%! told: Closes the current output.
told :- current_output(Stream), finish(Stream, user_output, Next), set_output(Next).

finish(Stream, User, Next) :-
    retractall(opened(_, _, Stream)),
    ( retract(interrupted(Stream, Old)), is_stream(Old) -> Next = Old ; Next = User ),
    close(Stream).
