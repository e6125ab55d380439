:- module(ctypes,
          [ is_alnum/1, is_alpha/1, is_ascii/1, is_cntrl/1, is_csym/1, is_csymf/1, is_digit/1,
            is_endline/1, is_graph/1, is_lower/1, is_newline/1, is_period/1, is_print/1, is_punct/1,
            is_quote/1, is_space/1, is_upper/1, is_white/1, is_digit/3, to_lower/2, to_upper/2,
            upper_lower/2
          ]).

%! is_alnum(?Code): Code is a letter or a digit.
is_alnum(Code) :- code_type(Code, alnum).

%! is_alpha(?Code): Code is a letter, a digit or `_`.
is_alpha(Code) :- code_type(Code, csym).

%! is_ascii(?Code): Code is in ASCII.
is_ascii(Code) :- code_type(Code, ascii).

%! is_cntrl(?Code): Code is a control character.
is_cntrl(Code) :- code_type(Code, cntrl).

%! is_csym(?Code): Code is a letter, a digit or `_`.
is_csym(Code) :- code_type(Code, csym).

%! is_csymf(?Code): Code is a letter or `_`.
is_csymf(Code) :- code_type(Code, csymf).

%! is_digit(?Code): Code is a digit.
is_digit(Code) :- code_type(Code, digit).

%! is_endline(?Code): Code is a line's end.
is_endline(Code) :- code_type(Code, end_of_line).

%! is_graph(?Code): Code is visible.
is_graph(Code) :- code_type(Code, graph).

%! is_lower(?Code): Code is a lower-case letter.
is_lower(Code) :- code_type(Code, lower).

%! is_newline(?Code): Code is a newline.
is_newline(Code) :- code_type(Code, newline).

%! is_period(?Code): Code is a sentence's end.
is_period(Code) :- code_type(Code, period).

%! is_print(?Code): Code is printable.
is_print(Code) :- code_type(Code, print).

%! is_punct(?Code): Code is punctuation.
is_punct(Code) :- code_type(Code, punct).

%! is_quote(?Code): Code is a quote.
is_quote(Code) :- code_type(Code, quote).

%! is_space(?Code): Code is layout.
is_space(Code) :- code_type(Code, space).

%! is_upper(?Code): Code is an upper-case letter.
is_upper(Code) :- code_type(Code, upper).

%! is_white(?Code): Code is a space or a tab.
is_white(Code) :- code_type(Code, white).

%! is_digit(+Code, +Base, -Weight): Code is a digit of this weight in Base.
is_digit(Code, Base, Weight) :-
    to_lower(Code, Lower),
    ( code_type(Lower, digit(Found)) -> true ; between(0'a, 0'z, Lower), Found is Lower - 0'a + 10 ),
    Found < Base,
    Weight = Found.

%! to_lower(+Code, -Lower): Lower is Code in lower case.
to_lower(Code, Lower) :- ( code_type(Code, upper(Found)) -> Lower = Found ; Lower = Code ).

%! to_upper(+Code, -Upper): Upper is Code in upper case.
to_upper(Code, Upper) :- ( code_type(Code, lower(Found)) -> Upper = Found ; Upper = Code ).

%! upper_lower(?Upper, ?Lower): They are the two cases of a letter.
upper_lower(Upper, Lower) :- ( var(Upper) -> code_type(Lower, lower(Upper)) ; code_type(Upper, upper(Lower)) ).
