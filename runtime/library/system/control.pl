:- module('$control', [
    (\+)/1, not/1, once/1, ignore/1, forall/2, (&)/2, (^)/2, ($)/1, apply/2,
    (',')/2, (;)/2, (->)/2, (*->)/2, !/0,
    catch/3, catch_with_backtrace/3, setup_call_cleanup/3, call_cleanup/2,
    setup_call_catcher_cleanup/4, abort/0, findall/3, findall/4,
    '$report'/3, '$run_cleanup'/1, '$interpret'/3, '$run_goals'/1, '$run_goals'/3
]).

:- meta_predicate
    \+(0), not(0), once(0), ignore(0), forall(0, 0), &(0, 0), ^(?, 0), $(0), apply(:, +),
    ','(0, 0), ;(0, 0), ->(0, 0), *->(0, 0),
    catch(0, ?, 0), catch_with_backtrace(0, ?, 0), '$report'(0, ?, 0),
    setup_call_cleanup(0, 0, 0), call_cleanup(0, 0), setup_call_catcher_cleanup(0, 0, ?, 0),
    findall(?, 0, -), findall(?, 0, -, ?).

% The compiler and call/N do control constructs themselves. These clauses make them known to
% the program as predicates.

%! ','(:First, :Second): Both goals succeed.
(First, Second) :- First, Second.

%! ;(:Either, :Or): One goal succeeds, or the other; with `->` or `*->` on the left, if-then-else.
(Either ; Or) :- ( Either ; Or ).

%! ->(:Condition, :Then): Commits to the first answer of the condition.
(Condition -> Then) :- ( Condition -> Then ).

%! *->(:Condition, :Then): Runs Then for each answer of the condition; the else branch only if it has none.
(Condition *-> Then) :- ( Condition *-> Then ).

%! !: Discards the choices made since the clause was called.
!.

%! \+(:Goal): Goal has no answer.
\+ Goal :- \+ Goal.

%! not(:Goal): Goal has no answer.
not(Goal) :- \+ Goal.

%! once(:Goal): The first answer of Goal.
once(Goal) :- call(Goal), !.

%! ignore(:Goal): The first answer of Goal, or success if it has none.
ignore(Goal) :- ( call(Goal) -> true ; true ).

%! forall(:Condition, :Action): Action succeeds for every answer of Condition.
forall(Condition, Action) :- \+ ( Condition, \+ Action ).

%! &(:First, :Second): Both goals succeed, as with a comma; says that they are meant to run in parallel.
First & Second :- call(( First, Second )).

%! ^(?Variable, :Goal): Calls Goal.
_ ^ Goal :- call(Goal).

%! $(:Goal): Goal must have an answer, and its first is taken.
$(Goal) :- ( call(Goal) -> true ; throw(error(determinism_error(Goal, det, fail, guard), _)) ).

%! apply(:Closure, +Arguments): Calls Closure with a list of further arguments.
apply(Closure, Arguments) :- Goal =.. [call, Closure|Arguments], call(Goal).

%! catch(:Goal, ?Catcher, :Recovery): Runs Recovery if Goal raises a ball that unifies with Catcher.
catch(Goal, Catcher, Recovery) :-
    (   '$catching'(Choice), call(Goal), '$drop_if_newest'(Choice)
    ;   '$ball'(Ball, _), recover(Ball, Catcher, Recovery)
    ).

%! catch_with_backtrace(:Goal, ?Catcher, :Recovery): As catch/3.
catch_with_backtrace(Goal, Catcher, Recovery) :- catch(Goal, Catcher, Recovery).

% As catch/3, for the loader and the toplevel: an error that gets this far counts as uncaught.
'$report'(Goal, Catcher, Recovery) :-
    (   '$reporting'(Choice), call(Goal), '$drop_if_newest'(Choice)
    ;   '$ball'(Ball, _), recover(Ball, Catcher, Recovery)
    ).

recover(Ball, Catcher, Recovery) :- ( Ball = Catcher -> call(Recovery) ; '$raise'(Ball) ).

%! setup_call_cleanup(:Setup, :Goal, :Cleanup): Runs Cleanup once Goal is done: it has no more answers, raises or is cut.
setup_call_cleanup(Setup, Goal, Cleanup) :-
    '$raise_shield'(WasUp),
    ( call(Setup) -> true ; '$lower_shield'(WasUp), fail ),
    strip_module(Cleanup, _, Plain),
    (   callable(Plain) -> true
    ;   var(Plain) -> throw(error(instantiation_error, context(system:setup_call_cleanup/3, _)))
    ;   throw(error(type_error(callable, Plain), context(system:setup_call_cleanup/3, _)))
    ),
    % The handler is made before the choice point, so that it outlives backtracking to there.
    call_then_clean_up(Goal, Cleanup, system:'$run_cleanup'(Cleanup), WasUp).

