:- module('$clock', [call_with_time_limit/2, call_with_inference_limit/3, time/1, statistics/0, format_time/3, format_time/4]).

:- meta_predicate call_with_time_limit(+, 0), call_with_inference_limit(0, +, -), time(0).

%! call_with_time_limit(+Seconds, :Goal): Runs Goal once, and raises `time_limit_exceeded` if that takes longer.
call_with_time_limit(Seconds, Goal) :-
    Limit is Seconds,
    (   Limit > 0
    ->  setup_call_cleanup('$set_alarm'(Limit, time_limit_exceeded, Alarm), once(Goal), '$clear_alarm'(Alarm))
    ;   throw(time_limit_exceeded)
    ).

%! call_with_inference_limit(:Goal, +Limit, -Result): Gives each answer of Goal Limit calls. Result is `!` for the last answer, `true` for another, or `inference_limit_exceeded`.
call_with_inference_limit(Goal, Limit, Result) :-
    '$lower_ceiling'(Limit, Outer),
    '$restore_ceiling'(Outer),
    catch(answer_within(Goal, Limit, Outer, Outcome), Ball, exceeded(Ball, Outer, Outcome)),
    ( Outcome == true -> true ; ! ),
    Result = Outcome.

answer_within(Goal, Limit, Outer, Outcome) :-
    '$choice'(Before),
    '$lower_ceiling'(Limit, _),
    call(Goal),
    '$restore_ceiling'(Outer),
    '$choice'(After),
    (   Before == After
    ->  Outcome = !
    ;   ( Outcome = true ; '$lower_ceiling'(Limit, _), fail )
    ).
answer_within(_, _, Outer, _) :- '$restore_ceiling'(Outer), fail.

exceeded(Ball, Outer, Ball) :-
    '$restore_ceiling'(Outer),
    ( Ball == inference_limit_exceeded -> true ; throw(Ball) ).

%! time(:Goal): Calls Goal, and tells `user_error` what each answer took.
time(Goal) :-
    usage(Start),
    Since = since(Start),
    (   catch(call_cleanup(Goal, Done = true), Ball, ( report(Since), throw(Ball) )),
        report(Since),
        (   Done == true
        ->  !
        ;   ( true ; usage(Again), nb_setarg(1, Since, Again), fail )
        )
    ;   report(Since),
        fail
    ).

usage(usage(Inferences, Processor, Wall)) :-
    statistics(inferences, Inferences),
    statistics(cputime, Processor),
    get_time(Wall).

report(since(usage(Inferences0, Processor0, Wall0))) :-
    usage(usage(Inferences1, Processor1, Wall1)),
    Inferences is Inferences1 - Inferences0,
    Processor is Processor1 - Processor0,
    Wall is Wall1 - Wall0,
    Share is round(100 * Processor / max(Wall, 1.0e-6)),
    Rate is round(Inferences / max(Processor, 1.0e-6)),
    format(user_error, '% ~D inferences, ~3f CPU in ~3f seconds (~d% CPU, ~d Lips)~n',
           [Inferences, Processor, Wall, Share, Rate]).

%! statistics: Tells `user_error` the time, calls and memory used so far.
statistics :-
    usage(usage(Inferences, Processor, Now)),
    statistics(epoch, Start),
    statistics(memory, [Used, Free]),
    statistics(collections, Collections),
    statistics(collection_nanoseconds, Nanoseconds),
    statistics(threads, Threads),
    statistics(steals, Steals),
    format(user_error, '% ~D inferences, ~3f CPU in ~3f seconds~n', [Inferences, Processor, Now - Start]),
    format(user_error, '% ~D bytes in use, ~D free~n', [Used, Free]),
    format(user_error, '% ~D garbage collections in ~3f seconds~n', [Collections, Nanoseconds / 1.0e9]),
    format(user_error, '% ~D threads, ~D goals stolen~n', [Threads, Steals]).

%! format_time(+Output, +Format, +Time): Writes a time stamp or a date with the `%` directives of C's strftime, and `%f` for microseconds.
format_time(Output, Format, Time) :-
    '$time_text'(Format, Time, Text),
    format(Output, '~w', [Text]).

%! format_time(+Output, +Format, +Time, +Locale): As format_time/3; the locale is always `posix`.
format_time(Output, Format, Time, Locale) :-
    must_be(oneof([posix]), Locale),
    format_time(Output, Format, Time).
