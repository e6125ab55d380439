:- module(yall,
          [ (>>)/2, (>>)/3, (>>)/4, (>>)/5, (>>)/6, (>>)/7, (>>)/8, (>>)/9,
            (/)/2, (/)/3, (/)/4, (/)/5, (/)/6, (/)/7, (/)/8, (/)/9,
            is_lambda/1
          ]).

% A lambda is copied before each call. Only the variables in the {Free} of
% {Free}/Parameters>>Body stay shared with the clause around it.

:- meta_predicate
    '>>'(?, 0),
    '>>'(?, :, ?),
    '>>'(?, :, ?, ?),
    '>>'(?, :, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?, ?, ?),
    '/'(?, 0),
    '/'(?, 1, ?),
    '/'(?, 2, ?, ?),
    '/'(?, 3, ?, ?, ?),
    '/'(?, 4, ?, ?, ?, ?),
    '/'(?, 5, ?, ?, ?, ?, ?),
    '/'(?, 6, ?, ?, ?, ?, ?, ?),
    '/'(?, 7, ?, ?, ?, ?, ?, ?, ?).

%! >>(+Parameters, :Body): Calls a fresh copy of the lambda Parameters>>Body with no arguments.
'>>'(Parameters, Body) :-
    fresh_lambda(Parameters, Body, Formals, Goal),
    apply_lambda(Formals, [], Goal, Parameters>>Body).

%! >>(+Parameters, :Body, ?A1): Calls a fresh copy of the lambda with one argument.
'>>'(Parameters, Body, A1) :-
    fresh_lambda(Parameters, Body, Formals, Goal),
    (   Formals = [P1|Extra], Extra == []
    ->  P1 = A1,
        call(Goal)
    ;   apply_lambda(Formals, [A1], Goal, Parameters>>Body)
    ).

%! >>(+Parameters, :Body, ?A1, ?A2): Calls a fresh copy of the lambda with two arguments.
'>>'(Parameters, Body, A1, A2) :-
    fresh_lambda(Parameters, Body, Formals, Goal),
    (   Formals = [P1, P2|Extra], Extra == []
    ->  P1 = A1, P2 = A2,
        call(Goal)
    ;   apply_lambda(Formals, [A1, A2], Goal, Parameters>>Body)
    ).

%! >>(+Parameters, :Body, ?A1, ?A2, ?A3): Calls a fresh copy of the lambda with three arguments.
'>>'(Parameters, Body, A1, A2, A3) :-
    fresh_lambda(Parameters, Body, Formals, Goal),
    (   Formals = [P1, P2, P3|Extra], Extra == []
    ->  P1 = A1, P2 = A2, P3 = A3,
        call(Goal)
    ;   apply_lambda(Formals, [A1, A2, A3], Goal, Parameters>>Body)
    ).

%! >>(+Parameters, :Body, ?A1, ?A2, ?A3, ?A4): Calls a fresh copy of the lambda with four arguments.
'>>'(Parameters, Body, A1, A2, A3, A4) :-
    fresh_lambda(Parameters, Body, Formals, Goal),
    apply_lambda(Formals, [A1, A2, A3, A4], Goal, Parameters>>Body).

%! >>(+Parameters, :Body, ?A1, ?A2, ?A3, ?A4, ?A5): Calls a fresh copy of the lambda with five arguments.
'>>'(Parameters, Body, A1, A2, A3, A4, A5) :-
    fresh_lambda(Parameters, Body, Formals, Goal),
    apply_lambda(Formals, [A1, A2, A3, A4, A5], Goal, Parameters>>Body).

%! >>(+Parameters, :Body, ?A1, ?A2, ?A3, ?A4, ?A5, ?A6): Calls a fresh copy of the lambda with six arguments.
'>>'(Parameters, Body, A1, A2, A3, A4, A5, A6) :-
    fresh_lambda(Parameters, Body, Formals, Goal),
    apply_lambda(Formals, [A1, A2, A3, A4, A5, A6], Goal, Parameters>>Body).

