:- module(aggregate,
          [ aggregate/3, aggregate/4, aggregate_all/3, aggregate_all/4, foreach/2,
            free_variables/4
          ]).

% Answers are collected and then reduced. A running total would need
% nb_setarg/3, an effect, which would keep the goal on one thread.

:- meta_predicate
    aggregate(?, ^, -),
    aggregate(?, ?, ^, -),
    aggregate_all(?, 0, -),
    aggregate_all(?, ?, 0, -),
    foreach(0, 0).

%! aggregate_all(+Spec, :Goal, -Result): Reduces all answers of Goal by count, sum(X), max(X), min(X), max(X, W), min(X, W), bag(X), set(X), or a compound of these.
aggregate_all(Spec, Goal, Result) :-
    plan(Spec, Template, Reducer),
    findall(Template, Goal, Items),
    reduce(Reducer, Items, Result).

%! aggregate_all(+Spec, ?Discriminator, :Goal, -Result): As aggregate_all/3, over the answers that differ in Discriminator or Spec.
aggregate_all(Spec, Discriminator, Goal, Result) :-
    plan(Spec, Template, Reducer),
    findall(Discriminator-Template, Goal, Pairs),
    sort(Pairs, Distinct),
    pairs_values(Distinct, Items),
    reduce(Reducer, Items, Result).

%! aggregate(+Spec, :Goal, -Result): As aggregate_all/3, but gives a result for each binding of the free variables, as bagof/3 does.
aggregate(Spec, Goal, Result) :-
    plan(Spec, Template, Reducer),
    bagof(Template, Goal, Items),
    reduce(Reducer, Items, Result).

%! aggregate(+Spec, ?Discriminator, :Goal, -Result): As aggregate/3, over the answers that differ in Discriminator or Spec.
aggregate(Spec, Discriminator, Goal, Result) :-
    plan(Spec, Template, Reducer),
    setof(Discriminator-Template, Goal, Pairs),
    pairs_values(Pairs, Items),
    reduce(Reducer, Items, Result).

% plan(+Spec, -Template, -Reducer): what to keep of each answer, and what to do with the list.
plan(Spec, Template, Reducer) :-
    (   var(Spec)
    ->  instantiation_error(Spec)
    ;   operation(Spec, Template, Reducer)
    ->  true
    ;   compound(Spec)
    ->  Spec =.. [Name|Specs],
        maplist(plan, Specs, Template, Reducers),
        Reducer = each(Name, Reducers)
    ;   domain_error(aggregate_template, Spec)
    ).

operation(count, 1, count).
operation(sum(X), X, sum).
operation(max(X), X, max).
operation(min(X), X, min).
operation(max(X, Witness), X-Witness, max_witness).
operation(min(X, Witness), X-Witness, min_witness).
operation(bag(X), X, bag).
operation(set(X), X, set).

reduce(count, Items, Count) :- length(Items, Length), Count = Length.
reduce(sum, Items, Sum) :- sum_list(Items, Sum).
reduce(max, [X|Xs], Max) :- First is X, max_list([First|Xs], Max).
reduce(min, [X|Xs], Min) :- First is X, min_list([First|Xs], Min).
reduce(max_witness, Pairs, max(X, Witness)) :- extreme(Pairs, >, X-Witness).
reduce(min_witness, Pairs, min(X, Witness)) :- extreme(Pairs, <, X-Witness).
reduce(bag, Items, Items).
reduce(set, Items, Set) :- sort(Items, Set).
reduce(each(Name, Reducers), Rows, Result) :-
    reduce_columns(Reducers, Rows, Results),
    Result =.. [Name|Results].

reduce_columns([], _, []).
reduce_columns([Reducer|Reducers], Rows, [Result|Results]) :-
    first_column(Rows, Column, Rest),
    reduce(Reducer, Column, Result),
    reduce_columns(Reducers, Rest, Results).

first_column([], [], []).
first_column([[X|Row]|Rows], [X|Xs], [Row|Rest]) :- first_column(Rows, Xs, Rest).

extreme([Expression-Witness|Pairs], Direction, Best) :-
    First is Expression,
    extreme(Pairs, Direction, First, Witness, Best).

extreme([], _, Value, Witness, Value-Witness).
extreme([Expression-W|Pairs], Direction, Value, Witness, Best) :-
    X is Expression,
    (   beats(Direction, X, Value)
    ->  extreme(Pairs, Direction, X, W, Best)
    ;   extreme(Pairs, Direction, Value, Witness, Best)
    ).

beats(>, X, Y) :- X > Y.
beats(<, X, Y) :- X < Y.

%! foreach(:Generator, :Goal): Calls the conjunction of Goal's instances, one for each answer of Generator.
foreach(Generator, Goal) :-
    term_variables(Generator, Generated),
    term_variables(Generated-Goal, All),
    append(Generated, Shared, All),
    findall(Generated, Generator, Answers),
    each_instance(Answers, Generated-Shared-Goal, Shared).

each_instance([], _, _).
each_instance([Answer|Answers], Pattern, Shared) :-
    copy_term_nat(Pattern, Answer-Shared-Goal),
    call(Goal),
    each_instance(Answers, Pattern, Shared).

%! free_variables(+Goal, +Template, +Known, -Free): Free has Known and the variables of Goal that Template and `^` do not bind.
free_variables(Goal, Template, Known, Free) :-
    '$free_variables'(Template-Known, Goal, _, _, Witness),
    term_variables(Witness, Found),
    append(Found, Known, Free).
