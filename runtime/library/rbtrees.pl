:- module(rbtrees,
          [ is_rbtree/1, list_to_rbtree/2, ord_list_to_rbtree/2, rb_apply/4,
            rb_clone/3, rb_del_max/4, rb_del_min/4, rb_delete/3, rb_delete/4,
            rb_empty/1, rb_fold/4, rb_in/3, rb_insert/4, rb_insert_new/4,
            rb_keys/2, rb_lookup/3, rb_map/2, rb_map/3, rb_max/3, rb_min/3,
            rb_new/1, rb_next/4, rb_partial_map/4, rb_previous/4, rb_size/2,
            rb_update/4, rb_update/5, rb_visit/2
          ]).

% The interface of red-black trees, on the AVL trees of assoc, which have the
% same bounds. A tree is rb(Assoc).

:- meta_predicate
    rb_apply(+, +, 2, -),
    rb_fold(3, +, +, -),
    rb_map(+, 1),
    rb_map(+, 2, -),
    rb_partial_map(+, +, 2, -).

%! rb_new(-Tree): Tree has no keys.
rb_new(rb(t)).

%! rb_empty(?Tree): Tree has no keys.
rb_empty(rb(t)).

%! is_rbtree(@Term): Term is a well-formed tree.
is_rbtree(Term) :- nonvar(Term), Term = rb(Assoc), is_assoc(Assoc).

%! list_to_rbtree(+Pairs, -Tree): Builds a tree from Key-Value pairs.
list_to_rbtree(Pairs, Tree) :-
    sort(Pairs, Sorted),
    ord_list_to_rbtree(Sorted, Tree).

%! ord_list_to_rbtree(+Pairs, -Tree): Builds a tree from pairs sorted by key. The first pair with a key wins.
ord_list_to_rbtree(Pairs, rb(Assoc)) :-
    sort(1, @<, Pairs, Unique),
    ord_list_to_assoc(Unique, Assoc).

%! rb_lookup(+Key, -Value, +Tree): Tree maps Key to Value.
rb_lookup(Key, Value, rb(Assoc)) :- get_assoc(Key, Assoc, Value).

%! rb_in(?Key, ?Value, +Tree): Enumerates the keys of Tree in ascending order, with their values.
rb_in(Key, Value, rb(Assoc)) :- gen_assoc(Key, Assoc, Value).

%! rb_min(+Tree, -Key, -Value): Key is the smallest key of Tree.
rb_min(rb(Assoc), Key, Value) :- min_assoc(Assoc, Key, Value).

%! rb_max(+Tree, -Key, -Value): Key is the largest key of Tree.
rb_max(rb(Assoc), Key, Value) :- max_assoc(Assoc, Key, Value).

%! rb_next(+Tree, +Key, -Next, -Value): Next is the key of Tree that follows its key Key.
rb_next(rb(Assoc), Key, Next, Value) :- neighbours(Assoc, Key, none, none, _, Next-Value).

%! rb_previous(+Tree, +Key, -Previous, -Value): Previous is the key of Tree that precedes its key Key.
rb_previous(rb(Assoc), Key, Previous, Value) :-
    neighbours(Assoc, Key, none, none, Previous-Value, _).

neighbours(t(K, V, _, Left, Right), Key, Low, High, Before, After) :-
    compare(Order, Key, K),
    (   Order == (<) -> neighbours(Left, Key, Low, K-V, Before, After)
    ;   Order == (>) -> neighbours(Right, Key, K-V, High, Before, After)
    ;   ( max_assoc(Left, K1, V1) -> Before = K1-V1 ; Before = Low ),
        ( min_assoc(Right, K2, V2) -> After = K2-V2 ; After = High )
    ).

%! rb_insert(+Tree, +Key, ?Value, -NewTree): NewTree is Tree with Key mapped to Value.
rb_insert(rb(Assoc), Key, Value, rb(New)) :- put_assoc(Key, Assoc, Value, New).

