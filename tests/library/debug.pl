:- use_module(library(debug)).
:- include('support/show.pl').

case(debugging(parser)).
case(debug(parser, "hidden", [])).
case((debug(parser > user_output), once(debugging(parser)))).
case(debug(parser, "token ~w", [a])).
case((nodebug(parser), debugging(parser))).
case(assertion(_ = 1)).
case(assertion(member(_, [a,b]))).
case(assertion(1 > 2)).