%! call_cleanup(:Goal, :Cleanup): As setup_call_cleanup/3 with nothing to set up.
call_cleanup(Goal, Cleanup) :- setup_call_cleanup(true, Goal, Cleanup).

%! setup_call_catcher_cleanup(:Setup, :Goal, ?Catcher, :Cleanup): Runs Cleanup only if Catcher unifies with `exit`, `fail`, `exception(Ball)` or, if Goal is abandoned, `!`.
setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup) :-
    Ending = ending(!),
    setup_call_cleanup(Setup, noting_end(Goal, Ending), ( arg(1, Ending, Catcher) -> Cleanup ; true )).

noting_end(Goal, Ending) :-
    (   '$choice'(Before),
        catch(Goal, Ball, ( nb_setarg(1, Ending, exception(Ball)), throw(Ball) )),
        '$choice'(After),
        ( Before == After -> !, nb_setarg(1, Ending, exit) ; true )
    ;   nb_setarg(1, Ending, fail), fail
    ).

%! abort: Ends the query, by raising `unwind(abort)`.
abort :- throw(unwind(abort)).

call_then_clean_up(Goal, Cleanup, Handler, WasUp) :-
    (   '$push_cleanup'(Handler, Choice),
        '$lower_shield'(WasUp),
        call(Goal),
        '$choice'(Newest),
        (   Newest == Choice
        ->  '$pop_cleanup'(IsUp), '$drop_if_newest'(Choice), '$run_cleanup'(Cleanup), '$lower_shield'(IsUp)
        ;   true
        )
    ;   '$pop_cleanup'(IsUp),
        (   '$ball'(Ball, Catcher)
        ->  catch('$run_cleanup'(Cleanup), _, true), '$resume_unwinding'(Ball, Catcher)
        ;   '$run_cleanup'(Cleanup), '$lower_shield'(IsUp), fail
        )
    ).

'$run_cleanup'(Cleanup) :- ( call(Cleanup) -> true ; true ).

%! findall(?Template, :Goal, -List): List holds Template for each answer of Goal.
findall(Template, Goal, List) :-
    '$open_bag'(List),
    (   call(Goal), '$add_to_bag'(Template), fail
    ;   '$close_bag'(List, [])
    ).

%! findall(?Template, :Goal, -List, ?Tail): As findall/3, with Tail after the last answer.
findall(Template, Goal, List, Tail) :-
    '$open_bag'(List),
    (   call(Goal), '$add_to_bag'(Template), fail
    ;   '$close_bag'(List, Tail)
    ).

'$run_goals'([]).
'$run_goals'([Goal|Goals]) :- call(Goal), '$run_goals'(Goals).

% Handlers whose goals were cut come first. All run, and the first ball that one raises is kept.
'$run_goals'(Goals, Handlers, WasUp) :-
    run_handlers(Handlers, Ball),
    ( var(Ball) -> '$lower_shield'(WasUp), '$run_goals'(Goals) ; throw(Ball) ).

run_handlers([], _).
run_handlers([Handler|Handlers], First) :-
    catch(Handler, Ball, ( var(First) -> First = Ball ; true )),
    run_handlers(Handlers, First).

% A body too large to compile, whose cuts go back to Barrier.
'$interpret'(Goal, Module, _) :- var(Goal), !, call(Module:Goal).
'$interpret'((First, Second), Module, Barrier) :- !,
    '$interpret'(First, Module, Barrier),
    '$interpret'(Second, Module, Barrier).
'$interpret'((Either ; Or), Module, Barrier) :- !,
    (   nonvar(Either), Either = (Condition -> Then)
    ->  ( interpret_opaquely(Condition, Module) -> '$interpret'(Then, Module, Barrier) ; '$interpret'(Or, Module, Barrier) )
    ;   nonvar(Either), Either = (Condition *-> Then)
    ->  ( interpret_opaquely(Condition, Module) *-> '$interpret'(Then, Module, Barrier) ; '$interpret'(Or, Module, Barrier) )
    ;   ( '$interpret'(Either, Module, Barrier) ; '$interpret'(Or, Module, Barrier) )
    ).
'$interpret'('|'(Either, Or), Module, Barrier) :- !, '$interpret'((Either ; Or), Module, Barrier).
'$interpret'((Condition -> Then), Module, Barrier) :- !,
    ( interpret_opaquely(Condition, Module) -> '$interpret'(Then, Module, Barrier) ).
'$interpret'((Condition *-> Then), Module, Barrier) :- !,
    interpret_opaquely(Condition, Module),
    '$interpret'(Then, Module, Barrier).
'$interpret'(Module:Goal, _, Barrier) :- atom(Module), !, '$interpret'(Goal, Module, Barrier).
'$interpret'(!, _, Barrier) :- !, '$cut'(Barrier).
'$interpret'(Goal, Module, _) :- call(Module:Goal).

% As call/1, which would check the whole body again at each level of nesting.
interpret_opaquely(Goal, Module) :- '$choice'(Barrier), '$interpret'(Goal, Module, Barrier).
