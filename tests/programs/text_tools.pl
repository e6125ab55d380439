:- encoding(utf8).

text("It was the best of times, it was the worst of times; \c
      it was the age of wisdom, it was the age of foolishness.").

words(Text, Words) :-
    string_lower(Text, Lower),
    split_string(Lower, " ", ",.;", Parts),
    exclude(==(""), Parts, Words).

frequencies(Words, Top) :-
    msort(Words, Sorted),
    clumped(Sorted, Counts),
    sort(2, @>=, Counts, Top).

capitalise(Word, Cap) :-
    sub_string(Word, 0, 1, _, First),
    sub_string(Word, 1, _, 0, Rest),
    string_upper(First, Up),
    string_concat(Up, Rest, Cap).

wrap([], _, Line, [Line]).
wrap([W|Ws], Width, Line, Lines) :-
    atomics_to_string([Line, " ", W], Longer),
    string_length(Longer, N),
    (   N =< Width
    ->  wrap(Ws, Width, Longer, Lines)
    ;   Lines = [Line|More], wrap(Ws, Width, W, More)
    ).

atomics_to_string(Parts, S) :- atomic_list_concat(Parts, A), atom_string(A, S).

rot13(C, D) :-
    (   between(0'a, 0'z, C) -> D is (C - 0'a + 13) mod 26 + 0'a
    ;   between(0'A, 0'Z, C) -> D is (C - 0'A + 13) mod 26 + 0'A
    ;   D = C
    ).

palindrome(Text) :-
    downcase_atom(Text, Lower), atom_chars(Lower, Chars),
    include([C]>>char_type(C, alnum), Chars, Letters),
    reverse(Letters, Letters).

replace(Old, New, In, Out) :-
    atomic_list_concat(Parts, Old, In),
    atomic_list_concat(Parts, New, Out).

main :-
    text(T), words(T, Ws),
    frequencies(Ws, Top),
    forall(limit(5, member(W-N, Top)), format("~a: ~d~n", [W, N])),
    maplist(capitalise, Ws, [First|Caps]),
    wrap(Caps, 30, First, Lines),
    forall(member(L, Lines), format("|~w~t~31||~n", [L])),
    string_codes("Hello, World", Cs), maplist(rot13, Cs, Ds), format("~s~n", [Ds]),
    include(palindrome, ['A man, a plan, a canal: Panama', prolog, 'Été'], Ps),
    length(Ps, Count), writeln(Count),
    replace(times, days, 'good times, bad times', R), writeq(R), nl,
    findall(B, sub_atom(banana, B, _, _, ana), Bs), print(Bs), nl,
    normalize_space(atom(Tidy), "  too   many  spaces "), writeq(Tidy), nl,
    term_string(Term, "point(1, \"two\", 'Three')"), print(Term), nl,
    with_output_to(string(S), (write(a), tab(2), writeq('b c'))), print(S), nl,
    atom_number('0x1F', Hex), string_code(1, "abc", Code), print(Hex-Code), nl,
    atom_length('naïve', Len), writeln(Len).
