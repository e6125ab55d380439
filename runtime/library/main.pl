:- module(main, [argv_options/3, argv_options/4, argv_usage/1, main/0]).

:- meta_predicate argv_options(:, -, -), argv_options(:, -, -, +), argv_usage(:).

%! main: Calls the program's main/1 with the list of command-line arguments.
main :-
    current_prolog_flag(argv, Arguments),
    entry_module(Module),
    call(Module:main, Arguments).

% A script that is a module need not export its main/1.
entry_module(Module) :-
    (   \+ current_predicate(user:main/1),
        current_predicate(Defining:main/1)
    ->  Module = Defining
    ;   Module = user
    ).

%! argv_options(:Words, -Positional, -Options): Turns `--name=value`, `--name` and `--no-name` into options, guided by the caller's opt_type/3 if it has one.
argv_options(Words, Positional, Options) :- argv_options(Words, Positional, Options, [on_error(halt(1))]).

%! argv_options(:Words, -Positional, -Options, +Settings): As argv_options/3. A bad option raises an error, or with `on_error(halt(Status))` is reported and halts.
argv_options(Qualified, Positional, Options, Settings) :-
    strip_module(Qualified, Module, Words),
    (   \+ current_predicate(Module:opt_type/3)
    ->  unguided(Words, Positional, Options)
    ;   Words = [Word], memberchk(Word, ['-h', '-?', '--help']), \+ Module:opt_type(_, help, _)
    ->  argv_usage(Module:debug), halt(0)
    ;   option(on_error(halt(Status)), Settings)
    ->  catch(guided(Words, Module, Positional, Options), error(Formal, _),
              ( print_message(error, error(Formal, _)), halt(Status) ))
    ;   guided(Words, Module, Positional, Options)
    ).

unguided([], [], []).
unguided([--|Words], Words, []) :- !.
unguided([Word|Words], Positional, [Option|Options]) :- long_option(Word, Flag, Given), !,
    (   Given = value(Text) -> Name = Flag, ( atom_number(Text, Value) -> true ; Value = Text )
    ;   atom_concat(no_, Name, Flag) -> Value = false
    ;   Name = Flag, Value = true
    ),
    Option =.. [Name, Value],
    unguided(Words, Positional, Options).
unguided([Word|Words], [Word|Positional], Options) :- unguided(Words, Positional, Options).

long_option(Word, Flag, Given) :-
    atom_concat(--, Rest, Word),
    (   sub_atom(Rest, Before, _, After, =)
    ->  sub_atom(Rest, 0, Before, _, Spelling), sub_atom(Rest, _, After, 0, Text), Given = value(Text)
    ;   Spelling = Rest, Given = none
    ),
    atomic_list_concat(Parts, -, Spelling),
    atomic_list_concat(Parts, '_', Flag).

guided([], _, [], []).
guided([--|Words], _, Words, []) :- !.
guided([Word|Words], Module, Positional, [Option|Options]) :- long_option(Word, Flag, Given), !,
    (   Module:opt_type(Flag, Name, Type) -> take_value(Type, Given, Word, Words, Value, Rest)
    ;   ( atom_concat(no_, Denied, Flag) ; atom_concat(no, Denied, Flag) ),
        Module:opt_type(Denied, Name, Type), switch(Type, On)
    ->  ( On == true -> Value = false ; Value = true ), Rest = Words
    ;   existence_error(option, Word)
    ),
    Option =.. [Name, Value],
    guided(Rest, Module, Positional, Options).
guided([Word|Words], Module, Positional, [Option|Options]) :-
    atom_chars(Word, [-, Flag|Letters]), \+ atom_number(Word, _), !,
    ( Module:opt_type(Flag, Name, Type) -> true ; atom_concat(-, Flag, Shown), existence_error(option, Shown) ),
    (   Letters == [] -> take_value(Type, none, Word, Words, Value, Rest)
    ;   switch(Type, Value) -> atom_chars(Others, [-|Letters]), Rest = [Others|Words]
    ;   atom_chars(Text, Letters), take_value(Type, value(Text), Word, Words, Value, Rest)
    ),
    Option =.. [Name, Value],
    guided(Rest, Module, Positional, Options).
guided([Word|Words], Module, [Word|Positional], Options) :- guided(Words, Module, Positional, Options).

switch(boolean, true).
switch(boolean(On), On).

take_value(Type, Given, Word, Words, Value, Rest) :-
    (   Given = value(Text) -> Rest = Words, typed_value(Type, Text, Value)
    ;   switch(Type, Value) -> Rest = Words
    ;   Words = [Text|Rest] -> typed_value(Type, Text, Value)
    ;   existence_error(value_of_option, Word)
    ).

typed_value(Type, Text, Value) :- ( converted(Type, Text, Found) -> Value = Found ; type_error(Type, Text) ).

converted('|'(Either, Or), Text, Value) :- ( converted(Either, Text, Value) ; converted(Or, Text, Value) ).
converted(Type, Text, Value) :- switch(Type, _),
    downcase_atom(Text, Word),
    memberchk(Word-Value, [true-true, on-true, yes-true, '1'-true, false-false, off-false, no-false, '0'-false]).
converted(number, Text, Value) :- atom_number(Text, Value).
converted(float, Text, Value) :- atom_number(Text, Number), Value is float(Number).
converted(integer, Text, Value) :- atom_number(Text, Value), integer(Value).
converted(nonneg, Text, Value) :- converted(integer, Text, Value), Value >= 0.
converted(natural, Text, Value) :- converted(integer, Text, Value), Value >= 1.
converted(between(Low, High), Text, Value) :- atom_number(Text, Value), is_of_type(between(Low, High), Value).
converted(oneof(Words), Text, Text) :- memberchk(Text, Words).
converted(string, Text, Value) :- atom_string(Text, Value).
converted(term, Text, Value) :- term_to_atom(Value, Text).
converted(file(Mode), Text, Text) :- ( Text == (-) -> true ; access_file(Text, Mode) ).
converted(Type, Text, Text) :- memberchk(Type, [atom, file, directory]).

%! argv_usage(:Level): Prints the options of the caller's opt_type/3 and opt_help/2 to user_error.
argv_usage(Qualified) :-
    strip_module(Qualified, Module, _),
    ( help(Module, help(usage), Usage) -> true ; Usage = ' [options]' ),
    format(user_error, 'Usage:~w~n~nOptions:~n', [Usage]),
    forall(distinct(Name, Module:opt_type(_, Name, Type)),
           (   findall(Spelling, ( Module:opt_type(Flag, Name, _), spelling(Flag, Spelling) ), Spellings),
               atomic_list_concat(Spellings, ', ', Flags),
               ( switch(Type, _) -> Value = '' ; upcase_atom(Name, Value) ),
               ( help(Module, Name, Help) -> true ; Help = '' ),
               format(user_error, '  ~w ~w ~t~30|~w~n', [Flags, Value, Help])
           )).

help(Module, Topic, Text) :- current_predicate(Module:opt_help/2), Module:opt_help(Topic, Text).

spelling(Flag, Spelling) :-
    atomic_list_concat(Parts, '_', Flag),
    atomic_list_concat(Parts, -, Dashed),
    ( atom_length(Flag, 1) -> atom_concat(-, Flag, Spelling) ; atom_concat(--, Dashed, Spelling) ).
