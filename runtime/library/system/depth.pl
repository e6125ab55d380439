:- module('$depth', [call_with_depth_limit/3]).

% An interpreter, so that compiled code need not count its depth.

:- meta_predicate call_with_depth_limit(0, +, -).

%! call_with_depth_limit(:Goal, +Limit, -Result): Fails each call nested deeper than Limit. Result is the deepest level reached, or `depth_limit_exceeded` if Goal has no more answers and met the limit.
call_with_depth_limit(Goal, Limit, Result) :-
    must_be(integer, Limit),
    Gauge = gauge(Limit, 0),
    (   opaque(Goal, user, 1, Gauge),
        arg(2, Gauge, Deepest),
        nb_setarg(2, Gauge, 0),
        Result is max(1, Deepest)
    ;   arg(2, Gauge, Deepest), Deepest > Limit,
        Result = depth_limit_exceeded
    ).

opaque(Goal, Module, Depth, Gauge) :- '$choice'(Barrier), '$solve'(Goal, Module, Barrier, Depth, Gauge).

% It cuts to Barrier, so its name is one that no program can spell.
'$solve'(Goal, _, _, _, _) :- var(Goal), !, throw(error(instantiation_error, _)).
'$solve'(true, _, _, _, _) :- !.
'$solve'(!, _, Barrier, _, _) :- !, '$cut'(Barrier).
'$solve'(Module:Goal, _, Barrier, Depth, Gauge) :- !, '$solve'(Goal, Module, Barrier, Depth, Gauge).
'$solve'((First, Second), Module, Barrier, Depth, Gauge) :- !,
    '$solve'(First, Module, Barrier, Depth, Gauge),
    '$solve'(Second, Module, Barrier, Depth, Gauge).
'$solve'((Either ; Or), Module, Barrier, Depth, Gauge) :- !,
    (   nonvar(Either), Either = (Condition -> Then)
    ->  ( opaque(Condition, Module, Depth, Gauge) -> Next = Then ; Next = Or )
    ;   nonvar(Either), Either = (Condition *-> Then)
    ->  ( opaque(Condition, Module, Depth, Gauge) *-> Next = Then ; Next = Or )
    ;   ( Next = Either ; Next = Or )
    ),
    '$solve'(Next, Module, Barrier, Depth, Gauge).
'$solve'((Condition -> Then), Module, Barrier, Depth, Gauge) :- !,
    '$solve'((Condition -> Then ; fail), Module, Barrier, Depth, Gauge).
'$solve'((Condition *-> Then), Module, Barrier, Depth, Gauge) :- !,
    '$solve'((Condition *-> Then ; fail), Module, Barrier, Depth, Gauge).
'$solve'(\+ Goal, Module, _, Depth, Gauge) :- !, \+ opaque(Goal, Module, Depth, Gauge).
'$solve'(Goal, Module, _, Depth, Gauge) :-
    Gauge = gauge(Limit, Deepest),
    ( Depth > Deepest -> nb_setarg(2, Gauge, Depth) ; true ),
    Depth =< Limit,
    Deeper is Depth + 1,
    must_be(callable, Goal),
    ( '$properties'(Module, Goal, Properties) -> true ; Properties = [] ),
    enter(Goal, Properties, Module, Deeper, Gauge).

enter(Goal, _, Module, Depth, Gauge) :- Goal =.. [call, Closure|Extra], !,
    closure(Module:Closure, Depth, Gauge, Extra).
enter(Goal, Properties, Module, Depth, Gauge) :- memberchk(meta_predicate(Declaration), Properties), !,
    Goal =.. [Name|Arguments],
    Declaration =.. [_|Specifiers],
    maplist(limited(Module, Depth, Gauge), Specifiers, Arguments, Wrapped),
    Call =.. [Name|Wrapped],
    call(Module:Call).
enter(Goal, Properties, _, Depth, Gauge) :- memberchk(interpreted, Properties), !,
    memberchk(implementation_module(Home), Properties),
    '$choice'(Barrier),
    clause(Home:Goal, Body),
    '$solve'(Body, Home, Barrier, Depth, Gauge).
enter(Goal, _, Module, _, _) :- call(Module:Goal).

limited(Module, Depth, Gauge, Specifier, Argument, Wrapped) :-
    (   Specifier == (^), nonvar(Argument), Argument = Variable^Goal
    ->  Wrapped = Variable^Inner, limited(Module, Depth, Gauge, ^, Goal, Inner)
    ;   ( Specifier == (^) ; integer(Specifier), Specifier =< 4 )
    ->  Wrapped = '$depth':within(Module:Argument, Depth, Gauge)
    ;   Specifier == (//)
    ->  Wrapped = call('$depth':grammar(Module:Argument, Depth, Gauge))
    ;   Wrapped = Argument
    ).

within(Closure, Depth, Gauge) :- closure(Closure, Depth, Gauge, []).
within(Closure, Depth, Gauge, A) :- closure(Closure, Depth, Gauge, [A]).
within(Closure, Depth, Gauge, A, B) :- closure(Closure, Depth, Gauge, [A, B]).
within(Closure, Depth, Gauge, A, B, C) :- closure(Closure, Depth, Gauge, [A, B, C]).
within(Closure, Depth, Gauge, A, B, C, D) :- closure(Closure, Depth, Gauge, [A, B, C, D]).

grammar(Body, Depth, Gauge, List, Rest) :-
    '$grammar_goal'(Body, Before, After, Goal),
    Before = List, After = Rest,
    opaque(Goal, user, Depth, Gauge).

closure(Qualified, Depth, Gauge, Extra) :-
    strip_module(Qualified, Module, Closure),
    must_be(callable, Closure),
    Closure =.. Parts,
    append(Parts, Extra, All),
    Goal =.. All,
    opaque(Goal, Module, Depth, Gauge).
