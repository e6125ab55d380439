:- module('$clauses', [clause_property/2, nth_clause/3]).

:- meta_predicate nth_clause(:, ?, ?).

%! nth_clause(:Head, ?Index, ?Reference): Reference is of the clause of Head's predicate with this number, from 1.
nth_clause(Qualified, Index, Reference) :-
    strip_module(Qualified, Context, Head),
    (   nonvar(Reference)
    ->  '$clause_place'(Reference, Module:Name/Arity, _, _),
        functor(Named, Name, Arity),
        ( var(Head), Module \== Context -> Head = Module:Named ; Head = Named )
    ;   Module = Context, functor(Head, Name, Arity)
    ),
    functor(General, Name, Arity),
    Search = call_nth(clause(Module:General, _, Found), Index),
    ( nonvar(Reference) -> once(( Search, Found == Reference )) ; call(Search), Reference = Found ).

%! clause_property(+Reference, ?Property): The clause is `erased` or a `fact`, or has a `predicate`, `module`, `file`, `source` or `line_count`.
clause_property(Reference, Property) :-
    (   '$clause_place'(Reference, Module:Indicator, File, Line)
    ->  ( clause(_, true, Reference) -> Kind = [fact] ; Kind = [] ),
        Common = [predicate(Module:Indicator), module(Module)|Kind],
        ( Line =:= 0 -> All = Common ; All = [file(File), source(File), line_count(Line)|Common] )
    ;   All = [erased]
    ),
    ( var(Property) -> member(Property, All) ; memberchk(Property, All) ).
