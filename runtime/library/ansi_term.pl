:- module(ansi_term, [ansi_format/3]).

%! ansi_format(+Attributes, +Format, +Arguments): As format/2, in a style such as `[bold, fg(red)]` if the output is a terminal and NO_COLOR is unset.
ansi_format(Attributes, Format, Arguments) :-
    format(string(Text), Format, Arguments),
    (   current_output(Stream), stream_property(Stream, tty(true)), \+ getenv('NO_COLOR', _)
    ->  flatten([Attributes], List),
        convlist(code, List, Codes),
        atomic_list_concat(Codes, ;, Sequence),
        format('\e[~wm~w\e[0m', [Sequence, Text])
    ;   write(Text)
    ).

code(Attribute, Code) :-
    (   Attribute =.. [Layer, Colour], memberchk(Layer-Base, [fg-30, bg-40, hfg-90, hbg-100])
    ->  nth0(Offset, [black, red, green, yellow, blue, magenta, cyan, white, _, default], Name),
        Name == Colour, !,
        Code is Base + Offset
    ;   Attribute =.. [Layer, Red, Green, Blue], memberchk(Layer-Base, [fg-38, bg-48])
    ->  atomic_list_concat([Base, 2, Red, Green, Blue], ;, Code)
    ;   memberchk(Attribute-Code, [reset-0, bold-1, faint-2, italic-3, underline-4, negative-7, crossed_out-9])
    ).
