#!/usr/bin/env andiron
:- initialization(main, main).
:- at_halt(writeln(bye)).

main([]) :- !, fail.
main([status, Text]) :- !, atom_number(Text, Status), halt(Status).
main(Arguments) :- print(Arguments), nl.
