:- module(ugraphs,
          [ add_edges/3, add_vertices/3, complement/2, compose/3, del_edges/3,
            del_vertices/3, edges/2, neighbors/3, neighbours/3, reachable/3,
            top_sort/2, top_sort/3, transitive_closure/2, transpose_ugraph/2,
            ugraph_union/3, vertices/2, vertices_edges_to_ugraph/3
          ]).

% A graph is a list of Vertex-Neighbours sorted by vertex, where Neighbours is
% an ordered set.

%! vertices_edges_to_ugraph(+Vertices, +Edges, -Graph): Graph has Vertices, the From-To pairs in Edges, and their ends.
vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted),
    pairs_keys_values(Sorted, Sources, Targets),
    append([Vertices, Sources, Targets], Mentioned),
    sort(Mentioned, All),
    maplist(isolated, All, Bare),
    group_pairs_by_key(Sorted, Groups),
    ugraph_union(Bare, Groups, Graph).

isolated(Vertex, Vertex-[]).

%! vertices(+Graph, -Vertices): Vertices is the ordered set of the vertices of Graph.
vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).

%! edges(+Graph, -Edges): Edges is the ordered set of the From-To edges of Graph.
edges(Graph, Edges) :- foldl(edges_from, Graph, Edges, []).

edges_from(From-Targets, Edges, Tail) :- foldl(edge(From), Targets, Edges, Tail).

edge(From, To, [From-To|Tail], Tail).

%! add_vertices(+Graph, +Vertices, -NewGraph): NewGraph is Graph with Vertices.
add_vertices(Graph, Vertices, NewGraph) :-
    vertices_edges_to_ugraph(Vertices, [], Added),
    ugraph_union(Graph, Added, NewGraph).

%! del_vertices(+Graph, +Vertices, -NewGraph): NewGraph is Graph without Vertices and their edges.
del_vertices(Graph, Vertices, NewGraph) :-
    sort(Vertices, Removed),
    convlist(surviving(Removed), Graph, NewGraph).

surviving(Removed, Vertex-Targets, Vertex-Kept) :-
    \+ ord_memberchk(Vertex, Removed),
    ord_subtract(Targets, Removed, Kept).

%! add_edges(+Graph, +Edges, -NewGraph): NewGraph is Graph with Edges and their ends.
add_edges(Graph, Edges, NewGraph) :-
    vertices_edges_to_ugraph([], Edges, Added),
    ugraph_union(Graph, Added, NewGraph).

%! del_edges(+Graph, +Edges, -NewGraph): NewGraph is Graph without Edges, but with all its vertices.
del_edges(Graph, Edges, NewGraph) :-
    edges(Graph, All),
    sort(Edges, Removed),
    ord_subtract(All, Removed, Kept),
    vertices(Graph, Vertices),
    vertices_edges_to_ugraph(Vertices, Kept, NewGraph).

%! ugraph_union(+Graph1, +Graph2, -Union): Union has the vertices and edges of both graphs.
ugraph_union([], Graph, Graph) :- !.
ugraph_union(Graph, [], Graph) :- !.
ugraph_union([V-Vs|Graph1], [W-Ws|Graph2], [Entry|Union]) :-
    compare(Order, V, W),
    (   Order == (<)
    ->  Entry = V-Vs, ugraph_union(Graph1, [W-Ws|Graph2], Union)
    ;   Order == (>)
    ->  Entry = W-Ws, ugraph_union([V-Vs|Graph1], Graph2, Union)
    ;   Entry = V-Both, ord_union(Vs, Ws, Both), ugraph_union(Graph1, Graph2, Union)
    ).

%! neighbours(+Vertex, +Graph, -Neighbours): Neighbours has the vertices that an edge from Vertex leads to.
neighbours(Vertex, [V-Targets|Graph], Neighbours) :-
    ( V == Vertex -> Neighbours = Targets ; neighbours(Vertex, Graph, Neighbours) ).

%! neighbors(+Vertex, +Graph, -Neighbours): The same as neighbours/3.
neighbors(Vertex, Graph, Neighbours) :- neighbours(Vertex, Graph, Neighbours).

