:- module(dif, [dif/2]).

% A pending constraint is differ(Woken, Variables, Values): the bindings that
% would make its two terms identical. Binding any variable that it watches
% marks it as woken, and posts what is left of it afresh.

%! dif(?X, ?Y): X and Y never become identical.
dif(X, Y) :-
    X \== Y,
    (   unifiable(X, Y, Unifier)
    ->  sides(Unifier, [], Variables, [], Values),
        include(var, Values, Aliases),
        term_variables(Variables-Aliases, Watched),
        maplist(watch(differ(_, Variables, Values)), Watched)
    ;   true
    ).

sides([], Variables, Variables, Values, Values).
sides([Variable = Value|Unifier], SeenVariables, Variables, SeenValues, Values) :-
    sides(Unifier, [Variable|SeenVariables], Variables, [Value|SeenValues], Values).

watch(Constraint, Variable) :-
    ( get_attr(Variable, dif, Old) -> drop_woken(Old, Others) ; Others = [] ),
    put_attr(Variable, dif, [Constraint|Others]).

drop_woken(Constraints, Rest) :-
    (   Constraints = [differ(Woken, _, _)|Others], nonvar(Woken)
    ->  drop_woken(Others, Rest)
    ;   Rest = Constraints
    ).

attr_unify_hook(Constraints, _) :-
    reverse(Constraints, Oldest),
    maplist(wake, Oldest).

wake(differ(Woken, Variables, Values)) :-
    ( var(Woken) -> Woken = true, dif(Variables, Values) ; true ).

attribute_goals(Variable) -->
    { get_attr(Variable, dif, Constraints), reverse(Constraints, Oldest) },
    foldl(residual(Variable), Oldest).

% Only its first variable reports a constraint, so that it appears once.
residual(Variable, differ(Woken, [First|Variables], Values)) -->
    (   { nonvar(Woken) ; First \== Variable }
    ->  []
    ;   { Values = [Value] }
    ->  [dif(First, Value)]
    ;   { Left =.. [f, First|Variables], Right =.. [f|Values] },
        [dif(Left, Right)]
    ).
