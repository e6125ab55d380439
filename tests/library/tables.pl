:- include('support/show.pl').

case(members([b, a, b, f(_), f(_)], _, _)).
case(distinct_residues(1500, 1009, _)).
case(table_of([ht_put(a, 1), ht_put(b, 2), ht_put(a, 3)], _, _)).
case(table_of([ht_put(a, 1), ht_put(b, 2), ht_del(a, _), ht_update(b, _, 5)], _, _)).
case(table_of([ht_put(a, 1), ht_put_new(a, 2)], _, _)).
case(undone(_)).
case(linked(_)).

members(Terms, Flags, Size) :-
    empty_nb_set(Set),
    findall(IsNew, ( member(Term, Terms), add_nb_set(Term, Set, IsNew) ), Flags),
    size_nb_set(Set, Size).

distinct_residues(Count, Modulus, Sum) :-
    empty_nb_set(Set),
    forall(between(1, Count, N), ( Residue is N * N mod Modulus, add_nb_set(r(Residue), Set) )),
    garbage_collect,
    aggregate_all(sum(Residue), gen_nb_set(Set, r(Residue)), Sum).

table_of(Changes, Pairs, Size) :- ht_new(Table), maplist(change(Table), Changes), ht_pairs(Table, Pairs), ht_size(Table, Size).

change(Table, Change) :- Change =.. [Name, Key|Values], apply(Name, [Table, Key|Values]).

undone(Keys) :- ht_new(Table), ht_put(Table, a, 1), ( ht_put(Table, b, 2), fail ; ht_keys(Table, Keys) ).

linked(Value) :- ( Inner = 1, nb_linkval(kept, f(Inner)), fail ; nb_getval(kept, Value) ).