%! transpose_ugraph(+Graph, -Transposed): Transposed is Graph with every edge reversed.
transpose_ugraph(Graph, Transposed) :-
    vertices(Graph, Vertices),
    edges(Graph, Edges),
    transpose_pairs(Edges, Reversed),
    vertices_edges_to_ugraph(Vertices, Reversed, Transposed).

%! complement(+Graph, -Complement): Complement joins the different vertices that Graph does not.
complement(Graph, Complement) :-
    vertices(Graph, Vertices),
    maplist(unjoined(Vertices), Graph, Complement).

unjoined(Vertices, Vertex-Targets, Vertex-Others) :-
    ord_add_element(Targets, Vertex, Excluded),
    ord_subtract(Vertices, Excluded, Others).

%! compose(+First, +Second, -Graph): Graph has an edge for each edge of First followed by one of Second.
compose(First, Second, Graph) :-
    vertices(Second, Vertices),
    add_vertices(First, Vertices, Padded),
    ord_list_to_assoc(Second, Index),
    maplist(one_step_on(Index), Padded, Graph).

one_step_on(Index, Vertex-Middles, Vertex-Targets) :-
    convlist(targets(Index), Middles, Sets),
    ord_union(Sets, Targets).

targets(Index, Vertex, Targets) :- get_assoc(Vertex, Index, Targets).

%! transitive_closure(+Graph, -Closure): Closure has an edge for each path in Graph.
transitive_closure(Graph, Closure) :-
    ord_list_to_assoc(Graph, Index),
    maplist(closed(Index), Graph, Closure).

closed(Index, Vertex-Targets, Vertex-Reached) :- reach(Targets, Index, Reached).

%! reachable(+Vertex, +Graph, -Vertices): Vertices has Vertex and all that a path from it leads to.
reachable(Vertex, Graph, Vertices) :-
    ord_list_to_assoc(Graph, Index),
    get_assoc(Vertex, Index, _),
    reach([Vertex], Index, Vertices).

reach(Starts, Index, Reached) :-
    empty_assoc(None),
    foldl(visit(Index), Starts, None, Seen),
    assoc_to_keys(Seen, Reached).

visit(Index, Vertex, Before, After) :-
    (   get_assoc(Vertex, Before, _)
    ->  After = Before
    ;   put_assoc(Vertex, Before, seen, Marked),
        ( targets(Index, Vertex, Targets) -> true ; Targets = [] ),
        foldl(visit(Index), Targets, Marked, After)
    ).

%! top_sort(+Graph, -Sorted): Sorted has each vertex before those its edges lead to. Fails if Graph has a cycle.
top_sort(Graph, Sorted) :- top_sort(Graph, Sorted, []).

%! top_sort(+Graph, -Sorted, ?Tail): As top_sort/2, with Sorted ending in Tail.
top_sort(Graph, Sorted, Tail) :-
    transpose_ugraph(Graph, Incoming),
    maplist(degree, Incoming, Degrees),
    convlist(source, Degrees, Ready),
    ord_list_to_assoc(Degrees, Waiting),
    ord_list_to_assoc(Graph, Index),
    take_ready(Ready, Index, Waiting, Order),
    same_length(Order, Graph),
    append(Order, Tail, Sorted).

degree(Vertex-Sources, Vertex-Count) :- length(Sources, Count).

source(Vertex-0, Vertex).

take_ready([], _, _, []).
take_ready([Vertex|Ready], Index, Waiting, [Vertex|Order]) :-
    targets(Index, Vertex, Targets),
    foldl(release, Targets, Ready-Waiting, NewReady-NewWaiting),
    take_ready(NewReady, Index, NewWaiting, Order).

release(Vertex, Ready-Waiting, NewReady-NewWaiting) :-
    get_assoc(Vertex, Waiting, Count, NewWaiting, Left),
    Left is Count - 1,
    ( Left =:= 0 -> NewReady = [Vertex|Ready] ; NewReady = Ready ).
