:- module(strings, [atomics_to_string/3, dedent_lines/3, get_string_code/3, indent_lines/3, string_lines/2,
                    wildcard_match/2]).

%! string_lines(?String, ?Lines): String is Lines, each followed by a newline; the last may lack it.
string_lines(String, Lines) :-
    (   var(String)
    ->  must_be(list, Lines),
        with_output_to(string(String), forall(member(Line, Lines), writeln(Line)))
    ;   split_string(String, "\n", "", Parts),
        ( append(Whole, [""], Parts) -> Lines = Whole ; Lines = Parts )
    ).

%! atomics_to_string(+Parts, +Separator, -String): As atomic_list_concat/3, giving a string.
atomics_to_string(Parts, Separator, String) :- atomic_list_concat(Parts, Separator, Atom), atom_string(Atom, String).

%! get_string_code(+Index, +String, -Code): As string_code/3, but an index out of range is an error.
get_string_code(Index, String, Code) :-
    (   string_code(Index, String, Found) -> Code = Found
    ;   string_length(String, Length), domain_error(between(1, Length), Index)
    ).

%! indent_lines(+Prefix, +Text, -Indented): Puts Prefix before each line that is not blank.
indent_lines(Prefix, Text, Indented) :-
    split_string(Text, "\n", "", Lines),
    maplist(indent_line(Prefix), Lines, Results),
    atomics_to_string(Results, "\n", Indented).

indent_line(Prefix, Line, Result) :- ( indentation(Line, _) -> string_concat(Prefix, Line, Result) ; Result = Line ).

%! dedent_lines(+Text, -Dedented, +Options): Removes the leading blanks that all lines share; the options are ignored.
dedent_lines(Text, Dedented, _) :-
    split_string(Text, "\n", "", Lines),
    convlist(indentation, Lines, Widths),
    ( min_list(Widths, Least) -> true ; Least = 0 ),
    maplist(dedent_line(Least), Lines, Results),
    atomics_to_string(Results, "\n", Dedented).

dedent_line(Width, Line, Result) :- ( sub_string(Line, Width, _, 0, Result) -> true ; Result = "" ).

% Fails for a blank line.
indentation(Line, Width) :- sub_atom(Line, Width, 1, _, Character), \+ char_type(Character, space), !.

%! wildcard_match(+Pattern, +Text): Text matches a shell pattern with `*`, `?`, `[a-z]`, `{a,b}` and `\`.
wildcard_match(Pattern, Text) :-
    text_to_string(Pattern, PatternString), string_chars(PatternString, Wildcards),
    text_to_string(Text, String), string_chars(String, Characters),
    once(matches(Wildcards, Characters)).

matches([], []).
matches([*|Pattern], Text) :- !, append(_, Rest, Text), matches(Pattern, Rest).
matches([?|Pattern], Text) :- !, Text = [_|Rest], matches(Pattern, Rest).
matches(['\\', Literal|Pattern], Text) :- !, Text = [Literal|Rest], matches(Pattern, Rest).
matches(['['|Tail], Text) :- append([First|Set], [']'|Pattern], Tail), !,
    Text = [Character|Rest],
    in_set([First|Set], Character),
    matches(Pattern, Rest).
matches(['{'|Tail], Text) :- append(Inside, ['}'|Pattern], Tail), !,
    atom_chars(Choices, Inside),
    atomic_list_concat(Words, ',', Choices),
    member(Word, Words),
    atom_chars(Word, Chosen),
    append(Chosen, Pattern, Next),
    matches(Next, Text).
matches([Literal|Pattern], [Literal|Rest]) :- matches(Pattern, Rest).

in_set([Low, -, High|Set], Character) :- !, ( Low @=< Character, Character @=< High -> true ; in_set(Set, Character) ).
in_set([Member|Set], Character) :- ( Member == Character -> true ; in_set(Set, Character) ).
