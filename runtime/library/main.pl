:- module(main, [main/0]).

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
