:- module(sort, [predsort/3]).

:- meta_predicate predsort(3, +, -).

%! predsort(:Compare, +List, -Sorted): Sorts by call(Compare, Order, X, Y), dropping an element that compares = to an earlier one.
predsort(Compare, List, Sorted) :-
    length(List, Length),
    merge_sort(Length, List, Compare, Result),
    !,
    Sorted = Result.

% The halves are separate lists, so that they can be sorted in parallel.
merge_sort(Length, List, Compare, Sorted) :-
    (   Length < 2
    ->  Sorted = List
    ;   FrontLength is Length // 2,
        BackLength is Length - FrontLength,
        split(FrontLength, List, Front, Back),
        merge_sort(FrontLength, Front, Compare, Xs),
        merge_sort(BackLength, Back, Compare, Ys),
        merge_runs(Xs, Ys, Compare, Sorted)
    ).

split(0, List, [], List) :- !.
split(Count, [X|Xs], [X|Front], Back) :-
    Left is Count - 1,
    split(Left, Xs, Front, Back).

merge_runs([], Ys, _, Ys) :- !.
merge_runs(Xs, [], _, Xs) :- !.
merge_runs([X|Xs], [Y|Ys], Compare, Merged) :-
    call(Compare, Order, X, Y),
    !,
    merge_step(Order, X, Xs, Y, Ys, Compare, Merged).

merge_step(<, X, Xs, Y, Ys, Compare, [X|Merged]) :- merge_runs(Xs, [Y|Ys], Compare, Merged).
merge_step(=, X, Xs, _, Ys, Compare, [X|Merged]) :- merge_runs(Xs, Ys, Compare, Merged).
merge_step(>, X, Xs, Y, Ys, Compare, [Y|Merged]) :- merge_runs([X|Xs], Ys, Compare, Merged).
