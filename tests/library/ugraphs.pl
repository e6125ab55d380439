:- use_module(library(ugraphs)).
:- include('support/show.pl').

case(vertices_edges_to_ugraph([z], [a-b,b-c,a-c,a-b], _)).
case(on([G,R]>>vertices(G, R), _)).
case(on([G,R]>>edges(G, R), _)).
case(on([G,R]>>add_vertices(G, [z,a], R), _)).
case(on([G,R]>>del_vertices(G, [c], R), _)).
case(on([G,R]>>add_edges(G, [e-a,x-y], R), _)).
case(on([G,R]>>del_edges(G, [b-c,x-y], R), _)).
case(on([G,R]>>neighbours(b, G, R), _)).
case(on([G,R]>>neighbors(z, G, R), _)).
case(on([G,R]>>reachable(b, G, R), _)).
case(on([G,R]>>reachable(z, G, R), _)).
case(on([G,R]>>compose(G, G, R), _)).
case(on([G,R]>>ugraph_union(G, [a-[z],z-[]], R), _)).
case(on(transpose_ugraph, _)).
case(on(complement, _)).
case(on(transitive_closure, _)).
case(on(top_sort, _)).
case(top_sort([a-[b],b-[a]], _)).
case(transitive_closure([a-[b],b-[a]], _)).

on(Goal, Result) :- once(call(Goal, [a-[c],b-[c,d],c-[e],d-[e],e-[],f-[]], Result)).
