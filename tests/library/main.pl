:- use_module(library(main)).

main(Arguments) :-
    current_prolog_flag(argv, Expected),
    (   Arguments == Expected
    ->  writeln('main/1 receives the argv flag')
    ;   print(Arguments), nl
    ).
