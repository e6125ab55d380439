:- module(pairs,
          [ group_pairs_by_key/2, map_list_to_pairs/3, pairs_keys/2,
            pairs_keys_values/3, pairs_values/2, transpose_pairs/2
          ]).

:- meta_predicate map_list_to_pairs(2, +, -).

%! pairs_keys_values(?Pairs, ?Keys, ?Values): Pairs is the list of Key-Value for corresponding Keys and Values.
pairs_keys_values(Pairs, Keys, Values) :-
    (   nonvar(Pairs) -> unzip(Pairs, Keys, Values)
    ;   nonvar(Keys) -> zip(Keys, Values, Pairs)
    ;   zip_by_value(Values, Keys, Pairs)
    ).

unzip([], [], []).
unzip([K-V|Pairs], [K|Ks], [V|Vs]) :- unzip(Pairs, Ks, Vs).

zip([], [], []).
zip([K|Ks], [V|Vs], [K-V|Pairs]) :- zip(Ks, Vs, Pairs).

zip_by_value([], [], []).
zip_by_value([V|Vs], [K|Ks], [K-V|Pairs]) :- zip_by_value(Vs, Ks, Pairs).

%! pairs_keys(?Pairs, ?Keys): Keys has the key of each pair.
pairs_keys([], []).
pairs_keys([K-_|Pairs], [K|Ks]) :- pairs_keys(Pairs, Ks).

%! pairs_values(?Pairs, ?Values): Values has the value of each pair.
pairs_values([], []).
pairs_values([_-V|Pairs], [V|Vs]) :- pairs_values(Pairs, Vs).

%! group_pairs_by_key(+Pairs, -Groups): Groups has Key-Values for each run of pairs with identical keys.
group_pairs_by_key([], []).
group_pairs_by_key([K-V|Pairs], [K-[V|Vs]|Groups]) :-
    values_of_run(Pairs, K, Vs, Rest),
    group_pairs_by_key(Rest, Groups).

values_of_run(Pairs, Key, Values, Rest) :-
    (   Pairs = [K-V|More], K == Key
    ->  Values = [V|Vs],
        values_of_run(More, Key, Vs, Rest)
    ;   Values = [], Rest = Pairs
    ).

%! transpose_pairs(+Pairs, -Transposed): Swaps each key with its value, and sorts on the new keys.
transpose_pairs(Pairs, Transposed) :-
    swapped(Pairs, Swapped),
    keysort(Swapped, Transposed).

swapped([], []).
swapped([K-V|Pairs], [V-K|Swapped]) :- swapped(Pairs, Swapped).

%! map_list_to_pairs(:KeyOf, +List, -Pairs): Pairs has Key-X for each X in List, with call(KeyOf, X, Key).
map_list_to_pairs(KeyOf, List, Pairs) :- keyed(List, Pairs, KeyOf).

keyed([], [], _).
keyed([X|Xs], [Key-X|Pairs], KeyOf) :-
    call(KeyOf, X, Key),
    keyed(Xs, Pairs, KeyOf).
