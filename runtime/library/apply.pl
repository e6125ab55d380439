:- module(apply,
          [ convlist/3, exclude/3, foldl/4, foldl/5, foldl/6, foldl/7, include/3,
            maplist/2, maplist/3, maplist/4, maplist/5, maplist/6, maplist/7,
            partition/4, partition/5, scanl/4, scanl/5, scanl/6, scanl/7
          ]).

% The engine splits list recursions of this plain shape across threads.

:- meta_predicate
    convlist(2, +, -),
    exclude(1, +, -),
    include(1, +, -),
    partition(1, +, -, -),
    partition(2, +, -, -, -),
    maplist(1, ?),
    maplist(2, ?, ?),
    maplist(3, ?, ?, ?),
    maplist(4, ?, ?, ?, ?),
    maplist(5, ?, ?, ?, ?, ?),
    maplist(6, ?, ?, ?, ?, ?, ?),
    foldl(3, ?, +, -),
    foldl(4, ?, ?, +, -),
    foldl(5, ?, ?, ?, +, -),
    foldl(6, ?, ?, ?, ?, +, -),
    scanl(3, ?, +, -),
    scanl(4, ?, ?, +, -),
    scanl(5, ?, ?, ?, +, -),
    scanl(6, ?, ?, ?, ?, +, -).

%! maplist(:Goal, ?Xs): Calls Goal on each element of Xs.
maplist(Goal, Xs) :- maplist_(Xs, Goal).

maplist_([], _).
maplist_([X|Xs], Goal) :-
    call(Goal, X),
    maplist_(Xs, Goal).

%! maplist(:Goal, ?Xs, ?Ys): Calls Goal on the corresponding elements of two lists.
maplist(Goal, Xs, Ys) :- maplist_(Xs, Ys, Goal).

maplist_([], [], _).
maplist_([X|Xs], [Y|Ys], Goal) :-
    call(Goal, X, Y),
    maplist_(Xs, Ys, Goal).

%! maplist(:Goal, ?Xs, ?Ys, ?Zs): Calls Goal on the corresponding elements of three lists.
maplist(Goal, Xs, Ys, Zs) :- maplist_(Xs, Ys, Zs, Goal).

maplist_([], [], [], _).
maplist_([X|Xs], [Y|Ys], [Z|Zs], Goal) :-
    call(Goal, X, Y, Z),
    maplist_(Xs, Ys, Zs, Goal).

%! maplist(:Goal, ?Xs, ?Ys, ?Zs, ?Us): Calls Goal on the corresponding elements of four lists.
maplist(Goal, Xs, Ys, Zs, Us) :- maplist_(Xs, Ys, Zs, Us, Goal).

maplist_([], [], [], [], _).
maplist_([X|Xs], [Y|Ys], [Z|Zs], [U|Us], Goal) :-
    call(Goal, X, Y, Z, U),
    maplist_(Xs, Ys, Zs, Us, Goal).

%! maplist(:Goal, ?Xs, ?Ys, ?Zs, ?Us, ?Vs): Calls Goal on the corresponding elements of five lists.
maplist(Goal, Xs, Ys, Zs, Us, Vs) :- maplist_(Xs, Ys, Zs, Us, Vs, Goal).

maplist_([], [], [], [], [], _).
maplist_([X|Xs], [Y|Ys], [Z|Zs], [U|Us], [V|Vs], Goal) :-
    call(Goal, X, Y, Z, U, V),
    maplist_(Xs, Ys, Zs, Us, Vs, Goal).

%! maplist(:Goal, ?Xs, ?Ys, ?Zs, ?Us, ?Vs, ?Ws): Calls Goal on the corresponding elements of six lists.
maplist(Goal, Xs, Ys, Zs, Us, Vs, Ws) :- maplist_(Xs, Ys, Zs, Us, Vs, Ws, Goal).

maplist_([], [], [], [], [], [], _).
maplist_([X|Xs], [Y|Ys], [Z|Zs], [U|Us], [V|Vs], [W|Ws], Goal) :-
    call(Goal, X, Y, Z, U, V, W),
    maplist_(Xs, Ys, Zs, Us, Vs, Ws, Goal).

%! foldl(:Goal, ?Xs, +Start, -End): Folds Xs from the left with call(Goal, X, Before, After).
foldl(Goal, Xs, Start, End) :- foldl_(Xs, Goal, Start, End).

foldl_([], _, End, End).
foldl_([X|Xs], Goal, Before, End) :-
    call(Goal, X, Before, After),
    foldl_(Xs, Goal, After, End).

%! foldl(:Goal, ?Xs, ?Ys, +Start, -End): As foldl/4, over two lists.
foldl(Goal, Xs, Ys, Start, End) :- foldl_(Xs, Ys, Goal, Start, End).

foldl_([], [], _, End, End).
foldl_([X|Xs], [Y|Ys], Goal, Before, End) :-
    call(Goal, X, Y, Before, After),
    foldl_(Xs, Ys, Goal, After, End).

%! foldl(:Goal, ?Xs, ?Ys, ?Zs, +Start, -End): As foldl/4, over three lists.
foldl(Goal, Xs, Ys, Zs, Start, End) :- foldl_(Xs, Ys, Zs, Goal, Start, End).

