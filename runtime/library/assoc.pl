:- module(assoc,
          [ assoc_to_keys/2, assoc_to_list/2, assoc_to_values/2, del_assoc/4,
            del_max_assoc/4, del_min_assoc/4, empty_assoc/1, gen_assoc/3,
            get_assoc/3, get_assoc/5, is_assoc/1, list_to_assoc/2, map_assoc/2,
            map_assoc/3, max_assoc/3, min_assoc/3, ord_list_to_assoc/2,
            put_assoc/4
          ]).

% An assoc is an AVL tree: t, or t(Key, Value, Lean, Left, Right), where Lean
% is < if Left is the taller, > if Right is, and - if they are level.

:- meta_predicate
    map_assoc(1, ?),
    map_assoc(2, ?, ?).

%! empty_assoc(?Assoc): Assoc has no keys.
empty_assoc(t).

%! is_assoc(@Term): Term is a balanced assoc with its keys in order.
is_assoc(Term) :-
    checked_height(Term, _),
    assoc_to_keys(Term, Keys),
    is_ordset(Keys).

checked_height(Tree, Height) :-
    nonvar(Tree),
    (   Tree == t
    ->  Height = 0
    ;   Tree = t(_, _, Lean, Left, Right),
        checked_height(Left, LeftHeight),
        checked_height(Right, RightHeight),
        join_heights(LeftHeight, RightHeight, Expected, Height),
        Lean == Expected
    ).

join_heights(Left, Right, Lean, Height) :-
    Difference is Right - Left,
    lean(Difference, Lean),
    Height is max(Left, Right) + 1.

lean(-1, <).
lean(0, -).
lean(1, >).

must_be_tree(Type, Tree) :-
    (   var(Tree) -> instantiation_error(Tree)
    ;   Tree = t(_, _, _, _, _) -> true
    ;   Tree == t -> true
    ;   type_error(Type, Tree)
    ).

%! get_assoc(+Key, +Assoc, -Value): Assoc maps Key to Value.
get_assoc(Key, Assoc, Value) :-
    must_be_tree(btree, Assoc),
    lookup(Assoc, Key, Value).

lookup(t(K, V, _, Left, Right), Key, Value) :-
    compare(Order, Key, K),
    (   Order == (<) -> lookup(Left, Key, Value)
    ;   Order == (>) -> lookup(Right, Key, Value)
    ;   Value = V
    ).

%! get_assoc(+Key, +Assoc, ?Value, -NewAssoc, ?NewValue): Assoc maps Key to Value, and NewAssoc maps it to NewValue instead.
get_assoc(Key, Assoc, Value, NewAssoc, NewValue) :-
    must_be_tree(assoc, Assoc),
    lookup(Assoc, Key, Value),
    insert(Assoc, Key, NewValue, NewAssoc, _).

%! gen_assoc(?Key, +Assoc, ?Value): Enumerates the keys of Assoc in ascending order, with their values.
gen_assoc(Key, Assoc, Value) :-
    must_be_tree(assoc, Assoc),
    ( ground(Key) -> lookup(Assoc, Key, Value) ; entry(Assoc, Key, Value) ).

entry(t(K, V, _, Left, Right), Key, Value) :-
    (   entry(Left, Key, Value)
    ;   Key = K, Value = V
    ;   entry(Right, Key, Value)
    ).

%! assoc_to_list(+Assoc, -Pairs): Pairs has every Key-Value of Assoc, by ascending key.
assoc_to_list(Assoc, Pairs) :-
    must_be_tree(assoc, Assoc),
    entries(Assoc, Pairs, []).

entries(t, Pairs, Pairs).
entries(t(K, V, _, Left, Right), Pairs, Tail) :-
    entries(Left, Pairs, [K-V|Middle]),
    entries(Right, Middle, Tail).

%! assoc_to_keys(+Assoc, -Keys): Keys has the keys of Assoc in ascending order.
assoc_to_keys(Assoc, Keys) :-
    assoc_to_list(Assoc, Pairs),
    pairs_keys(Pairs, Keys).

%! assoc_to_values(+Assoc, -Values): Values has the values of Assoc, by ascending key.
assoc_to_values(Assoc, Values) :-
    assoc_to_list(Assoc, Pairs),
    pairs_values(Pairs, Values).

%! list_to_assoc(+Pairs, -Assoc): Builds an assoc from Key-Value pairs, whose keys must differ.
list_to_assoc(Pairs, Assoc) :-
    must_be(list, Pairs),
    keysort(Pairs, Sorted),
    (   from_ordered(Sorted, Built)
    ->  Assoc = Built
    ;   domain_error(unique_key_pairs, Pairs)
    ).

