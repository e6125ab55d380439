:- module(solution_sequences,
          [ call_nth/2, distinct/1, distinct/2, findnsols/4, findnsols/5,
            group_by/4, limit/2, offset/2, order_by/2
          ]).

:- meta_predicate
    call_nth(0, ?),
    distinct(0),
    distinct(?, 0),
    findnsols(+, ?, 0, -),
    findnsols(+, ?, 0, -, ?),
    group_by(?, ?, 0, -),
    limit(+, 0),
    offset(+, 0),
    order_by(+, 0).

%! call_nth(:Goal, ?Nth): Goal succeeds for the Nth time.
call_nth(Goal, Nth) :-
    (   var(Nth)
    ->  counted(Goal, Nth)
    ;   must_be(integer, Nth),
        ( Nth < 1 -> domain_error(not_less_than_one, Nth) ; true ),
        counted(Goal, Count),
        Count =:= Nth,
        !
    ).

counted(Goal, Count) :-
    Counter = count(0),
    call(Goal),
    increment(Counter, Count).

increment(Counter, Count) :-
    arg(1, Counter, Before),
    After is Before + 1,
    nb_setarg(1, Counter, After),
    Count = After.

%! limit(+Count, :Goal): Gives at most the first Count answers of Goal.
limit(Count, Goal) :-
    (   Count == infinite
    ->  call(Goal)
    ;   Count > 0,
        counted(Goal, Nth),
        ( Nth >= Count -> ! ; true )
    ).

%! offset(+Count, :Goal): Gives the answers of Goal after the first Count.
offset(Count, Goal) :-
    (   Count > 0 -> counted(Goal, Nth), Nth > Count
    ;   Count =:= 0 -> call(Goal)
    ;   domain_error(not_less_than_zero, Count)
    ).

%! distinct(:Goal): Gives the answers of Goal that are not variants of an earlier one.
distinct(Goal) :- distinct(Goal, Goal).

%! distinct(?Witness, :Goal): Gives the answers of Goal in which Witness is not a variant of an earlier one.
distinct(Witness, Goal) :-
    term_variables(Witness, Variables),
    empty_nb_set(Seen),
    call(Goal),
    copy_term_nat(Variables, Key),
    add_nb_set(Key, Seen, true).

%! findnsols(+Count, ?Template, :Goal, -List): As findall/3, but gives at most Count answers, and the next Count on backtracking.
findnsols(Count, Template, Goal, List) :- findnsols(Count, Template, Goal, List, []).

%! findnsols(+Count, ?Template, :Goal, -List, ?Tail): As findnsols/4, with List ending in Tail.
findnsols(Count, Template, Goal, List, Tail) :-
    ( nonvar(Count), Count = count(Size) -> Limit = Count ; Size = Count, Limit = count(Size) ),
    must_be(nonneg, Size),
    (   Size =:= 0
    ->  List = Tail
    ;   copy_term(Template-Goal, Item-Copy),
        chunk(Limit, Item, Copy, Items),
        append(Items, Tail, List)
    ).

% The store holds an array that survives backtracking.
chunk(Limit, Item, Goal, Items) :-
    Counter = count(0),
    functor(Empty, slots, 8),
    Store = store(Empty),
    (   call_cleanup(Goal, Finished = true),
        increment(Counter, Count),
        store_at(Store, Count, Item),
        arg(1, Limit, Size),
        ( Finished == true -> ! ; Count >= Size )
    ;   arg(1, Counter, Count)
    ),
    nb_setarg(1, Counter, 0),
    arg(1, Store, Array),
    stored_items(Count, Array, [], Stored),
    copy_term(Stored, Items).

store_at(Store, Index, Item) :-
    arg(1, Store, Array),
    functor(Array, _, Size),
    (   Index =< Size
    ->  nb_setarg(Index, Array, item(Item))
    ;   Array =.. [Name|Used],
        length(Spare, Size),
        append(Used, [item(Item)|Spare], Slots),
        Larger =.. [Name|Slots],
        nb_setarg(1, Store, Larger)
    ).

stored_items(0, _, Items, Items) :- !.
stored_items(Index, Array, Later, Items) :-
    arg(Index, Array, item(Item)),
    Previous is Index - 1,
    stored_items(Previous, Array, [Item|Later], Items).

%! order_by(+Specs, :Goal): Gives the answers of Goal sorted by a list of asc(Term) and desc(Term).
order_by(Specs, Goal) :-
    must_be(list, Specs),
    ( Specs == [] -> domain_error(non_empty_list, Specs) ; true ),
    maplist(sort_key, Specs, Keys, Orders),
    term_variables(Goal, Variables),
    Row =.. [row, Variables|Keys],
    findall(Row, Goal, Rows),
    sort_rows(Orders, 2, Rows, Sorted),
    member(Answer, Sorted),
    arg(1, Answer, Variables).

sort_key(Spec, Key, Order) :-
    (   var(Spec) -> instantiation_error(Spec)
    ;   Spec = asc(Key) -> Order = (@=<)
    ;   Spec = desc(Key) -> Order = (@>=)
    ;   domain_error(order_specifier, Spec)
    ).

% The sort is stable, so the most significant key goes last.
sort_rows([], _, Rows, Rows).
sort_rows([Order|Orders], Column, Rows, Sorted) :-
    Next is Column + 1,
    sort_rows(Orders, Next, Rows, Partly),
    sort(Column, Order, Partly, Sorted).

%! group_by(?By, ?Template, :Goal, -Bag): For each binding of By, Bag has the instances of Template.
group_by(By, Template, Goal, Bag) :-
    term_variables(By-Template, Named),
    term_variables(Named-Goal, All),
    append(Named, Others, All),
    bagof(Template, Others^Goal, Bag).
