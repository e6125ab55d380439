:- module(option,
          [ merge_options/3, meta_options/3, option/2, option/3, select_option/3,
            select_option/4
          ]).

% An option is written Name(Value) or Name = Value.

:- meta_predicate meta_options(1, :, -).

%! option(?Option, +Options): Option unifies with the first option of its name in Options.
option(Option, Options) :-
    find(Option, Options, Found, _),
    Option = Found.

%! option(?Option, +Options, +Default): As option/2, but the value is Default if Options lacks the name.
option(Option, Options, Default) :- select_option(Option, Options, _, Default).

%! select_option(?Option, +Options, -Rest): As option/2, and Rest has the other options.
select_option(Option, Options, Rest) :-
    find(Option, Options, Found, Others),
    Option = Found,
    Rest = Others.

%! select_option(?Option, +Options, -Rest, +Default): As option/3, and Rest has the other options.
select_option(Option, Options, Rest, Default) :-
    (   find(Option, Options, Found, Others)
    ->  Option = Found, Rest = Others
    ;   arg(1, Option, Default), Rest = Options
    ).

find(Option, Options, Found, Rest) :-
    functor(Option, Name, Arity),
    functor(Found, Name, Arity),
    must_be(list_or_partial_list, Options),
    (   selectchk(Found, Options, Rest)
    ->  true
    ;   Arity =:= 1,
        arg(1, Found, Value),
        selectchk(Name = Value, Options, Rest)
    ).

%! merge_options(+New, +Old, -Merged): Merged has the options of New, and those of Old that New does not name.
merge_options(New, Old, Merged) :-
    maplist(canonical, New, Preferred),
    maplist(canonical, Old, Defaults),
    (   Preferred == [] -> Merged = Defaults
    ;   Defaults == [] -> Merged = Preferred
    ;   exclude(named_in(Preferred), Defaults, Kept),
        append(Preferred, Kept, All),
        sort(All, Merged)
    ).

canonical(Option, Canonical) :-
    ( Option = (Name = Value) -> Canonical =.. [Name, Value] ; Canonical = Option ).

named_in(Options, Option) :-
    functor(Option, Name, Arity),
    functor(Pattern, Name, Arity),
    \+ \+ memberchk(Pattern, Options).

%! meta_options(:IsMeta, :Options, -Qualified): Adds the caller's module to the value of each option whose name passes IsMeta.
meta_options(IsMeta, Options, Qualified) :-
    strip_module(Options, Module, Plain),
    maplist(qualify(IsMeta, Module), Plain, Qualified).

qualify(IsMeta, Module, Option, Qualified) :-
    (   Option = (Name = Value), call(IsMeta, Name)
    ->  Qualified = (Name = Module:Value)
    ;   Option =.. [Name, Value], call(IsMeta, Name)
    ->  Qualified =.. [Name, Module:Value]
    ;   Qualified = Option
    ).
