:- module(heaps,
          [ add_to_heap/4, delete_from_heap/4, empty_heap/1, get_from_heap/4,
            heap_size/2, heap_to_list/2, is_heap/1, list_to_heap/2,
            merge_heaps/3, min_of_heap/3, min_of_heap/5, singleton_heap/3
          ]).

% A heap is heap(Tree, Size), where Tree is a pairing heap: nil, or
% t(Key, Priority, Children). Priorities compare in the standard order of terms.

%! empty_heap(?Heap): Heap has no entries.
empty_heap(heap(nil, 0)).

%! singleton_heap(?Heap, ?Priority, ?Key): Heap has just this entry.
singleton_heap(heap(t(Key, Priority, []), 1), Priority, Key).

%! heap_size(+Heap, -Size): Heap has Size entries.
heap_size(heap(_, Size), Size).

%! is_heap(@Term): Term is a well-formed heap.
is_heap(Term) :-
    nonvar(Term),
    Term = heap(Tree, Size),
    integer(Size),
    (   Tree == nil
    ->  Size =:= 0
    ;   nonvar(Tree),
        Tree = t(_, Least, _),
        count_ordered(Least, Tree, 0, Size)
    ).

count_ordered(Least, Tree, Before, After) :-
    nonvar(Tree),
    Tree = t(_, Priority, Children),
    Least @=< Priority,
    is_list(Children),
    Counted is Before + 1,
    foldl(count_ordered(Priority), Children, Counted, After).

%! add_to_heap(+Heap, +Priority, ?Key, -NewHeap): NewHeap is Heap with Key at Priority.
add_to_heap(heap(Tree, Size), Priority, Key, heap(NewTree, NewSize)) :-
    link(Tree, t(Key, Priority, []), NewTree),
    NewSize is Size + 1.

%! get_from_heap(+Heap, ?Priority, ?Key, -Rest): Removes the entry with the least priority.
get_from_heap(heap(t(Key, Priority, Children), Size), Priority, Key, heap(Tree, Left)) :-
    link_all(Children, Tree),
    Left is Size - 1.

%! min_of_heap(+Heap, ?Priority, ?Key): Key has the least priority in Heap.
min_of_heap(heap(t(Key, Priority, _), _), Priority, Key).

%! min_of_heap(+Heap, ?Priority1, ?Key1, ?Priority2, ?Key2): The two entries with the least priorities.
min_of_heap(Heap, Priority1, Key1, Priority2, Key2) :-
    get_from_heap(Heap, Priority1, Key1, Rest),
    min_of_heap(Rest, Priority2, Key2).

%! delete_from_heap(+Heap, ?Priority, +Key, -Rest): Removes the first entry for Key, in linear time or worse.
delete_from_heap(Heap, Priority, Key, Rest) :-
    get_from_heap(Heap, P, K, Smaller),
    (   P-K = Priority-Key
    ->  Rest = Smaller
    ;   delete_from_heap(Smaller, Priority, Key, Without),
        add_to_heap(Without, P, K, Rest)
    ).

%! merge_heaps(+Heap1, +Heap2, -Heap): Heap has the entries of both.
merge_heaps(heap(Tree1, Size1), heap(Tree2, Size2), heap(Tree, Size)) :-
    link(Tree1, Tree2, Tree),
    Size is Size1 + Size2.

%! list_to_heap(+Pairs, -Heap): Builds a heap from Priority-Key pairs.
list_to_heap(Pairs, Heap) :- foldl(add_pair, Pairs, heap(nil, 0), Heap).

add_pair(Priority-Key, Heap, NewHeap) :- add_to_heap(Heap, Priority, Key, NewHeap).

%! heap_to_list(+Heap, -Pairs): Pairs has every Priority-Key of Heap, by ascending priority.
heap_to_list(Heap, Pairs) :-
    (   get_from_heap(Heap, Priority, Key, Rest)
    ->  Pairs = [Priority-Key|More],
        heap_to_list(Rest, More)
    ;   empty_heap(Heap),
        Pairs = []
    ).

link(nil, Tree, Tree) :- !.
link(Tree, nil, Tree) :- !.
link(First, Second, Tree) :-
    First = t(Key1, Priority1, Children1),
    Second = t(Key2, Priority2, Children2),
    (   Priority1 @< Priority2
    ->  Tree = t(Key1, Priority1, [Second|Children1])
    ;   Tree = t(Key2, Priority2, [First|Children2])
    ).

link_all([], nil).
link_all([First|Trees], Tree) :-
    (   Trees = [Second|Rest]
    ->  link(First, Second, Pair),
        link_all(Rest, Others),
        link(Pair, Others, Tree)
    ;   Tree = First
    ).
