:- module(lists,
          [ append/2, append/3, clumped/2, delete/3, flatten/2, intersection/3,
            is_set/1, last/2, list_to_set/2, max_list/2, max_member/2,
            max_member/3, member/2, memberchk/2, min_list/2, min_member/2,
            min_member/3, nextto/3, nth0/3, nth0/4, nth1/3, nth1/4, numlist/3,
            permutation/2, prefix/2, proper_length/2, reverse/2, same_length/2,
            select/3, select/4, selectchk/3, selectchk/4, subseq/3, subset/2,
            subtract/3, sum_list/2, sumlist/2, union/3
          ]).

:- meta_predicate
    max_member(2, -, +),
    min_member(2, -, +).

%! member(?Element, ?List): Element is in List.
member(X, [Y|Ys]) :- member_(Ys, X, Y).

% Looking one element ahead leaves no choice point after the last.
member_(_, X, X).
member_([Y|Ys], X, _) :- member_(Ys, X, Y).

%! memberchk(?Element, ?List): Unifies Element with the first element of List that matches.
memberchk(X, List) :-
    (   List = [Y|Ys]
    ->  ( X = Y -> true ; memberchk(X, Ys) )
    ;   List \== [],
        '$raise'(error(type_error(list, List), _))
    ).

%! append(?Front, ?Back, ?List): List is Front followed by Back.
append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

%! append(+Lists, ?List): List is the concatenation of Lists.
append(Lists, List) :-
    must_be(list, Lists),
    concatenate(Lists, List).

concatenate([], []).
concatenate([Xs|Lists], All) :-
    append(Xs, Rest, All),
    concatenate(Lists, Rest).

%! prefix(?Prefix, ?List): List starts with Prefix.
prefix(Prefix, List) :- append(Prefix, _, List).

%! select(?Element, ?List, ?Rest): Rest is List without one occurrence of Element.
select(X, [Y|Ys], Rest) :- select_(Ys, Y, X, Rest).

select_(Ys, X, X, Ys).
select_([Z|Zs], Y, X, [Y|Rest]) :- select_(Zs, Z, X, Rest).

%! selectchk(?Element, ?List, ?Rest): Rest is List without the first element that unifies with Element.
selectchk(X, List, Rest) :-
    select(X, List, Found),
    !,
    Rest = Found.

%! select(?Old, ?OldList, ?New, ?NewList): NewList is OldList with one occurrence of Old replaced by New.
select(Old, Olds, New, News) :- replace(Olds, Old, New, News).

replace([Old|Xs], Old, New, [New|Xs]).
replace([X|Xs], Old, New, [X|Ys]) :- replace(Xs, Old, New, Ys).

%! selectchk(?Old, ?OldList, ?New, ?NewList): The first answer of select/4.
selectchk(Old, Olds, New, News) :- replace(Olds, Old, New, News), !.

