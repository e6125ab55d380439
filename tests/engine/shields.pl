% A limit that strikes in a loop around setup_call_cleanup/3 leaves no setup without its cleanup.

main :-
    forall(member(Ending, [exit, failure, cut, exception]),
           (   forall(between(1, 60, Calls), ends_cleanly(call_with_inference_limit(spin(Ending), Calls, _))),
               forall(between(1, 20, _), ends_cleanly(catch(call_with_time_limit(0.001, spin(Ending)), time_limit_exceeded, true))),
               writeln(Ending)
           )),
    catch(call_with_time_limit(0.01, setup_call_cleanup(forever, true, true)), Setup, true),
    catch(call_with_time_limit(0.01, setup_call_cleanup(true, true, forever)), Handler, true),
    writeln(Setup-Handler),
    setup_call_cleanup(call_with_inference_limit(forall(between(1, 30, N), count(N)), 20, Result), true, true),
    writeln(Result),
    catch(( two_handlers, !, writeln(unreached) ), Ball, writeln(Ball)).

ends_cleanly(Goal) :-
    nb_setval(open, 0),
    call(Goal), !,
    nb_getval(open, Open),
    ( Open == 0 -> true ; writeln(left_open(Goal)) ).

spin(Ending) :- repeat, with_output_to(string(_), guarded(Ending)), fail.

guarded(exit) :- setup_call_cleanup(count(1), true, count(-1)).
guarded(failure) :- \+ setup_call_cleanup(count(1), fail, count(-1)).
guarded(cut) :- setup_call_cleanup(count(1), member(_, [a, b]), count(-1)), !.
guarded(exception) :- catch(setup_call_cleanup(count(1), throw(up), count(-1)), up, true).

count(Change) :- nb_getval(open, Open), New is Open + Change, nb_setval(open, New), length(_, 3).

forever :- repeat, fail.

% One cut ends both, and the first to run raises.
two_handlers :-
    setup_call_cleanup(true, member(_, [a, b]), writeln(outer)),
    setup_call_cleanup(true, member(_, [a, b]), throw(inner)).
