:- module(dif, [dif/2]).

% A pending constraint is differ(Woken, Variables, Values, Later): the bindings
% that would make its two terms identical. Binding any variable that it watches
% marks it as woken, and posts what is left of it afresh.
%
% So that this stays cheap, a long one is cut into batches Variables-Values.
% Those in Later matter only once all before them have become identical. Their
% variables hold among(Term), which leads copy_term/3 to the constraint.

%! dif(?X, ?Y): X and Y never become identical.
dif(X, Y) :- post(X, Y, []).

post(X, Y, Later) :-
    (   X == Y
    ->  Later = [Variables-Values|Rest],
        post(Variables, Values, Rest)
    ;   unifiable(X, Y, Unifier)
    ->  sides(Unifier, [], Variables, [], Values),
        suspend(Variables, Values, Later)
    ;   true
    ).

sides([], Variables, Variables, Values, Values).
sides([Variable = Value|Unifier], SeenVariables, Variables, SeenValues, Values) :-
    sides(Unifier, [Variable|SeenVariables], Variables, [Value|SeenValues], Values).

suspend(Variables, Values, Later) :-
    (   Variables = [_, _|_], length(Variables, Count), Count > 32
    ->  watch_all(Variables, Values, among(Variables-Values)),
        batches(Variables, Values, [FirstVariables-FirstValues|Rest], Later),
        suspend(FirstVariables, FirstValues, Rest)
    ;   watch_all(Variables, Values, differ(_, Variables, Values, Later))
    ).

batches(Variables, Values, [FrontVariables-FrontValues|Batches], Later) :-
    length(Front, 16),
    (   append(Front, [Next|BackVariables], Variables)
    ->  FrontVariables = Front,
        same_length(Front, FrontValues),
        append(FrontValues, BackValues, Values),
        batches([Next|BackVariables], BackValues, Batches, Later)
    ;   FrontVariables = Variables, FrontValues = Values, Batches = Later
    ).

watch_all(Variables, Values, Constraint) :-
    include(var, Values, Aliases),
    term_variables(Variables-Aliases, Watched),
    maplist(watch(Constraint), Watched).

watch(Constraint, Variable) :-
    ( get_attr(Variable, dif, Old) -> drop_woken(Old, Others) ; Others = [] ),
    put_attr(Variable, dif, [Constraint|Others]).

drop_woken(Constraints, Rest) :-
    (   Constraints = [differ(Woken, _, _, _)|Others], nonvar(Woken)
    ->  drop_woken(Others, Rest)
    ;   Rest = Constraints
    ).

attr_unify_hook(Constraints, _) :-
    reverse(Constraints, Oldest),
    maplist(wake, Oldest).

wake(among(_)).
wake(differ(Woken, Variables, Values, Later)) :-
    ( var(Woken) -> Woken = true, post(Variables, Values, Later) ; true ).

attribute_goals(Variable) -->
    { get_attr(Variable, dif, Constraints), reverse(Constraints, Oldest) },
    foldl(residual(Variable), Oldest).

% Only its first variable reports a constraint, so that it appears once.
residual(Variable, Constraint) -->
    (   { Constraint = differ(Woken, Variables, Values, Later), var(Woken),
          Variables = [First|_], First == Variable,
          pairs_keys_values([Variables-Values|Later], Lefts, Rights),
          unifiable(Lefts, Rights, Unifier),
          sides(Unifier, [], AllVariables, [], AllValues)
        }
    ->  ( { Later == [] } -> goal(Variables, Values) ; goal(AllVariables, AllValues) )
    ;   []
    ).

goal(Variables, Values) -->
    (   { Variables = [Variable], Values = [Value] }
    ->  [dif(Variable, Value)]
    ;   { Left =.. [f|Variables], Right =.. [f|Values] },
        [dif(Left, Right)]
    ).
