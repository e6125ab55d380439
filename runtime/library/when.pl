:- module(when, [when/2]).

% A suspension is waiting(Woken, Watched, Condition, Goal). Binding any watched
% variable marks it as woken, and tests the condition afresh.

:- meta_predicate when(+, 0).

%! when(+Condition, :Goal): Calls Goal as soon as Condition holds: nonvar(X), ground(X), ?=(X, Y), or these joined by , and ;.
when(Condition, Goal) :-
    check(Condition),
    attempt(Condition, Goal).

check(Condition) :- var(Condition), !, instantiation_error(Condition).
check(nonvar(_)) :- !.
check(ground(_)) :- !.
check(?=(_, _)) :- !.
check((A, B)) :- !, check(A), check(B).
check((A ; B)) :- !, check(A), check(B).
check(Condition) :- domain_error(when_condition, Condition).

attempt(Condition, Goal) :-
    (   unmet(Condition, Remaining, Blockers)
    ->  term_variables(Blockers, Watched),
        maplist(watch(waiting(_, Watched, Remaining, Goal)), Watched)
    ;   call(Goal)
    ).

% unmet(+Condition, -Remaining, -Blockers): Condition cannot hold until a
% variable in Blockers is bound. In ground(X, Parts), all of X but Parts is
% known to be ground.
unmet(nonvar(X), nonvar(X), X) :- var(X).
unmet(ground(X), Remaining, First) :- unmet(ground(X, [X]), Remaining, First).
unmet(ground(X, [Part|Parts]), Remaining, First) :-
    (   term_variables(Part, [Variable|Variables])
    ->  append([Variable|Variables], Parts, Open),
        Remaining = ground(X, Open), First = Variable
    ;   unmet(ground(X, Parts), Remaining, First)
    ).
unmet(?=(X, Y), ?=(X, Y), Unifier) :- X \== Y, unifiable(X, Y, Unifier).
unmet((A, B), Remaining, Blockers) :-
    (   unmet(A, RestOfA, Blockers)
    ->  Remaining = (RestOfA, B)
    ;   unmet(B, Remaining, Blockers)
    ).
unmet((A ; B), (RestOfA ; RestOfB), BlockersOfA-BlockersOfB) :-
    unmet(A, RestOfA, BlockersOfA),
    unmet(B, RestOfB, BlockersOfB).

watch(Suspension, Variable) :-
    ( get_attr(Variable, when, Old) -> drop_woken(Old, Others) ; Others = [] ),
    put_attr(Variable, when, [Suspension|Others]).

drop_woken(Suspensions, Rest) :-
    (   Suspensions = [waiting(Woken, _, _, _)|Others], nonvar(Woken)
    ->  drop_woken(Others, Rest)
    ;   Rest = Suspensions
    ).

attr_unify_hook(Suspensions, _) :-
    reverse(Suspensions, Oldest),
    maplist(wake, Oldest).

wake(waiting(Woken, _, Condition, Goal)) :-
    ( var(Woken) -> Woken = true, attempt(Condition, Goal) ; true ).

attribute_goals(Variable) -->
    { get_attr(Variable, when, Suspensions), reverse(Suspensions, Oldest) },
    foldl(residual(Variable), Oldest).

% Only its first variable reports a suspension, so that it appears once.
residual(Variable, waiting(Woken, [First|_], Condition, Goal)) -->
    (   { var(Woken), First == Variable }
    ->  { as_written(Condition, Written) }, [when(Written, Goal)]
    ;   []
    ).

as_written(ground(X, _), ground(X)) :- !.
as_written((A, B), (WrittenA, WrittenB)) :- !, as_written(A, WrittenA), as_written(B, WrittenB).
as_written((A ; B), (WrittenA ; WrittenB)) :- !, as_written(A, WrittenA), as_written(B, WrittenB).
as_written(Condition, Condition).
