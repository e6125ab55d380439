main :- forall(case(Goal), try(Goal)).

try(Goal) :-
    catch(( Goal -> true ; write(failed) ), error(Formal, _), show(Formal)),
    nl.

% Streams and variables have no fixed spelling.
show(Term) :- \+ \+ ( numbervars(Term, 0, _), plain(Term, Plain), writeq(Plain), write(' ') ).

plain(Term, stream) :- writeq_to_atom(Term, Text), sub_atom(Text, 0, _, _, '<stream>'), !.
plain(Term, Plain) :- Term =.. [Name|Arguments], maplist(plain, Arguments, Plains), Plain =.. [Name|Plains].

writeq_to_atom(Term, Text) :- format(atom(Text), '~q', [Term]).
