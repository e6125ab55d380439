:- module('$host', [at_halt/1, '$run_halt_hooks'/0, '$set_main_goal'/1, '$main_goal'/1, '$read_query'/1,
    '$predicate_name'/1]).

:- meta_predicate at_halt(0).

:- dynamic halt_hook/1, '$main_goal'/1.

%! at_halt(:Goal): Runs Goal when the command ends.
at_halt(Goal) :-
    ( '$loading'(_, _, _, _) -> assertz(halt_hook(Goal)) ; asserta(halt_hook(Goal)) ).

'$run_halt_hooks' :-
    (   retract(halt_hook(Goal)),
        \+ '$report'(Goal, Ball, print_message(warning, unhandled_exception(Ball))),
        print_message(warning, goal_failed(Goal, at_halt)),
        fail
    ;   true
    ).

'$set_main_goal'(Goal) :- retractall('$main_goal'(_)), assertz('$main_goal'(Goal)).

% Read here, so that queries and the program's own input share one buffer. Fails at the end.
'$read_query'(Text) :-
    read_term(user_input, Query, [variable_names(Names)]),
    Query \== end_of_file,
    with_output_to(string(Text), write_term(Query, [quoted(true), ignore_ops(true), variable_names(Names)])).

% For completion.
'$predicate_name'(Name) :-
    '$provided'(Provided),
    findall(Each, ( member(Each/_, Provided) ; current_predicate(user:Each/_) ), Names),
    member(Name, Names).
