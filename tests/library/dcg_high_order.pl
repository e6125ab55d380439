:- use_module(library(dcg/high_order)).
:- include('support/show.pl').

case(phrase(sequence(item, _), [1,2,x], _)).
case(phrase(sequence(item, [1,2]), _)).
case(findall(L-R, phrase(sequence(item, [and], L), [1,and,2,x], R), _)).
case(findall(L-R, phrase(sequence(item, [and], L), [1,x], R), _)).
case(findall(L-R, phrase(sequence(item, [and], L), [1,and], R), _)).
case(findall(L-R, phrase(sequence(item, [and], L), [x], R), _)).
case(findall(L, phrase(sequence(item, [and], [1,2,3]), L), _)).
case(phrase(sequence([open], item, [and], [close], _), [open,1,and,2,close])).
case(phrase(sequence([open], item, [and], [close], _), [open,close])).
case(phrase(optional(item(X), {X = none}), [1], _)).
case(phrase(optional(item(X), {X = none}), [x], _)).
case(phrase(foreach(between(1, 3, X), item(X)), _)).
case(phrase(foreach(between(1, 3, X), item(X), [and]), _)).

item(X) --> [X], { integer(X) }.
