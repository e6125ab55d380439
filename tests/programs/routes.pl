% Route finding: depth first, Dijkstra, and a spanning tree.

:- use_module(library(heaps)).
:- use_module(library(rbtrees)).
:- use_module(library(ugraphs)).

road(arad, zerind, 75).      road(arad, sibiu, 140).       road(arad, timisoara, 118).
road(zerind, oradea, 71).    road(oradea, sibiu, 151).     road(sibiu, fagaras, 99).
road(sibiu, rimnicu, 80).    road(rimnicu, pitesti, 97).   road(fagaras, bucharest, 211).
road(pitesti, bucharest, 101). road(rimnicu, craiova, 146). road(craiova, pitesti, 138).

connected(A, B, D) :- road(A, B, D) ; road(B, A, D).

walk(To, To, _, [To], 0).
walk(From, To, Seen, [From|Path], Total) :-
    connected(From, Next, D),
    \+ memberchk(Next, Seen),
    walk(Next, To, [Next|Seen], Path, Rest),
    Total is D + Rest.

dijkstra(Start, Distances) :-
    singleton_heap(Heap, 0, Start),
    rb_new(Done),
    settle(Heap, Done, Tree),
    rb_visit(Tree, Distances).

settle(Heap, Done, Done) :- empty_heap(Heap), !.
settle(Heap0, Done0, Done) :-
    get_from_heap(Heap0, D, City, Heap1),
    (   rb_insert_new(Done0, City, D, Done1)
    ->  findall(E-N, (connected(City, N, W), E is D + W), Next),
        list_to_heap(Next, More),
        merge_heaps(Heap1, More, Heap2),
        settle(Heap2, Done1, Done)
    ;   settle(Heap1, Done0, Done)
    ).

% Kruskal, with logic variables as the union-find structure.
spanning(Tree) :-
    setof(D-A-B, road(A, B, D), Edges),
    setof(C, X^Y^connected(C, X, Y), Cities),
    pairs_keys(Sets, Cities),
    include(joins(Sets), Edges, Tree).

joins(Sets, _-A-B) :- memberchk(A-X, Sets), memberchk(B-Y, Sets), X \== Y, X = Y.

main :-
    setof(D-P, walk(arad, bucharest, [arad], P, D), Routes),
    forall(member(D-P, Routes),
           ( atomic_list_concat(P, ' -> ', Text), format("~t~d~4| km  ~w~n", [D, Text]) )),
    dijkstra(arad, Ds), transpose_pairs(Ds, ByDistance), print(ByDistance), nl,
    spanning(Tree), aggregate_all(sum(W), member(W-_-_, Tree), Weight), print(Weight), nl,
    findall(A-B, road(A, B, _), Edges),
    vertices_edges_to_ugraph([], Edges, G),
    top_sort(G, Order), print(Order), nl,
    reachable(rimnicu, G, Reach), print(Reach), nl.
