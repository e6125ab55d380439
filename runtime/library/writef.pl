:- module(writef, [writef/1, writef/2, swritef/2, swritef/3]).

%! writef(+Format): As writef/2, with no arguments.
writef(Format) :- writef(Format, []).

%! writef(+Format, +Arguments): Writes Format, with `%w`, `%d`, `%p`, `%q`, `%s`, `%n`, `%r`, `%f`, `%NL`, `%NR`, `%NC` and backslash escapes replaced.
writef(Format, Arguments) :-
    text_to_string(Format, Text),
    string_chars(Text, Characters),
    write_all(Characters, Arguments).

%! swritef(-String, +Format): As writef/1, to a string.
swritef(String, Format) :- swritef(String, Format, []).

%! swritef(-String, +Format, +Arguments): As writef/2, to a string.
swritef(String, Format, Arguments) :- with_output_to(string(String), writef(Format, Arguments)).

write_all([], _).
write_all([Character|Characters], Arguments) :-
    (   Character == '%', directive(Goal, Arguments, Left, Characters, Rest)
    ->  call(Goal)
    ;   Character == (\), escape(Meant, Characters, Rest)
    ->  put_char(Meant), Left = Arguments
    ;   put_char(Character), Left = Arguments, Rest = Characters
    ),
    write_all(Rest, Left).

directive(write(Term), [Term|Left], Left) --> ( [w] ; [d] ).
directive(print(Term), [Term|Left], Left) --> ( [p] ; [t] ).
directive(writeq(Term), [Term|Left], Left) --> [q].
directive(format('~s', [Text]), [Text|Left], Left) --> [s].
directive(put(Code), [Code|Left], Left) --> [n].
directive(forall(between(1, Count, _), write(Term)), [Term, Count|Left], Left) --> [r].
directive(ttyflush, Left, Left) --> [f].
directive(aligned(Format, Term, Width), [Term|Left], Left) -->
    natural(Width), [Letter],
    { downcase_atom(Letter, Side), alignment(Side, Format) }.

alignment(l, '~w~t~*|').
alignment(r, '~t~w~*|').
alignment(c, '~t~w~t~*|').

aligned(Format, Term, Width) :- format(string(Text), Format, [Term, Width]), write(Text).

escape('\n') --> ( [n] ; [l] ).
escape('\r') --> [r].
escape('\t') --> [t].
escape('%') --> ['%'].
escape(\) --> [\].
escape(Character) --> natural(Code), { char_code(Character, Code) }.

natural(Number) --> digits(Digits), { Digits \== [], number_chars(Number, Digits) }.

digits([Digit|Digits]) --> [Digit], { Digit @>= '0', Digit @=< '9' }, !, digits(Digits).
digits([]) --> [].
