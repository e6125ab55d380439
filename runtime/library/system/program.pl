:- module('$program', [
    current_predicate/1, current_predicate/2, predicate_property/2,
    current_module/1, module_property/2, current_arithmetic_function/1, '$foreign_clause'/3
]).

:- meta_predicate current_predicate(:), current_predicate(?, :), predicate_property(:, ?).

%! current_predicate(:Indicator): Name/Arity is one of the program's own predicates.
current_predicate(Qualified) :-
    split(Qualified, Outer, Indicator),
    (   indicator(Indicator, Outer, Module, Name, Arity),
        ( var(Name) ; atom(Name) ),
        ( var(Arity) ; integer(Arity), Arity >= 0 )
    ->  '$predicates'(Module, Name, Arity, Found),
        one_of(Found, Module:Name/Arity),
        ( nonvar(Indicator), Indicator = _//Visible -> Arity >= 2, Visible is Arity - 2 ; true )
    ;   throw(error(type_error(predicate_indicator, Indicator), context(system:current_predicate/1, _)))
    ).

indicator(Qualified/Arity, Outer, Module, Name, Arity) :- !,
    ( nonvar(Qualified), Qualified = Module:Name -> true ; Module = Outer, Name = Qualified ).
indicator(Qualified//Visible, Outer, Module, Name, Arity) :-
    ( integer(Visible) -> Arity is Visible + 2 ; var(Visible) ),
    indicator(Qualified/Arity, Outer, Module, Name, Arity).

% As strip_module/3, but the module may be unbound.
split(Qualified, Module, Plain) :-
    strip_module(Qualified, Outer, Inner),
    ( nonvar(Inner), Inner = Module:Plain, var(Module) -> true ; Module = Outer, Plain = Inner ).

one_of([First|Rest], Item) :- one_of(Rest, First, Item).

one_of(_, Item, Item).
one_of([Next|Rest], _, Item) :- one_of(Rest, Next, Item).

%! current_predicate(?Name, :Head): Head is the most general call of one of the program's own predicates.
current_predicate(Name, Qualified) :-
    split(Qualified, Module, Head),
    ( var(Head) -> true ; functor(Head, Name, Arity) ),
    current_predicate(Module:Name/Arity),
    functor(Head, Name, Arity).

%! predicate_property(:Head, ?Property): Head's predicate is `defined`, `dynamic`, `built_in`, has `number_of_clauses(N)`, and so on.
predicate_property(Qualified, Property) :-
    split(Qualified, Module, Head),
    (   nonvar(Module), nonvar(Head) -> callable(Head)
    ;   current_predicate(_, Module:Head)
    ;   var(Head), nonvar(Property), ( Property = built_in ; Property = system ),
        ( Module = system -> true ; true ),
        '$provided'(Indicators), one_of(Indicators, Name/Arity), functor(Head, Name, Arity),
        \+ current_predicate(Module:Name/Arity)
    ),
    '$properties'(Module, Head, Properties),
    ( var(Property) -> one_of(Properties, Property) ; one_of(Properties, Property) -> true ).

%! current_module(?Module): Module is loaded, or has been named.
current_module(Module) :-
    '$modules'(Found),
    sort(Found, Modules),
    ( var(Module) -> one_of(Modules, Module) ; one_of(Modules, Module) -> true ).

%! module_property(?Module, ?Property): Module has `exports(Indicators)`, or came from `file(Path)`.
module_property(Module, Property) :-
    current_module(Module),
    (   Property = exports(Exports), '$exports'(Module, Exports)
    ;   Property = file(Path), source_file(Path), '$source_module'(Path, Module)
    ).

%! current_arithmetic_function(?Head): Head is the most general form of a function that is/2 evaluates.
current_arithmetic_function(Qualified) :-
    strip_module(Qualified, _, Head),
    '$evaluables'(Functions),
    (   var(Head)
    ->  one_of(Functions, Name/Arity), functor(Head, Name, Arity)
    ;   functor(Head, Name, Arity), memberchk(Name/Arity, Functions)
    ).

% clause/2 on a predicate of another module: its goals must still mean what they mean there.
'$foreign_clause'(Module, Head, Body) :-
    clause(Module:Head, Own),
    qualified(Own, Module, Qualified),
    Body = Qualified.

qualified(Goal, Module, Qualified) :-
    (   Goal =.. [Name, Left, Right], one_of([',', ;, ->, *->], Name)
    ->  qualified(Left, Module, First), qualified(Right, Module, Second),
        Qualified =.. [Name, First, Second]
    ;   (   Goal = _:_
        ;   predicate_property(Module:Goal, built_in), Goal \= call(_),
            \+ predicate_property(Module:Goal, meta_predicate(_))
        )
    ->  Qualified = Goal
    ;   Qualified = Module:Goal
    ).