%! nextto(?X, ?Y, ?List): Y comes directly after X in List.
nextto(X, Y, [X,Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

%! delete(+List, @Element, -Rest): Rest is List without the elements that unify with Element.
delete([], _, []).
delete([X|Xs], Unwanted, Rest) :-
    ( X \= Unwanted -> Rest = [X|Ys] ; Rest = Ys ),
    delete(Xs, Unwanted, Ys).

%! nth0(?Index, ?List, ?Element): Element is at Index in List, counting from 0.
nth0(Index, List, X) :- nth(Index, 0, List, X).

%! nth1(?Index, ?List, ?Element): Element is at Index in List, counting from 1.
nth1(Index, List, X) :- nth(Index, 1, List, X).

nth(Index, Base, List, X) :-
    (   var(Index)
    ->  List = [Y|Ys],
        each_index(Ys, Y, X, Base, Index)
    ;   integer(Index)
    ->  Skip is Index - Base,
        Skip >= 0,
        element_after(List, Skip, X)
    ;   type_error(integer, Index)
    ).

element_after([Y|Ys], Skip, X) :-
    (   Skip =:= 0
    ->  X = Y
    ;   Left is Skip - 1,
        element_after(Ys, Left, X)
    ).

each_index(_, X, X, Index, Index).
each_index([Y|Ys], _, X, Here, Index) :-
    Next is Here + 1,
    each_index(Ys, Y, X, Next, Index).

%! nth0(?Index, ?List, ?Element, ?Rest): As nth0/3, and Rest is List without that element.
nth0(Index, List, X, Rest) :-
    (   var(Index)
    ->  each_removal(List, X, Rest, 0, Index)
    ;   must_be(nonneg, Index),
        remove_after(List, Index, X, Rest)
    ).

%! nth1(?Index, ?List, ?Element, ?Rest): As nth1/3, and Rest is List without that element.
nth1(Index, List, X, Rest) :-
    (   var(Index)
    ->  each_removal(List, X, Rest, 1, Index)
    ;   must_be(positive_integer, Index),
        Skip is Index - 1,
        remove_after(List, Skip, X, Rest)
    ).

remove_after([Y|Ys], Skip, X, Rest) :-
    (   Skip =:= 0
    ->  X = Y, Rest = Ys
    ;   Rest = [Y|Zs],
        Left is Skip - 1,
        remove_after(Ys, Left, X, Zs)
    ).

each_removal([X|Xs], X, Xs, Index, Index).
each_removal([Y|Ys], X, [Y|Rest], Here, Index) :-
    Next is Here + 1,
    each_removal(Ys, X, Rest, Next, Index).

%! last(?List, ?Last): Last is the final element of List.
last([X|Xs], Last) :- last_(Xs, X, Last).

last_([], Last, Last).
last_([X|Xs], _, Last) :- last_(Xs, X, Last).

%! proper_length(@List, -Length): List is a proper list of Length elements.
proper_length(List, Length) :-
    '$skip_list'(Count, List, Tail),
    Tail == [],
    Length = Count.

%! same_length(?Xs, ?Ys): Xs and Ys are lists of equal length.
same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

%! reverse(?List, ?Reversed): Reversed has the elements of List in the opposite order.
reverse(List, Reversed) :-
    (   is_list(List)
    ->  true
    ;   same_length(List, Reversed)
    ),
    reverse_(List, [], Reversed).

reverse_([], Reversed, Reversed).
reverse_([X|Xs], Seen, Reversed) :- reverse_(Xs, [X|Seen], Reversed).

%! permutation(?Xs, ?Ys): Ys has the elements of Xs in some order.
permutation(Xs, Ys) :-
    '$skip_list'(XCount, Xs, XTail),
    '$skip_list'(YCount, Ys, YTail),
    (   nonvar(XTail), XTail \== [] -> type_error(list, Xs)
    ;   nonvar(YTail), YTail \== [] -> type_error(list, Ys)
    ;   XTail == [] -> length(Ys, XCount)
    ;   YTail == [] -> length(Xs, YCount)
    ;   length(Xs, Count), length(Ys, Count)
    ),
    arrange(Ys, Xs).

arrange([], []).
arrange([Y|Ys], Xs) :-
    select(Y, Xs, Rest),
    arrange(Ys, Rest).

%! flatten(+Nested, -Flat): Flat has the non-list leaves of Nested, from left to right.
flatten(Nested, Flat) :-
    leaves(Nested, Leaves, []),
    Flat = Leaves.

leaves(Term, Leaves, Tail) :-
    (   var(Term) -> Leaves = [Term|Tail]
    ;   Term == [] -> Leaves = Tail
    ;   Term = [X|Xs] -> leaves(X, Leaves, Middle), leaves(Xs, Middle, Tail)
    ;   Leaves = [Term|Tail]
    ).

%! clumped(+Items, -Pairs): Pairs has Item-Count for each run of identical items.
clumped([], []).
clumped([X|Xs], [X-Count|Pairs]) :-
    run_length(Xs, X, 1, Count, Rest),
    clumped(Rest, Pairs).

run_length(List, X, Seen, Count, Rest) :-
    (   List = [Y|Ys], X == Y
    ->  More is Seen + 1,
        run_length(Ys, X, More, Count, Rest)
    ;   Count = Seen, Rest = List
    ).

%! subseq(?List, ?Taken, ?Left): Taken and Left share out the elements of List, keeping their order.
subseq([], [], []).
subseq([X|Xs], [X|Taken], Left) :- subseq(Xs, Taken, Left).
subseq([X|Xs], Taken, [X|Left]) :- subseq(Xs, Taken, Left).

%! max_member(-Max, +List): Max is the last element of List in the standard order of terms.
max_member(Max, [X|Xs]) :- latest(Xs, X, Max).

latest([], Max, Max).
latest([X|Xs], Best, Max) :-
    ( X @> Best -> latest(Xs, X, Max) ; latest(Xs, Best, Max) ).

%! min_member(-Min, +List): Min is the first element of List in the standard order of terms.
min_member(Min, [X|Xs]) :- earliest(Xs, X, Min).

earliest([], Min, Min).
earliest([X|Xs], Best, Min) :-
    ( X @< Best -> earliest(Xs, X, Min) ; earliest(Xs, Best, Min) ).

%! max_member(:AtMost, -Max, +List): Max is the largest element of List, where AtMost compares like @=</2.
max_member(AtMost, Max, [X|Xs]) :- largest(Xs, AtMost, X, Max).

largest([], _, Max, Max).
largest([X|Xs], AtMost, Best, Max) :-
    ( call(AtMost, X, Best) -> Next = Best ; Next = X ),
    largest(Xs, AtMost, Next, Max).

%! min_member(:AtMost, -Min, +List): Min is the smallest element of List, where AtMost compares like @=</2.
min_member(AtMost, Min, [X|Xs]) :- smallest(Xs, AtMost, X, Min).

smallest([], _, Min, Min).
smallest([X|Xs], AtMost, Best, Min) :-
    ( call(AtMost, Best, X) -> Next = Best ; Next = X ),
    smallest(Xs, AtMost, Next, Min).

%! sum_list(+Numbers, -Sum): Sum is the total of Numbers.
sum_list(Xs, Sum) :- sum_(Xs, 0, Sum).

%! sumlist(+Numbers, -Sum): The older name of sum_list/2.
sumlist(Xs, Sum) :- sum_(Xs, 0, Sum).

sum_([], Sum, Sum).
sum_([X|Xs], Total, Sum) :- Next is Total + X, sum_(Xs, Next, Sum).

%! max_list(+Numbers, -Max): Max is the largest of Numbers. Fails if there are none.
max_list([X|Xs], Max) :- max_(Xs, X, Max).

max_([], Max, Max).
max_([X|Xs], Best, Max) :- Next is max(Best, X), max_(Xs, Next, Max).

%! min_list(+Numbers, -Min): Min is the smallest of Numbers. Fails if there are none.
min_list([X|Xs], Min) :- min_(Xs, X, Min).

min_([], Min, Min).
min_([X|Xs], Best, Min) :- Next is min(Best, X), min_(Xs, Next, Min).

%! numlist(+Low, +High, -List): List has the integers from Low to High. Fails if High is below Low.
numlist(Low, High, List) :-
    must_be(integer, Low),
    must_be(integer, High),
    Low =< High,
    count_up(Low, High, List).

count_up(Low, High, [Low|Rest]) :-
    (   Low < High
    ->  Next is Low + 1,
        count_up(Next, High, Rest)
    ;   Rest = []
    ).

%! is_set(@List): List is a proper list with no two identical elements.
is_set(List) :-
    proper_length(List, Length),
    sort(List, Set),
    length(Set, Length).

%! list_to_set(+List, -Set): Set has the first of each group of identical elements of List, in order.
list_to_set(List, Set) :-
    must_be(list, List),
    numbered(List, 0, Numbered),
    sort(1, @<, Numbered, Unique),
    sort(2, @<, Unique, Ordered),
    pairs_keys(Ordered, Set).

numbered([], _, []).
numbered([X|Xs], Index, [X-Index|Pairs]) :-
    Next is Index + 1,
    numbered(Xs, Next, Pairs).

%! intersection(+Xs, +Ys, -Common): Common has the elements of Xs that unify with one of Ys.
intersection([], _, []).
intersection([X|Xs], Ys, Common) :-
    ( memberchk(X, Ys) -> Common = [X|Rest] ; Common = Rest ),
    intersection(Xs, Ys, Rest).

%! union(+Xs, +Ys, -Union): Union has the elements of Xs that are not in Ys, and then Ys.
union([], Ys, Ys).
union([X|Xs], Ys, Union) :-
    ( memberchk(X, Ys) -> Union = Rest ; Union = [X|Rest] ),
    union(Xs, Ys, Rest).

%! subset(+Xs, +Ys): Every element of Xs unifies with one of Ys.
subset([], _) :- !.
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

%! subtract(+Xs, +Ys, -Rest): Rest has the elements of Xs that unify with none of Ys.
subtract([], _, []).
subtract([X|Xs], Ys, Kept) :-
    ( memberchk(X, Ys) -> Kept = Rest ; Kept = [X|Rest] ),
    subtract(Xs, Ys, Rest).
