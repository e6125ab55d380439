:- module(edinburgh,
          [ debug/0, display/1, display/2, displayq/1, nodebug/0, nospy/1, nospyall/0, notrace/0,
            reconsult/1, spy/1, trace/0, tracing/0, unknown/2
          ]).

:- meta_predicate reconsult(:).

%! display(+Term): Writes Term quoted and without operators.
display(Term) :- display(current_output, Term).

%! display(+Stream, +Term): As display/1, to a stream.
display(Stream, Term) :- write_term(Stream, Term, [quoted(true), ignore_ops(true)]).

%! displayq(+Term): As display/1.
displayq(Term) :- display(Term).

%! reconsult(:Files): As consult/1.
reconsult(Files) :- consult(Files).

%! unknown(-Old, +New): The flag `unknown`, where `trace` stands for `error`.
unknown(Old, New) :-
    current_prolog_flag(unknown, Flag),
    ( Flag == error -> Old = trace ; Old = Flag ),
    ( New == trace -> set_prolog_flag(unknown, error) ; set_prolog_flag(unknown, New) ).

%! trace: Warns that there is no debugger, and succeeds.
trace :- print_message(warning, format('andiron has no debugger, so nothing is traced', [])).

%! spy(+Predicate): As trace/0.
spy(_) :- trace.

%! tracing: Fails.
tracing :- fail.

%! notrace: Does nothing.
notrace.

%! nospy(+Predicate): Does nothing.
nospy(_).

%! nospyall: Does nothing.
nospyall.

%! debug: Does nothing.
debug.

%! nodebug: Does nothing.
nodebug.