%! rb_insert_new(+Tree, +Key, ?Value, -NewTree): As rb_insert/4, but fails if Tree has Key.
rb_insert_new(rb(Assoc), Key, Value, rb(New)) :-
    \+ get_assoc(Key, Assoc, _),
    put_assoc(Key, Assoc, Value, New).

%! rb_update(+Tree, +Key, ?Value, -NewTree): As rb_insert/4, but fails unless Tree has Key.
rb_update(Tree, Key, Value, NewTree) :- rb_update(Tree, Key, _, Value, NewTree).

%! rb_update(+Tree, +Key, ?Old, ?New, -NewTree): Replaces the value Old of Key by New.
rb_update(rb(Assoc), Key, Old, New, rb(Updated)) :- get_assoc(Key, Assoc, Old, Updated, New).

%! rb_apply(+Tree, +Key, :Goal, -NewTree): Replaces the value of Key using call(Goal, Old, New).
rb_apply(Tree, Key, Goal, NewTree) :-
    rb_update(Tree, Key, Old, New, NewTree),
    call(Goal, Old, New).

%! rb_delete(+Tree, +Key, -Rest): Rest is Tree without Key, which it must have.
rb_delete(Tree, Key, Rest) :- rb_delete(Tree, Key, _, Rest).

%! rb_delete(+Tree, +Key, -Value, -Rest): Rest is Tree without Key, which it maps to Value.
rb_delete(rb(Assoc), Key, Value, rb(Rest)) :- del_assoc(Key, Assoc, Value, Rest).

%! rb_del_min(+Tree, -Key, -Value, -Rest): Rest is Tree without its smallest key.
rb_del_min(rb(Assoc), Key, Value, rb(Rest)) :- del_min_assoc(Assoc, Key, Value, Rest).

%! rb_del_max(+Tree, -Key, -Value, -Rest): Rest is Tree without its largest key.
rb_del_max(rb(Assoc), Key, Value, rb(Rest)) :- del_max_assoc(Assoc, Key, Value, Rest).

%! rb_visit(+Tree, -Pairs): Pairs has every Key-Value of Tree, by ascending key.
rb_visit(rb(Assoc), Pairs) :- assoc_to_list(Assoc, Pairs).

%! rb_keys(+Tree, -Keys): Keys has the keys of Tree in ascending order.
rb_keys(rb(Assoc), Keys) :- assoc_to_keys(Assoc, Keys).

%! rb_size(+Tree, -Size): Tree has Size keys.
rb_size(Tree, Size) :- rb_visit(Tree, Pairs), length(Pairs, Size).

%! rb_map(+Tree, :Test): Calls Test on each value of Tree.
rb_map(rb(Assoc), Test) :- once(map_assoc(Test, Assoc)).

%! rb_map(+Tree, :Goal, -NewTree): NewTree has the keys of Tree, with values given by call(Goal, Old, New).
rb_map(rb(Assoc), Goal, rb(New)) :- once(map_assoc(Goal, Assoc, New)).

%! rb_partial_map(+Tree, +Keys, :Goal, -NewTree): As rb_map/3, but changes only the values of Keys.
rb_partial_map(Tree, Keys, Goal, NewTree) :- foldl(apply_at(Goal), Keys, Tree, NewTree).

apply_at(Goal, Key, Tree, NewTree) :-
    ( rb_apply(Tree, Key, Goal, Changed) -> NewTree = Changed ; NewTree = Tree ).

%! rb_fold(:Goal, +Tree, +Start, -End): Folds the Key-Value pairs of Tree in ascending order.
rb_fold(Goal, Tree, Start, End) :-
    rb_visit(Tree, Pairs),
    foldl(Goal, Pairs, Start, End).

%! rb_clone(+Tree, -Clone, -Pairs): Clone has the keys of Tree with unbound values, and Pairs lists them.
rb_clone(rb(Assoc), rb(Clone), Pairs) :-
    map_assoc(forget, Assoc, Clone),
    assoc_to_list(Clone, Pairs).

forget(_, _).
