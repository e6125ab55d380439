% A change to a predicate reaches the modules that borrow its name, and no others.
:- dynamic(name_of/1).
name_of(user).

show :- findall(Name, ( member(Module, [user, first, second]), catch(Module:name_of(Name), _, Name = none) ), Names), writeq(Names), nl.

main :-
    show,
    assertz(first:name_of(first)), show,
    retract(name_of(user)), assertz(name_of(changed)), show,
    assertz(second:name_of(second)), show,
    retractall(first:name_of(_)), show.
