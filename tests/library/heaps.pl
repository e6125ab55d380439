:- use_module(library(heaps)).
:- include('support/show.pl').

case((empty_heap(H), heap_size(H, _), \+ get_from_heap(H, _, _, _))).
case((singleton_heap(H, 1, a), is_heap(H))).
case(is_heap(foo)).
case((list_to_heap([2-a,1-b,3-c], H), min_of_heap(H, _, _), min_of_heap(H, _, _, _, _))).
case((list_to_heap([2-a,1-b,3-c], H), get_from_heap(H, _, _, _))).
case((list_to_heap([2-a,1-b,3-c], H), once(delete_from_heap(H, _, a, R)), heap_to_list(R, _))).
case((list_to_heap([2-a], H), list_to_heap([1-b,2-c], I), merge_heaps(H, I, _))).
case(ties(60, _)).

ties(Count, Order) :-
    findall(P-K, ( between(1, Count, K), P is K * K mod 7 ), Pairs),
    list_to_heap(Pairs, Heap),
    heap_to_list(Heap, Order).