%! ord_list_to_assoc(+Pairs, -Assoc): Builds an assoc from pairs whose keys strictly ascend.
ord_list_to_assoc(Pairs, Assoc) :-
    must_be(list, Pairs),
    (   from_ordered(Pairs, Built)
    ->  Assoc = Built
    ;   domain_error(key_ordered_pairs, Pairs)
    ).

from_ordered(Pairs, Assoc) :-
    pairs_keys(Pairs, Keys),
    is_ordset(Keys),
    length(Pairs, Count),
    build(Count, Pairs, [], Assoc, _).

build(0, Pairs, Pairs, t, 0) :- !.
build(Count, Pairs, Rest, t(K, V, Lean, Left, Right), Height) :-
    LeftCount is Count // 2,
    RightCount is Count - LeftCount - 1,
    build(LeftCount, Pairs, [K-V|Middle], Left, LeftHeight),
    build(RightCount, Middle, Rest, Right, RightHeight),
    join_heights(LeftHeight, RightHeight, Lean, Height).

%! map_assoc(:Test, +Assoc): Calls Test on each value of Assoc.
map_assoc(Test, Assoc) :-
    assoc_to_values(Assoc, Values),
    maplist(Test, Values).

%! map_assoc(:Goal, +Assoc, ?NewAssoc): NewAssoc has the keys of Assoc, with values given by call(Goal, Old, New).
map_assoc(Goal, Assoc, NewAssoc) :-
    must_be_tree(assoc, Assoc),
    map_values(Assoc, NewAssoc, Goal).

map_values(t, t, _).
map_values(t(K, V, Lean, Left, Right), t(K, W, Lean, NewLeft, NewRight), Goal) :-
    map_values(Left, NewLeft, Goal),
    call(Goal, V, W),
    map_values(Right, NewRight, Goal).

%! min_assoc(+Assoc, -Key, -Value): Key is the smallest key of Assoc.
min_assoc(t(K, V, _, Left, _), Key, Value) :-
    ( Left == t -> Key = K, Value = V ; min_assoc(Left, Key, Value) ).

%! max_assoc(+Assoc, -Key, -Value): Key is the largest key of Assoc.
max_assoc(t(K, V, _, _, Right), Key, Value) :-
    ( Right == t -> Key = K, Value = V ; max_assoc(Right, Key, Value) ).

%! put_assoc(+Key, +Assoc, +Value, -NewAssoc): NewAssoc is Assoc with Key mapped to Value.
put_assoc(Key, Assoc, Value, NewAssoc) :-
    must_be_tree(assoc, Assoc),
    insert(Assoc, Key, Value, Tree, _),
    NewAssoc = Tree.

% The last argument of each update says what became of the tree's height:
% same, taller or shorter.
insert(t, Key, Value, t(Key, Value, -, t, t), taller).
insert(t(K, V, Lean, Left, Right), Key, Value, Tree, Change) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  insert(Left, Key, Value, New, Below),
        left_changed(Below, t(K, V, Lean, New, Right), Tree, Change)
    ;   Order == (>)
    ->  insert(Right, Key, Value, New, Below),
        right_changed(Below, t(K, V, Lean, Left, New), Tree, Change)
    ;   Tree = t(K, Value, Lean, Left, Right),
        Change = same
    ).

%! del_min_assoc(+Assoc, ?Key, ?Value, -Rest): Rest is Assoc without its smallest key.
del_min_assoc(Assoc, Key, Value, Rest) :-
    remove_min(Assoc, Key, Value, Tree, _),
    Rest = Tree.

%! del_max_assoc(+Assoc, ?Key, ?Value, -Rest): Rest is Assoc without its largest key.
del_max_assoc(Assoc, Key, Value, Rest) :-
    remove_max(Assoc, Key, Value, Tree, _),
    Rest = Tree.

%! del_assoc(+Key, +Assoc, ?Value, -Rest): Rest is Assoc without Key, which it maps to Value.
del_assoc(Key, Assoc, Value, Rest) :-
    remove(Assoc, Key, Value, Tree, _),
    Rest = Tree.

remove_min(t(K, V, Lean, Left, Right), Key, Value, Tree, Change) :-
    (   Left == t
    ->  Key = K, Value = V, Tree = Right, Change = shorter
    ;   remove_min(Left, Key, Value, New, Below),
        left_changed(Below, t(K, V, Lean, New, Right), Tree, Change)
    ).

