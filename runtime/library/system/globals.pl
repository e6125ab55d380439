:- module('$globals', [nb_current/2]).

%! nb_current(?Name, ?Value): A global variable has this value.
nb_current(Name, Value) :-
    (   var(Name)
    ->  '$global_names'(Names), member(Name, Names)
    ;   atom(Name)
    ),
    '$global_value'(Name, Value).