foldl_([], [], [], _, End, End).
foldl_([X|Xs], [Y|Ys], [Z|Zs], Goal, Before, End) :-
    call(Goal, X, Y, Z, Before, After),
    foldl_(Xs, Ys, Zs, Goal, After, End).

%! foldl(:Goal, ?Xs, ?Ys, ?Zs, ?Us, +Start, -End): As foldl/4, over four lists.
foldl(Goal, Xs, Ys, Zs, Us, Start, End) :- foldl_(Xs, Ys, Zs, Us, Goal, Start, End).

foldl_([], [], [], [], _, End, End).
foldl_([X|Xs], [Y|Ys], [Z|Zs], [U|Us], Goal, Before, End) :-
    call(Goal, X, Y, Z, U, Before, After),
    foldl_(Xs, Ys, Zs, Us, Goal, After, End).

%! scanl(:Goal, ?Xs, +Start, -States): As foldl/4, but States has Start and every state after it.
scanl(Goal, Xs, Start, [Start|States]) :-
    scanl_(Xs, Goal, Start, States).

scanl_([], _, _, []).
scanl_([X|Xs], Goal, Before, [After|States]) :-
    call(Goal, X, Before, After),
    scanl_(Xs, Goal, After, States).

%! scanl(:Goal, ?Xs, ?Ys, +Start, -States): As scanl/4, over two lists.
scanl(Goal, Xs, Ys, Start, [Start|States]) :-
    scanl_(Xs, Ys, Goal, Start, States).

scanl_([], [], _, _, []).
scanl_([X|Xs], [Y|Ys], Goal, Before, [After|States]) :-
    call(Goal, X, Y, Before, After),
    scanl_(Xs, Ys, Goal, After, States).

%! scanl(:Goal, ?Xs, ?Ys, ?Zs, +Start, -States): As scanl/4, over three lists.
scanl(Goal, Xs, Ys, Zs, Start, [Start|States]) :-
    scanl_(Xs, Ys, Zs, Goal, Start, States).

scanl_([], [], [], _, _, []).
scanl_([X|Xs], [Y|Ys], [Z|Zs], Goal, Before, [After|States]) :-
    call(Goal, X, Y, Z, Before, After),
    scanl_(Xs, Ys, Zs, Goal, After, States).

%! scanl(:Goal, ?Xs, ?Ys, ?Zs, ?Us, +Start, -States): As scanl/4, over four lists.
scanl(Goal, Xs, Ys, Zs, Us, Start, [Start|States]) :-
    scanl_(Xs, Ys, Zs, Us, Goal, Start, States).

scanl_([], [], [], [], _, _, []).
scanl_([X|Xs], [Y|Ys], [Z|Zs], [U|Us], Goal, Before, [After|States]) :-
    call(Goal, X, Y, Z, U, Before, After),
    scanl_(Xs, Ys, Zs, Us, Goal, After, States).

%! include(:Test, +List, -Kept): Kept has the elements of List that pass Test.
include(Test, List, Kept) :- include_(List, Test, Kept).

include_([], _, []).
include_([X|Xs], Test, Kept) :-
    ( call(Test, X) -> Kept = [X|Rest] ; Kept = Rest ),
    include_(Xs, Test, Rest).

%! exclude(:Test, +List, -Kept): Kept has the elements of List that fail Test.
exclude(Test, List, Kept) :- exclude_(List, Test, Kept).

exclude_([], _, []).
exclude_([X|Xs], Test, Kept) :-
    ( call(Test, X) -> Kept = Rest ; Kept = [X|Rest] ),
    exclude_(Xs, Test, Rest).

%! convlist(:Goal, +Xs, -Ys): As maplist/3, but leaves out the elements for which Goal fails.
convlist(Goal, Xs, Ys) :- convlist_(Xs, Goal, Ys).

convlist_([], _, []).
convlist_([X|Xs], Goal, Ys) :-
    ( call(Goal, X, Y) -> Ys = [Y|Rest] ; Ys = Rest ),
    convlist_(Xs, Goal, Rest).

%! partition(:Test, +List, -Passed, -Failed): Divides List by whether an element passes Test.
partition(Test, List, Passed, Failed) :- partition_(List, Test, Passed, Failed).

partition_([], _, [], []).
partition_([X|Xs], Test, Passed, Failed) :-
    (   call(Test, X)
    ->  Passed = [X|MorePassed], Failed = MoreFailed
    ;   Passed = MorePassed, Failed = [X|MoreFailed]
    ),
    partition_(Xs, Test, MorePassed, MoreFailed).

%! partition(:Compare, +List, -Less, -Equal, -Greater): Divides List by whether call(Compare, X, Order) gives <, = or >.
partition(Compare, List, Less, Equal, Greater) :-
    partition_(List, Compare, Less, Equal, Greater).

partition_([], _, [], [], []).
partition_([X|Xs], Compare, Less, Equal, Greater) :-
    call(Compare, X, Order),
    (   Order = (<) -> Less = [X|Ls], Equal = Es, Greater = Gs
    ;   Order = (=) -> Less = Ls, Equal = [X|Es], Greater = Gs
    ;   Order = (>) -> Less = Ls, Equal = Es, Greater = [X|Gs]
    ;   must_be(oneof([<, =, >]), Order)
    ),
    partition_(Xs, Compare, Ls, Es, Gs).
