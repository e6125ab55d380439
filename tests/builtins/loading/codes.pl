:- set_prolog_flag(double_quotes, codes).
:- initialization(writeln('codes.pl is loaded')).
:- writeln('codes.pl is loading').

text("a").
