:- module(debug,
          [ assertion/1, debug/1, debug/3, debugging/1, debugging/2, nodebug/1
          ]).

:- meta_predicate
    assertion(0),
    debug(+, +, :).

:- dynamic enabled/2.

%! debug(+Topic): Turns on the messages of Topic. Topic>Stream sends them to that stream or alias.
debug(Spec) :-
    topic_stream(Spec, Topic, Stream),
    ( var(Stream) -> Stream = user_error ; true ),
    retractall(enabled(Topic, Stream)),
    assertz(enabled(Topic, Stream)).

%! nodebug(+Topic): Turns off the messages of Topic.
nodebug(Spec) :-
    topic_stream(Spec, Topic, Stream),
    retractall(enabled(Topic, Stream)).

topic_stream(Spec, Topic, Stream) :-
    ( nonvar(Spec), Spec = (Topic > Stream) -> true ; Topic = Spec ).

%! debugging(?Topic): The messages of Topic are on.
debugging(Topic) :- enabled(Topic, _).

%! debugging(?Topic, ?IsOn): Topic is on, and IsOn is `true`.
debugging(Topic, true) :- debugging(Topic).

%! debug(+Topic, +Format, :Arguments): Prints a line as format/2 does, if Topic is on.
debug(Topic, Format, Arguments) :-
    forall(enabled(Topic, Stream), print_line(Stream, Format, Arguments)).

print_line(Stream, Format, Qualified) :-
    strip_module(Qualified, Module, Arguments),
    Module:format(atom(Text), Format, Arguments),
    format(Stream, '~N% ~w~n', [Text]).

%! assertion(:Goal): Reports and throws an error unless Goal succeeds. Leaves no bindings.
assertion(Goal) :-
    \+ \+ (   catch(Goal, error(Formal, Context), violated(error(Formal, Context), Goal))
          ->  true
          ;   violated(fail, Goal)
          ).

violated(Reason, Goal) :-
    format(user_error, '~NAssertion failed: ~q~n', [Goal]),
    throw(error(assertion_error(Reason, Goal), _)).