remove_max(t(K, V, Lean, Left, Right), Key, Value, Tree, Change) :-
    (   Right == t
    ->  Key = K, Value = V, Tree = Left, Change = shorter
    ;   remove_max(Right, Key, Value, New, Below),
        right_changed(Below, t(K, V, Lean, Left, New), Tree, Change)
    ).

remove(t(K, V, Lean, Left, Right), Key, Value, Tree, Change) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  remove(Left, Key, Value, New, Below),
        left_changed(Below, t(K, V, Lean, New, Right), Tree, Change)
    ;   Order == (>)
    ->  remove(Right, Key, Value, New, Below),
        right_changed(Below, t(K, V, Lean, Left, New), Tree, Change)
    ;   Value = V,
        remove_root(Lean, Left, Right, Tree, Change)
    ).

remove_root(_, t, Right, Right, shorter) :- !.
remove_root(_, Left, t, Left, shorter) :- !.
remove_root(>, Left, Right, Tree, Change) :- !,
    remove_min(Right, K, V, New, Below),
    right_changed(Below, t(K, V, >, Left, New), Tree, Change).
remove_root(Lean, Left, Right, Tree, Change) :-
    remove_max(Left, K, V, New, Below),
    left_changed(Below, t(K, V, Lean, New, Right), Tree, Change).

left_changed(same, Tree, Tree, same).
left_changed(taller, t(K, V, Lean, Left, Right), Tree, Change) :-
    tip_left(Lean, K, V, Left, Right, Tree),
    after_growth(Lean, Change).
left_changed(shorter, t(K, V, Lean, Left, Right), Tree, Change) :-
    tip_right(Lean, K, V, Left, Right, Tree),
    after_shrinking(Tree, Change).

right_changed(same, Tree, Tree, same).
right_changed(taller, t(K, V, Lean, Left, Right), Tree, Change) :-
    tip_right(Lean, K, V, Left, Right, Tree),
    after_growth(Lean, Change).
right_changed(shorter, t(K, V, Lean, Left, Right), Tree, Change) :-
    tip_left(Lean, K, V, Left, Right, Tree),
    after_shrinking(Tree, Change).

after_growth(OldLean, Change) :-
    ( OldLean == (-) -> Change = taller ; Change = same ).

after_shrinking(t(_, _, NewLean, _, _), Change) :-
    ( NewLean == (-) -> Change = shorter ; Change = same ).

% Moves a node's lean one step to the left, rotating if it leant that way already.
tip_left(>, K, V, Left, Right, t(K, V, -, Left, Right)).
tip_left(-, K, V, Left, Right, t(K, V, <, Left, Right)).
tip_left(<, K, V, t(K1, V1, Lean, A, B), C, Tree) :-
    rotate_right(Lean, A, K1, V1, B, K, V, C, Tree).

tip_right(<, K, V, Left, Right, t(K, V, -, Left, Right)).
tip_right(-, K, V, Left, Right, t(K, V, >, Left, Right)).
tip_right(>, K, V, A, t(K2, V2, Lean, B, C), Tree) :-
    rotate_left(Lean, A, K, V, B, K2, V2, C, Tree).

% After the lean of the taller child come the subtrees and entries, in key order.
rotate_right(<, A, K1, V1, B, K2, V2, C, t(K1, V1, -, A, t(K2, V2, -, B, C))).
rotate_right(-, A, K1, V1, B, K2, V2, C, t(K1, V1, >, A, t(K2, V2, <, B, C))).
rotate_right(>, A, K1, V1, B, K2, V2, C, Tree) :- lift_middle(B, A, K1, V1, K2, V2, C, Tree).

rotate_left(>, A, K1, V1, B, K2, V2, C, t(K2, V2, -, t(K1, V1, -, A, B), C)).
rotate_left(-, A, K1, V1, B, K2, V2, C, t(K2, V2, <, t(K1, V1, >, A, B), C)).
rotate_left(<, A, K1, V1, B, K2, V2, C, Tree) :- lift_middle(B, A, K1, V1, K2, V2, C, Tree).

lift_middle(t(K, V, Lean, B1, B2), A, K1, V1, K2, V2, C,
            t(K, V, -, t(K1, V1, LeftLean, A, B1), t(K2, V2, RightLean, B2, C))) :-
    leans_after_lift(Lean, LeftLean, RightLean).

leans_after_lift(<, -, >).
leans_after_lift(-, -, -).
leans_after_lift(>, <, -).
