:- module(strings, [string_lines/2]).

%! string_lines(?String, ?Lines): String is Lines, each followed by a newline; the last may lack it.
string_lines(String, Lines) :-
    (   var(String)
    ->  must_be(list, Lines),
        with_output_to(string(String), forall(member(Line, Lines), writeln(Line)))
    ;   split_string(String, "\n", "", Parts),
        ( append(Whole, [""], Parts) -> Lines = Whole ; Lines = Parts )
    ).
