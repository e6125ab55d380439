:- module(varnumbers, [max_var_number/3, var_number/2, varnumbers/2, varnumbers/3, varnumbers_names/3]).

%! varnumbers(+Term, -Copy): Undoes numbervars/1: each `'$VAR'(N)` becomes a variable.
varnumbers(Term, Copy) :- varnumbers(Term, 0, Copy).

%! varnumbers(+Term, +Start, -Copy): As varnumbers/2, for the numbers from Start on.
varnumbers(Term, Start, Copy) :- empty_assoc(None), foldsubterms(numbered(Start), Term, Copy, None, _).

numbered(Start, '$VAR'(Number), Variable, Before, After) :-
    integer(Number), Number >= Start,
    variable(Number, Variable, Before, After).

variable(Key, Variable, Before, After) :-
    ( get_assoc(Key, Before, Variable) -> After = Before ; put_assoc(Key, Before, Variable, After) ).

%! varnumbers_names(+Term, -Copy, -Names): Each `'$VAR'(Name)` becomes a variable, and Names has `Name = Variable` for each.
varnumbers_names(Term, Copy, Names) :-
    empty_assoc(None),
    foldsubterms(named, Term, Copy, None, All),
    assoc_to_list(All, Pairs),
    maplist(equation, Pairs, Names).

named('$VAR'(Name), Variable, Before, After) :- variable(Name, Variable, Before, After).

equation(Name-Variable, Name = Variable).

%! max_var_number(+Term, +Least, -Most): Most is the largest N of a `'$VAR'(N)` in Term, and at least Least.
max_var_number(Term, Least, Most) :- foldsubterms(larger, Term, Least, Most).

larger('$VAR'(Number), Before, After) :- integer(Number), After is max(Number, Before).

%! var_number(@Term, -Number): Term is `'$VAR'(Number)`.
var_number(Term, Number) :- nonvar(Term), Term = '$VAR'(Number).
