:- module(charsio,
          [ atom_to_chars/2, format_to_chars/3, number_to_chars/2, open_chars_stream/2, read_from_chars/2,
            read_term_from_chars/3, with_output_to_chars/2, write_to_chars/2
          ]).

% These names are from a time when a character was its code.

:- meta_predicate with_output_to_chars(0, -).

%! atom_to_chars(+Term, -Codes): As write_to_codes/2.
atom_to_chars(Term, Codes) :- write_to_codes(Term, Codes).

%! number_to_chars(+Number, -Codes): As write_to_codes/2.
number_to_chars(Number, Codes) :- write_to_codes(Number, Codes).

%! write_to_chars(+Term, -Codes): As write_to_codes/2.
write_to_chars(Term, Codes) :- write_to_codes(Term, Codes).

%! format_to_chars(+Format, +Arguments, -Codes): As format_to_codes/3.
format_to_chars(Format, Arguments, Codes) :- format_to_codes(Format, Arguments, Codes).

%! with_output_to_chars(:Goal, -Codes): As with_output_to_codes/2.
with_output_to_chars(Goal, Codes) :- with_output_to_codes(Goal, Codes).

%! read_from_chars(+Text, -Term): As read_from_codes/2.
read_from_chars(Text, Term) :- read_from_codes(Text, Term).

%! read_term_from_chars(+Text, -Term, +Options): As read_term_from_codes/3.
read_term_from_chars(Text, Term, Options) :- read_term_from_codes(Text, Term, Options).

%! open_chars_stream(+Text, -Stream): As open_codes_stream/2.
open_chars_stream(Text, Stream) :- open_codes_stream(Text, Stream).
