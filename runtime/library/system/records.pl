:- module('$records', [recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3, erase/1, instance/2, current_key/1]).

% record(Number, Key, Term). Only the name and arity of a compound key count.
:- dynamic record/3, key/1.

%! recorda(+Key, +Term): Stores a copy of Term before the others under Key.
recorda(Key, Term) :- recorda(Key, Term, _).

%! recorda(+Key, +Term, -Reference): As recorda/2, giving a reference for erase/1.
recorda(Key, Term, Reference) :- new_record(Key, Term, Reference, Record), asserta(Record).

%! recordz(+Key, +Term): Stores a copy of Term after the others under Key.
recordz(Key, Term) :- recordz(Key, Term, _).

%! recordz(+Key, +Term, -Reference): As recordz/2, giving a reference for erase/1.
recordz(Key, Term, Reference) :- new_record(Key, Term, Reference, Record), assertz(Record).

new_record(Key, Term, Reference, record(Number, General, Term)) :-
    ( var(Reference) -> true ; throw(error(uninstantiation_error(Reference), _)) ),
    general_key(Key, General),
    ( \+ key(General) -> assertz(key(General)) ; true ),
    flag('$record', Number, Number + 1),
    Reference = '$record'(Number).

general_key(Key, General) :-
    (   var(Key) -> throw(error(instantiation_error, _))
    ;   ( callable(Key) ; integer(Key) ) -> functor(Key, Name, Arity), functor(General, Name, Arity)
    ;   throw(error(type_error(key, Key), _))
    ).

%! recorded(?Key, ?Term): Term is stored under Key.
recorded(Key, Term) :- recorded(Key, Term, _).

%! recorded(?Key, ?Term, ?Reference): As recorded/2, with the record's reference.
recorded(Key, Term, Reference) :-
    (   nonvar(Reference) -> record_number(Reference, Number), record(Number, Key, Term)
    ;   ( var(Key) -> key(Key) ; true ),
        general_key(Key, General),
        record(Number, General, Term),
        Reference = '$record'(Number)
    ).

%! erase(+Reference): Removes a record or a clause.
erase(Reference) :- nonvar(Reference), Reference = '$clause'(_), !, '$erase_clause'(Reference).
erase(Reference) :-
    record_number(Reference, Number),
    ( retract(record(Number, _, _)) -> true ; throw(error(existence_error(db_reference, Reference), _)) ).

%! instance(+Reference, -Term): Term is the record or the clause with this reference.
instance(Reference, Term) :- nonvar(Reference), Reference = '$clause'(_), !,
    clause(_:Head, Body, Reference),
    Term = (Head :- Body).
instance(Reference, Term) :- record_number(Reference, Number), record(Number, _, Term), !.

%! current_key(?Key): Something is stored under Key.
current_key(Key) :- key(Key), \+ \+ record(_, Key, _).

record_number(Reference, Number) :-
    (   var(Reference) -> throw(error(instantiation_error, _))
    ;   Reference = '$record'(Number), integer(Number) -> true
    ;   throw(error(type_error(db_reference, Reference), _))
    ).
