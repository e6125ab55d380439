colour(red).
colour(green blue).
size(small).
colour(white).
mix(Left, Right, Left).
atom_length(mine, 0).
broken :- size(_), 42.
:- size(huge).
:- X is foo + 1, print(X).
:- use_module(library(clpfd)).
:- table size/1.
:- include(faulty).
:- endif.
:- initialization(colours(_)).
greeting --> [hello|there].
quote(“pasted”).
last(one).
