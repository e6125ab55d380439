:- module(hashtable,
          [ ht_del/3, ht_gen/3, ht_get/3, ht_is_hashtable/1, ht_keys/2, ht_new/1, ht_pairs/2,
            ht_put/3, ht_put/5, ht_put_new/3, ht_size/2, ht_update/4
          ]).

% ht(Size, Assoc), changed with setarg/3. A tree shares all that a change leaves alone.

%! ht_new(-Table): An empty table. Backtracking undoes changes to it.
ht_new(ht(0, Assoc)) :- empty_assoc(Assoc).

%! ht_is_hashtable(@Term): Term is a table.
ht_is_hashtable(Term) :- nonvar(Term), Term = ht(_, _).

%! ht_size(+Table, -Size): The number of keys.
ht_size(ht(Size, _), Size).

%! ht_get(+Table, +Key, -Value): Key has this value.
ht_get(ht(_, Assoc), Key, Value) :- get_assoc(Key, Assoc, Value).

%! ht_gen(+Table, ?Key, ?Value): Each key with its value.
ht_gen(ht(_, Assoc), Key, Value) :- gen_assoc(Key, Assoc, Value).

%! ht_put(+Table, +Key, +Value): Gives Key a value.
ht_put(Table, Key, Value) :- ht_put(Table, Key, Value, _, _).

%! ht_put(+Table, +Key, +Value, +IfNew, -Old): As ht_put/3, and Old is the value before, or else IfNew.
ht_put(Table, Key, Value, IfNew, Old) :-
    must_be(nonvar, Key),
    Table = ht(Size, Before),
    ( get_assoc(Key, Before, Found) -> Old = Found ; Old = IfNew, Larger is Size + 1, setarg(1, Table, Larger) ),
    put_assoc(Key, Before, Value, After),
    setarg(2, Table, After).

%! ht_put_new(+Table, +Key, +Value): As ht_put/3, but fails if Key has a value.
ht_put_new(Table, Key, Value) :- \+ ht_get(Table, Key, _), ht_put(Table, Key, Value).

%! ht_update(+Table, +Key, ?Old, +New): Replaces the value that Key has.
ht_update(Table, Key, Old, New) :- ht_get(Table, Key, Old), ht_put(Table, Key, New).

%! ht_del(+Table, +Key, -Value): Removes a key that has this value.
ht_del(Table, Key, Value) :-
    Table = ht(Size, Before),
    del_assoc(Key, Before, Value, After),
    Smaller is Size - 1,
    setarg(1, Table, Smaller),
    setarg(2, Table, After).

%! ht_keys(+Table, -Keys): The keys, sorted.
ht_keys(ht(_, Assoc), Keys) :- assoc_to_keys(Assoc, Keys).

%! ht_pairs(?Table, ?Pairs): The `Key-Value` pairs of a table, sorted, or a new table of them.
ht_pairs(Table, Pairs) :-
    (   nonvar(Table) -> Table = ht(_, Assoc), assoc_to_list(Assoc, Pairs)
    ;   ht_new(Table), pairs_keys_values(Pairs, Keys, Values), maplist(ht_put(Table), Keys, Values)
    ).
