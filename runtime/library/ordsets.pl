:- module(ordsets,
          [ is_ordset/1, list_to_ord_set/2, ord_add_element/3, ord_del_element/3,
            ord_disjoint/2, ord_empty/1, ord_intersect/2, ord_intersect/3,
            ord_intersection/2, ord_intersection/3, ord_intersection/4,
            ord_memberchk/2, ord_selectchk/3, ord_seteq/2, ord_subset/2,
            ord_subtract/3, ord_symdiff/3, ord_union/2, ord_union/3, ord_union/4
          ]).

%! is_ordset(@Term): Term is a list that strictly ascends in the standard order of terms.
is_ordset(Term) :-
    is_list(Term),
    ( Term = [X|Xs] -> ascends(Xs, X) ; true ).

ascends([], _).
ascends([X|Xs], Previous) :- Previous @< X, ascends(Xs, X).

%! ord_empty(?Set): Set has no elements.
ord_empty([]).

%! ord_seteq(+Xs, +Ys): Xs and Ys have the same elements.
ord_seteq(Xs, Ys) :- Xs == Ys.

%! list_to_ord_set(+List, -Set): Set is List sorted, without duplicates.
list_to_ord_set(List, Set) :- sort(List, Set).

%! ord_memberchk(+Element, +Set): Set has an element identical to Element.
ord_memberchk(X, [Y|Ys]) :-
    compare(Order, X, Y),
    ( Order == (>) -> ord_memberchk(X, Ys) ; Order == (=) ).

%! ord_add_element(+Set, +Element, -NewSet): NewSet is Set with Element.
ord_add_element(Set, X, NewSet) :- ord_union(Set, [X], NewSet).

%! ord_del_element(+Set, +Element, -NewSet): NewSet is Set without Element.
ord_del_element(Set, X, NewSet) :- ord_subtract(Set, [X], NewSet).

%! ord_selectchk(+Element, ?Set, ?Rest): Set is Rest with Element added.
ord_selectchk(X, Set, Rest) :-
    (   is_list(Set)
    ->  ord_memberchk(X, Set),
        ord_del_element(Set, X, Rest)
    ;   \+ ord_memberchk(X, Rest),
        ord_add_element(Rest, X, Set)
    ).

%! ord_intersect(+Xs, +Ys): Xs and Ys have an element in common.
ord_intersect([X|Xs], [Y|Ys]) :-
    compare(Order, X, Y),
    (   Order == (<) -> ord_intersect(Xs, [Y|Ys])
    ;   Order == (>) -> ord_intersect([X|Xs], Ys)
    ;   true
    ).

%! ord_disjoint(+Xs, +Ys): Xs and Ys have no element in common.
ord_disjoint(Xs, Ys) :- \+ ord_intersect(Xs, Ys).

%! ord_subset(+Xs, +Ys): Every element of Xs is in Ys.
ord_subset([], _).
ord_subset([X|Xs], [Y|Ys]) :-
    compare(Order, X, Y),
    (   Order == (>) -> ord_subset([X|Xs], Ys)
    ;   Order == (=), ord_subset(Xs, Ys)
    ).

%! ord_intersect(+Xs, +Ys, -Common): The older name of ord_intersection/3.
ord_intersect(Xs, Ys, Common) :- ord_intersection(Xs, Ys, Common).

%! ord_intersection(+Sets, -Common): Common has the elements that are in all of Sets.
ord_intersection([], []).
ord_intersection([Set|Sets], Common) :- foldl(ord_intersection, Sets, Set, Common).

%! ord_intersection(+Xs, +Ys, -Common): Common has the elements that are in both Xs and Ys.
ord_intersection([], _, []).
ord_intersection([X|Xs], Ys, Common) :- common(Ys, X, Xs, Common).

common([], _, _, []).
common([Y|Ys], X, Xs, Common) :-
    compare(Order, X, Y),
    (   Order == (<) -> common(Xs, Y, Ys, Common)
    ;   Order == (>) -> common(Ys, X, Xs, Common)
    ;   Common = [X|Rest], ord_intersection(Xs, Ys, Rest)
    ).

%! ord_intersection(+Xs, +Ys, -Common, -Others): Common is the intersection, and Others is the rest of Ys.
ord_intersection(Xs, Ys, Common, Others) :-
    ord_intersection(Xs, Ys, Common),
    ord_subtract(Ys, Xs, Others).

%! ord_subtract(+Xs, +Ys, -Rest): Rest has the elements of Xs that are not in Ys.
ord_subtract([], _, []).
ord_subtract([X|Xs], Ys, Rest) :- without(Ys, X, Xs, Rest).

without([], X, Xs, [X|Xs]).
without([Y|Ys], X, Xs, Rest) :-
    compare(Order, X, Y),
    (   Order == (<) -> Rest = [X|More], ord_subtract(Xs, [Y|Ys], More)
    ;   Order == (>) -> without(Ys, X, Xs, Rest)
    ;   ord_subtract(Xs, Ys, Rest)
    ).

%! ord_union(+Sets, -Union): Union has the elements that are in any of Sets.
ord_union(Sets, Union) :-
    append(Sets, All),
    sort(All, Union).

%! ord_union(+Xs, +Ys, -Union): Union has the elements that are in Xs or Ys.
ord_union([], Ys, Ys).
ord_union([X|Xs], Ys, Union) :- merged(Ys, X, Xs, Union).

merged([], X, Xs, [X|Xs]).
merged([Y|Ys], X, Xs, Union) :-
    compare(Order, X, Y),
    (   Order == (<) -> Union = [X|Rest], merged(Xs, Y, Ys, Rest)
    ;   Order == (>) -> Union = [Y|Rest], merged(Ys, X, Xs, Rest)
    ;   Union = [X|Rest], ord_union(Xs, Ys, Rest)
    ).

%! ord_union(+Xs, +Ys, -Union, -New): Union is the union, and New has the elements of Ys that are not in Xs.
ord_union(Xs, Ys, Union, New) :-
    ord_union(Xs, Ys, Union),
    ord_subtract(Ys, Xs, New).

%! ord_symdiff(+Xs, +Ys, -Difference): Difference has the elements that are in just one of Xs and Ys.
ord_symdiff(Xs, Ys, Difference) :-
    ord_subtract(Xs, Ys, OnlyXs),
    ord_subtract(Ys, Xs, OnlyYs),
    ord_union(OnlyXs, OnlyYs, Difference).
