:- module(codesio,
          [ format_to_codes/3, open_codes_stream/2, read_from_codes/2, read_term_from_codes/3,
            with_output_to_codes/2, write_term_to_codes/3, write_to_codes/2
          ]).

:- meta_predicate with_output_to_codes(0, -).

%! format_to_codes(+Format, +Arguments, -Codes): What format/2 would write.
format_to_codes(Format, Arguments, Codes) :- format(codes(Codes), Format, Arguments).

%! with_output_to_codes(:Goal, -Codes): What Goal writes.
with_output_to_codes(Goal, Codes) :- with_output_to(codes(Codes), Goal).

%! write_to_codes(+Term, -Codes): What write/1 would write.
write_to_codes(Term, Codes) :- format(codes(Codes), '~w', [Term]).

%! write_term_to_codes(+Term, -Codes, +Options): What write_term/2 would write.
write_term_to_codes(Term, Codes, Options) :- format(codes(Codes), '~W', [Term, Options]).

%! read_from_codes(+Codes, -Term): The first term in Codes.
read_from_codes(Codes, Term) :- read_term_from_codes(Codes, Term, []).

%! read_term_from_codes(+Codes, -Term, +Options): As read_from_codes/2, with the options of read_term/2.
read_term_from_codes(Codes, Term, Options) :- text_to_string(Codes, Text), term_string(Term, Text, Options).

%! open_codes_stream(+Codes, -Stream): Stream reads Codes.
open_codes_stream(Codes, Stream) :- open_string(Codes, Stream).