%! >>(+Parameters, :Body, ?A1, ?A2, ?A3, ?A4, ?A5, ?A6, ?A7): Calls a fresh copy of the lambda with seven arguments.
'>>'(Parameters, Body, A1, A2, A3, A4, A5, A6, A7) :-
    fresh_lambda(Parameters, Body, Formals, Goal),
    apply_lambda(Formals, [A1, A2, A3, A4, A5, A6, A7], Goal, Parameters>>Body).

%! /(+Free, :Goal): Calls a copy of Goal that shares only the variables in Free, with no arguments.
'/'(Free, Goal) :-
    copy_sharing(Free, Goal, Copy),
    call(Copy).

%! /(+Free, :Goal, ?A1): Calls a copy of Goal that shares only the variables in Free, with one argument.
'/'(Free, Goal, A1) :-
    copy_sharing(Free, Goal, Copy),
    call(Copy, A1).

%! /(+Free, :Goal, ?A1, ?A2): Calls a copy of Goal that shares only the variables in Free, with two arguments.
'/'(Free, Goal, A1, A2) :-
    copy_sharing(Free, Goal, Copy),
    call(Copy, A1, A2).

%! /(+Free, :Goal, ?A1, ?A2, ?A3): Calls a copy of Goal that shares only the variables in Free, with three arguments.
'/'(Free, Goal, A1, A2, A3) :-
    copy_sharing(Free, Goal, Copy),
    call(Copy, A1, A2, A3).

%! /(+Free, :Goal, ?A1, ?A2, ?A3, ?A4): Calls a copy of Goal that shares only the variables in Free, with four arguments.
'/'(Free, Goal, A1, A2, A3, A4) :-
    copy_sharing(Free, Goal, Copy),
    call(Copy, A1, A2, A3, A4).

%! /(+Free, :Goal, ?A1, ?A2, ?A3, ?A4, ?A5): Calls a copy of Goal that shares only the variables in Free, with five arguments.
'/'(Free, Goal, A1, A2, A3, A4, A5) :-
    copy_sharing(Free, Goal, Copy),
    call(Copy, A1, A2, A3, A4, A5).

%! /(+Free, :Goal, ?A1, ?A2, ?A3, ?A4, ?A5, ?A6): Calls a copy of Goal that shares only the variables in Free, with six arguments.
'/'(Free, Goal, A1, A2, A3, A4, A5, A6) :-
    copy_sharing(Free, Goal, Copy),
    call(Copy, A1, A2, A3, A4, A5, A6).

%! /(+Free, :Goal, ?A1, ?A2, ?A3, ?A4, ?A5, ?A6, ?A7): Calls a copy of Goal that shares only the variables in Free, with seven arguments.
'/'(Free, Goal, A1, A2, A3, A4, A5, A6, A7) :-
    copy_sharing(Free, Goal, Copy),
    call(Copy, A1, A2, A3, A4, A5, A6, A7).

%! is_lambda(@Term): Term is a well-formed lambda expression.
is_lambda(Term) :-
    nonvar(Term),
    Term = Parameters>>Body,
    nonvar(Parameters),
    (   Parameters = Free/Formals
    ->  is_free_term(Free)
    ;   Formals = Parameters
    ),
    is_list(Formals),
    ( var(Body) -> true ; callable(Body) ).

fresh_lambda(Parameters, Body, Formals, Goal) :-
    (   var(Parameters)
    ->  instantiation_error(Parameters)
    ;   Parameters = Free/List
    ->  copy_sharing(Free, List-Body, Formals-Goal)
    ;   copy_term_nat(Parameters-Body, Formals-Goal)
    ).

copy_sharing(Free, Term, Copy) :-
    (   is_free_term(Free)
    ->  copy_term_nat(Free-Term, Free-Copy)
    ;   var(Free)
    ->  instantiation_error(Free)
    ;   type_error(lambda_free, Free)
    ).

is_free_term(Free) :-
    nonvar(Free),
    ( Free = {_} -> true ; Free == {} ).

% Arguments beyond the parameters are passed on to the body.
apply_lambda(Formals, Arguments, Goal, Lambda) :-
    must_be(list, Formals),
    length(Formals, Count),
    length(Actuals, Count),
    (   append(Actuals, Extra, Arguments)
    ->  Formals = Actuals,
        Call =.. [call, Goal|Extra],
        call(Call)
    ;   domain_error(lambda_parameters, Lambda)
    ).
