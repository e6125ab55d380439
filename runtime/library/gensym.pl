:- module(gensym, [gensym/2, reset_gensym/0, reset_gensym/1]).

:- dynamic used_base/1.

%! gensym(+Base, -Atom): Atom is Base followed by the next number, counting from 1.
gensym(Base, Atom) :-
    counter_key(Base, Key),
    flag(Key, Last, Last + 1),
    ( Last =:= 0 -> assertz(used_base(Base)) ; true ),
    Number is Last + 1,
    atom_concat(Base, Number, Atom).

%! reset_gensym: Restarts the numbering of every base.
reset_gensym :- forall(used_base(Base), reset_gensym(Base)).

%! reset_gensym(+Base): Restarts the numbering of Base.
reset_gensym(Base) :-
    counter_key(Base, Key),
    flag(Key, _, 0),
    retractall(used_base(Base)).

counter_key(Base, Key) :- atom_concat('$gensym ', Base, Key).
