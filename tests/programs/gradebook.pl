:- use_module(library(assoc)).
:- use_module(library(aggregate)).
:- use_module(library(pairs)).

grade(ada,   logic,    92).  grade(ada,   algebra, 85).  grade(ada,  physics, 78).
grade(brian, logic,    67).  grade(brian, algebra, 71).
grade(cleo,  logic,    92).  grade(cleo,  physics, 95).  grade(cleo, algebra, 88).
grade(dev,   physics,  54).  grade(dev,   logic,   49).

letter(Score, L) :-
    member(Min-L, [90-a, 80-b, 70-c, 60-d, 0-f]),
    Score >= Min,
    !.

average(Student, Avg) :-
    aggregate(sum(S)-count, C^grade(Student, C, S), Sum-N),
    Avg is Sum / N.

bump(Key, A0, A) :-
    (   get_assoc(Key, A0, N0) -> N is N0 + 1 ; N = 1 ),
    put_assoc(Key, A0, N, A).

histogram(Pairs) :-
    findall(L, (grade(_, _, S), letter(S, L)), Ls),
    empty_assoc(Empty),
    foldl(bump, Ls, Empty, Counts),
    assoc_to_list(Counts, Pairs).

by_average(Order, A1-S1, A2-S2) :-
    (   A1 =:= A2 -> compare(Order, S1, S2) ; compare(Order, A2, A1) ).

main :-
    findall(A-S, average(S, A), Avgs),
    predsort(by_average, Avgs, Ranked),
    forall(nth1(I, Ranked, A-S), format("~d ~w~t~10|~2f~n", [I, S, A])),
    forall(aggregate(max(G, S), grade(S, Course, G), max(Best, Who)),
           format("best in ~w: ~w (~d)~n", [Course, Who, Best])),
    histogram(H), print(H), nl,
    findall(C-S, grade(S, C, _), CS), keysort(CS, Sorted),
    group_pairs_by_key(Sorted, Classes), print(Classes), nl,
    list_to_assoc(Classes, ByCourse),
    map_assoc(length, ByCourse, Sizes),
    max_assoc(Sizes, Last, Size), print(Last-Size), nl,
    aggregate_all(count, (grade(_, _, G), G < 60), Failing), print(Failing), nl,
    forall(bagof(S, grade(S, C, 92), Ss), (print(C-Ss), nl)),
    findall(S, distinct(S, (grade(S, _, G), G > 80)), Good), print(Good), nl.
