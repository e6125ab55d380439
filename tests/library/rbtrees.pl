:- use_module(library(rbtrees)).
:- include('support/show.pl').

case(\+ \+ (rb_new(T), rb_empty(T), is_rbtree(T))).
case(with([T,V]>>rb_lookup(b, V, T), _)).
case(with([T,V]>>rb_lookup(z, V, T), _)).
case(with([T,L]>>findall(K-V, rb_in(K, V, T), L), _)).
case(with([T,K-V]>>rb_min(T, K, V), _)).
case(with([T,K-V]>>rb_max(T, K, V), _)).
case(with([T,L]>>findall(K-N, (member(K, [a,b,c,d,z]), rb_next(T, K, N, _)), L), _)).
case(with([T,L]>>findall(K-N, (member(K, [a,b,c,d,z]), rb_previous(T, K, N, _)), L), _)).
case(with(rb_keys, _)).
case(with(rb_size, _)).
case(with([T,S]>>rb_fold([_-V,A,B]>>(B is A * 10 + V), T, 0, S), _)).
case(changed([T,U]>>rb_insert(T, e, 5, U), _)).
case(changed([T,U]>>rb_insert(T, a, 5, U), _)).
case(changed([T,U]>>rb_insert_new(T, a, 5, U), _)).
case(changed([T,U]>>rb_update(T, a, 5, U), _)).
case(changed([T,U]>>rb_update(T, z, 5, U), _)).
case(changed([T,U]>>rb_apply(T, c, succ, U), _)).
case(changed([T,U]>>rb_delete(T, b, U), _)).
case(changed([T,U]>>rb_delete(T, z, U), _)).
case(changed([T,U]>>rb_del_min(T, a, 1, U), _)).
case(changed([T,U]>>rb_del_max(T, d, 4, U), _)).
case(changed([T,U]>>rb_map(T, succ, U), _)).
case(changed([T,U]>>rb_partial_map(T, [a,c], succ, U), _)).
case(changed([T,U]>>rb_clone(T, U, _), _)).

with(Goal, Result) :-
    list_to_rbtree([c-3,a-1,d-4,b-2], Tree),
    once(call(Goal, Tree, Result)).

changed(Goal, Pairs) :- with(Goal, Tree), rb_visit(Tree, Pairs).
