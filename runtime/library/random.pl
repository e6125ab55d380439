:- module(random,
          [ maybe/0, maybe/1, maybe/2, random/1, random/3, random_between/3,
            random_member/2, random_numlist/4, random_perm2/4,
            random_permutation/2, random_select/3, random_subseq/3, randseq/3,
            randset/3
          ]).

%! random(-Float): Float is a random number between 0 and 1, excluding both.
random(Float) :- Float is random_float.

%! random_between(+Low, +High, -Integer): Integer is random, from Low to High inclusive.
random_between(Low, High, Integer) :-
    must_be(integer, Low),
    must_be(integer, High),
    Low =< High,
    Integer is Low + random(High - Low + 1).

%! random(+Low, +High, -Number): Number is random, from Low up to but excluding High; an integer if both are.
random(Low, High, Number) :-
    must_be(number, Low),
    must_be(number, High),
    (   integer(Low), integer(High)
    ->  Width is High - Low,
        ( Width < 1 -> domain_error(not_less_than_one, Width) ; true ),
        Number is Low + random(Width)
    ;   Number is Low + (High - Low) * random_float
    ).

%! maybe: Succeeds half of the time.
maybe :- random(2) =:= 0.

%! maybe(+Probability): Succeeds with the given probability.
maybe(Probability) :-
    must_be(between(0.0, 1.0), Probability),
    random_float < Probability.

%! maybe(+K, +N): Succeeds K times out of N.
maybe(K, N) :-
    must_be(nonneg, K),
    must_be(nonneg, N),
    ( K =< N -> random(N) < K ; domain_error(not_less_than_zero, N - K) ).

%! random_member(-Element, +List): Element is a random element of List.
random_member(X, List) :-
    must_be(list, List),
    length(List, Length),
    random_between(1, Length, Index),
    nth1(Index, List, X).

%! random_select(?Element, ?List, ?Rest): Removes a random element from List, or inserts Element at random into Rest.
random_select(X, List, Rest) :-
    (   is_list(List) -> length(List, Length)
    ;   must_be(list, Rest), length([X|Rest], Length)
    ),
    random_between(1, Length, Index),
    nth1(Index, List, X, Rest).

%! random_permutation(?List, ?Shuffled): Shuffled has the elements of List in a random order.
random_permutation(List, Shuffled) :-
    (   is_list(List) -> shuffle(List, Shuffled)
    ;   is_list(Shuffled) -> shuffle(Shuffled, List)
    ;   must_be(list, List)
    ).

shuffle(List, Shuffled) :-
    map_list_to_pairs(random_key, List, Keyed),
    keysort(Keyed, Sorted),
    pairs_values(Sorted, Shuffled).

random_key(_, Key) :- Key is random_float.

%! random_perm2(?A, ?B, ?X, ?Y): X and Y are A and B in a random order.
random_perm2(A, B, X, Y) :- ( maybe -> X = A, Y = B ; X = B, Y = A ).

%! random_subseq(+List, -Taken, -Left): Each element of List goes to Taken or Left with equal chance.
random_subseq(List, Taken, Left) :-
    must_be(list, List),
    partition(chosen(0.5), List, Taken, Left).

%! random_numlist(+Probability, +Low, +High, -List): List has each integer from Low to High with the given probability.
random_numlist(Probability, Low, High, List) :-
    findall(X, ( between(Low, High, X), maybe(Probability) ), List).

chosen(Probability, _) :- random_float < Probability.

%! randset(+K, +N, -Set): Set is a sorted list of K different random integers from 1 to N.
randset(K, N, Set) :-
    must_be(nonneg, K),
    K =< N,
    First is N - K + 1,
    empty_assoc(None),
    sample(First, N, None, Chosen),
    assoc_to_keys(Chosen, Set).

% Floyd's sampling takes K draws, however large N is.
sample(Top, N, Chosen, Chosen) :- Top > N, !.
sample(Top, N, Before, Chosen) :-
    random_between(1, Top, Draw),
    ( get_assoc(Draw, Before, _) -> New = Top ; New = Draw ),
    put_assoc(New, Before, true, After),
    Next is Top + 1,
    sample(Next, N, After, Chosen).

%! randseq(+K, +N, -List): List has K different random integers from 1 to N, in a random order.
randseq(K, N, List) :-
    randset(K, N, Set),
    shuffle(Set, List).
