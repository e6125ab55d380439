:- module(freeze, [freeze/2, frozen/2]).

% The attribute is a goal, or both(Earlier, Later). Goals are module-qualified,
% so the two cannot be confused.

:- meta_predicate freeze(?, 0).

%! freeze(?Variable, :Goal): Calls Goal as soon as Variable is bound.
freeze(Variable, Goal) :-
    ( var(Variable) -> suspend(Variable, Goal) ; call(Goal) ).

suspend(Variable, Goals) :-
    (   get_attr(Variable, freeze, Earlier)
    ->  put_attr(Variable, freeze, both(Earlier, Goals))
    ;   put_attr(Variable, freeze, Goals)
    ).

attr_unify_hook(Goals, Value) :-
    ( var(Value) -> suspend(Value, Goals) ; resume(Goals) ).

resume(both(Earlier, Later)) :- !, resume(Earlier), resume(Later).
resume(Goal) :- call(Goal).

attribute_goals(Variable) -->
    { get_attr(Variable, freeze, Goals) },
    residuals(Goals, Variable).

residuals(both(Earlier, Later), Variable) --> !,
    residuals(Earlier, Variable),
    residuals(Later, Variable).
residuals(Goal, Variable) --> [freeze(Variable, Goal)].

%! frozen(@Term, -Goal): Goal is the conjunction of the goals that wait on the variables of Term, or true.
frozen(Term, Goal) :-
    term_attvars(Term, Variables),
    copy_term(Variables, Copies, Goals),
    Copies = Variables,
    conjunction(Goals, Goal).

conjunction([], true).
conjunction([Goal|Goals], Conjunction) :-
    (   Goals == []
    ->  Conjunction = Goal
    ;   Conjunction = (Goal, Rest),
        conjunction(Goals, Rest)
    ).
