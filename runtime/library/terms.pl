:- module(terms,
          [ foldsubterms/4, foldsubterms/5, mapargs/3, mapsubterms/3,
            mapsubterms_var/3, same_functor/2, same_functor/3, same_functor/4,
            subsumes/2, subsumes_chk/2, term_size/2, term_subsumer/3, variant/2,
            copy_term/4, functor/4
          ]).

:- meta_predicate
    foldsubterms(3, +, +, -),
    foldsubterms(4, +, ?, +, -),
    mapargs(2, ?, ?),
    mapsubterms(2, +, -),
    mapsubterms_var(2, +, -).

%! variant(@X, @Y): X and Y differ only in the names of their variables.
variant(X, Y) :- X =@= Y.

%! subsumes_chk(@General, @Specific): The older name of subsumes_term/2.
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).

%! subsumes(?General, @Specific): Unifies General with Specific if that binds nothing in Specific.
subsumes(General, Specific) :-
    subsumes_term(General, Specific),
    General = Specific.

%! term_subsumer(+X, +Y, -General): General is the most specific term of which both X and Y are instances.
term_subsumer(X, Y, General) :-
    empty_assoc(Seen),
    generalise(X, Y, Result, Seen, _),
    General = Result.

generalise(X, Y, General, Before, After) :-
    (   X == Y
    ->  General = X, After = Before
    ;   compound(X), compound(Y), same_functor(X, Y)
    ->  compound_name_arguments(X, Name, Xs),
        compound_name_arguments(Y, Name, Ys),
        foldl(generalise, Xs, Ys, Arguments, Before, After),
        compound_name_arguments(General, Name, Arguments)
    ;   get_assoc(X-Y, Before, General)
    ->  After = Before
    ;   put_assoc(X-Y, Before, General, After)
    ).

%! same_functor(?X, ?Y): X and Y have the same name and arity.
same_functor(X, Y) :- same_functor(X, Y, _, _).

%! same_functor(?X, ?Y, ?Arity): X and Y have the same name, and both have Arity arguments.
same_functor(X, Y, Arity) :- same_functor(X, Y, _, Arity).

%! same_functor(?X, ?Y, ?Name, ?Arity): X and Y both have the given name and arity.
same_functor(X, Y, Name, Arity) :-
    (   nonvar(X)
    ->  functor(X, Name, Arity), functor(Y, Name, Arity)
    ;   functor(Y, Name, Arity), functor(X, Name, Arity)
    ).

%! mapargs(:Goal, ?X, ?Y): X and Y have the same functor, and Goal relates their corresponding arguments.
mapargs(Goal, X, Y) :-
    same_functor(X, Y),
    X =.. [_|Xs],
    Y =.. [_|Ys],
    maplist(Goal, Xs, Ys).

%! mapsubterms(:Goal, +Term, -Mapped): Replaces each outermost bound subterm for which call(Goal, Old, New) succeeds.
mapsubterms(Goal, Term, Mapped) :- foldsubterms(stateless(Goal), Term, Mapped, none, _).

stateless(Goal, Old, New, State, State) :- call(Goal, Old, New).

%! mapsubterms_var(:Goal, +Term, -Mapped): As mapsubterms/3, but also offers variables to Goal.
mapsubterms_var(Goal, Term, Mapped) :-
    (   call(Goal, Term, New)
    ->  Mapped = New
    ;   compound(Term)
    ->  mapargs(mapsubterms_var(Goal), Term, Mapped)
    ;   Mapped = Term
    ).

%! foldsubterms(:Goal, +Term, +Start, -End): Folds the outermost bound subterms for which call(Goal, Part, Before, After) succeeds.
foldsubterms(Goal, Term, Start, End) :- foldsubterms(unchanged(Goal), Term, _, Start, End).

unchanged(Goal, Part, Part, Before, After) :- call(Goal, Part, Before, After).

%! foldsubterms(:Goal, +Term, ?Mapped, +Start, -End): Combines mapsubterms/3 and foldsubterms/4, with call(Goal, Old, New, Before, After).
foldsubterms(Goal, Term, Mapped, Start, End) :-
    (   nonvar(Term), call(Goal, Term, Mapped, Start, End)
    ->  true
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, Olds),
        same_length(Olds, News),
        compound_name_arguments(Mapped, Name, News),
        foldl(foldsubterms(Goal), Olds, News, Start, End)
    ;   Mapped = Term, End = Start
    ).

%! term_size(@Term, -Cells): The cells of an acyclic term written out in full: one for each compound and each argument.
term_size(Term, Cells) :- must_be(acyclic, Term), add_cells(Term, 0, Cells).

add_cells(Term, Before, After) :-
    (   compound(Term)
    ->  compound_name_arguments(Term, _, Arguments), length(Arguments, Arity),
        Own is Before + Arity + 1,
        foldl(add_cells, Arguments, Own, After)
    ;   After = Before
    ).

%! copy_term(+Variables, +Term, -NewVariables, -Copy): Renames only the variables that occur in Variables.
copy_term(Variables, Term, NewVariables, Copy) :-
    term_variables(Variables, Renamed),
    term_variables(Renamed-Term, All),
    append(Renamed, Shared, All),
    copy_term_nat(Shared-Variables-Term, Shared-NewVariables-Copy).

%! functor(?Term, ?Name, ?Arity, ?Type): As functor/3, where Type is `atom`, `compound`, `callable` or `atomic`.
functor(Term, Name, Arity, Type) :-
    functor(Term, Name, Arity),
    (   nonvar(Type) -> must_be(oneof([atom, compound, callable, atomic]), Type), call(Type, Term)
    ;   compound(Term) -> Type = compound
    ;   atom(Term) -> Type = atom
    ;   Type = atomic
    ).
