:- module(nb_set, [add_nb_set/2, add_nb_set/3, empty_nb_set/1, gen_nb_set/2, nb_set_to_list/2, size_nb_set/2]).

% nb_set(Buckets, Size): a hash table of lists, which doubles when it is full.

%! empty_nb_set(?Set): Set is an empty set that backtracking does not change.
empty_nb_set(Set) :- ( var(Set) -> buckets(8, Buckets), Set = nb_set(Buckets, 0) ; Set = nb_set(_, 0) ).

buckets(Count, Buckets) :- length(Lists, Count), maplist(=([]), Lists), Buckets =.. [buckets|Lists].

%! add_nb_set(+Term, +Set): Adds a copy of Term, unless Set has a variant of it.
add_nb_set(Term, Set) :- add_nb_set(Term, Set, _).

%! add_nb_set(+Term, +Set, ?IsNew): As add_nb_set/2, and IsNew says whether it was added. With `false` it only tests.
add_nb_set(Term, Set, IsNew) :-
    Set = nb_set(Buckets, Size),
    bucket(Term, Buckets, Index, Terms),
    (   member(Old, Terms), Old =@= Term
    ->  IsNew = false
    ;   IsNew = true,
        nb_setarg(Index, Buckets, [Term|Terms]),
        Larger is Size + 1,
        nb_setarg(2, Set, Larger),
        ( functor(Buckets, _, Larger) -> grow(Set) ; true )
    ).

bucket(Term, Buckets, Index, Terms) :-
    (   ground(Term) -> term_hash(Term, Hash)
    ;   copy_term_nat(Term, Copy), numbervars(Copy, 0, _), term_hash(Copy, Hash)
    ),
    functor(Buckets, _, Count),
    Index is Hash mod Count + 1,
    arg(Index, Buckets, Terms).

grow(Set) :-
    Set = nb_set(Old, Size),
    Count is 2 * Size,
    buckets(Count, Empty),
    nb_setarg(1, Set, Empty),
    arg(1, Set, New),
    forall(( arg(_, Old, Moving), member(Term, Moving) ),
           ( bucket(Term, New, Index, Terms), nb_setarg(Index, New, [Term|Terms]) )).

%! nb_set_to_list(+Set, -List): The members, sorted.
nb_set_to_list(nb_set(Buckets, _), List) :- Buckets =.. [_|Lists], append(Lists, Terms), sort(Terms, List).

%! gen_nb_set(+Set, ?Term): Each member, in order.
gen_nb_set(Set, Term) :- nb_set_to_list(Set, List), member(Term, List).

%! size_nb_set(+Set, -Size): The number of members.
size_nb_set(nb_set(_, Size), Size).
