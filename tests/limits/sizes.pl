% Each `survives(Operation, Term)` puts a huge term through part of the system, and checks the result.

:- ensure_loaded(shapes).
:- dynamic stored/1.

survives(unify, Term) :- duplicate_term(Term, Copy), Term = Copy, Term == Copy.
survives(occurs_check, Term) :- duplicate_term(Term, Copy), unify_with_occurs_check(Term, Copy).
survives(compare, Term) :- duplicate_term(Term, Copy), Term =@= Copy, Term = Copy, compare(<, f(Term, 1), f(Copy, 2)).
survives(text, Term) :- term_string(Term, Text), term_string(Copy, Text), Term =@= Copy.
survives(stream, Term) :-
    with_output_to(string(Text), ( write_canonical(Term), write(' .') )),
    open_string(Text, Stream), read(Stream, Copy), close(Stream),
    Term =@= Copy.
survives(assert, Term) :- assertz(stored(Term)), retract(stored(Copy)), Term =@= Copy.
survives(consult, Term) :-
    format(string(Text), ":- style_check(-singleton). loaded(~k). also_loaded(Value) :- Value = ~k.", [Term, Term]),
    '$consult_text'(generated, Text),
    loaded(First), also_loaded(Second),
    Term =@= First, Term =@= Second.
survives(findall, Term) :- findall(Term, true, [Copy]), Term =@= Copy.
survives(throw, Term) :- catch(throw(ball(Term)), ball(Copy), true), Term =@= Copy.
survives(global, Term) :- nb_setval(kept, Term), garbage_collect, nb_getval(kept, Copy), Term =@= Copy.
survives(threads, Term) :- rebuild_twice(Term, First, Second), Term =@= First, Term =@= Second.

rebuild_twice(Term, First, Second) :- rebuild(Term, First), rebuild(Term, Second).

rebuild(Term, Copy) :- compound(Term), !, Term =.. [Name|Parts], rebuild_all(Parts, Copies), Copy =.. [Name|Copies].
rebuild(Term, Copy) :- copy_term(Term, Copy).

rebuild_all([], []).
rebuild_all([Part|Parts], [Copy|Copies]) :- rebuild(Part, Copy), rebuild_all(Parts, Copies).

survives_all(Kind, Size) :-
    shape(Kind, Size, Term),
    forall(clause(survives(Operation, _), _), ( survives(Operation, Term) -> true ; throw(wrong(Kind, Operation)) )).

count([], 0).
count([_|Items], Count) :- count(Items, Less), Count is Less + 1.

double([], []).
double([X|Xs], Doubled) :- double(Xs, Rest), Y is 2 * X, Doubled = [Y|Rest].

recurses_over(Size) :- numlist(1, Size, List), double(List, Doubled), count(Doubled, Size).

% Consults a clause of Size literals, each passing a new variable to the next, and runs it.
runs_long_clause(Kind, Size) :-
    literals(Size, Kind, 0, Last, Body),
    format(string(Text), "~k.", [( long(Last) :- Body )]),
    '$consult_text'(generated, Text),
    long(Result),
    Result == Size.

literals(0, _, Last, Last, true) :- !.
literals(Count, Kind, From, Last, ( Literal, Rest )) :-
    literal(Kind, From, To, Literal),
    Less is Count - 1,
    literals(Less, Kind, To, Last, Rest).

literal(calls, From, To, next(From, To)).
literal(arithmetic, From, To, To is From + 1).
literal(branches, From, To, ( From < 0 -> To = 0 ; next(From, To) )).
literal(choices, From, To, ( next(From, To) ; fail )).
literal(arguments, From, To, ( arg(1, f(From), Same), next(Same, To) )).

next(From, To) :- To is From + 1.

% As runs_long_clause/2, but every variable stays live to the end.
runs_wide_clause(Size) :-
    length(Variables, Size),
    foldl([X, Rest, ( next(0, X), Rest )]>>true, Variables, sum_list(Variables, Sum), Body),
    format(string(Text), "~k.", [( wide(Sum) :- Body )]),
    '$consult_text'(generated, Text),
    wide(Size).

% A body that is itself huge, called, asserted and consulted.
runs_body(Kind, Size) :-
    shape(Kind, Size, Body),
    call(Body), !,
    assertz(( asserted :- Body )), asserted, !,
    format(string(Text), "~k.", [( consulted :- Body )]),
    '$consult_text'(generated, Text),
    consulted, !.

% Two equal terms that would be vast, or endless, if written out.
matches_twin(Kind) :-
    shape(list, 20000, Ballast),
    shape(Kind, 0, Term), shape(Kind, 0, Twin),
    Term =@= Twin, Term = Twin, Term == Twin,
    \+ f(g(Term), a) = f(g(Twin), b),
    f(g(Term), X) = f(g(Twin), b), X == b,
    findall(Term, true, [Copy]), Copy = Term,
    length(Ballast, _).

% Cuts in a long clause reach the whole clause, and its parts are retried in order.
backtracks_in_long_clause :-
    literals(600, calls, A, B, First), literals(600, calls, D, E, Second), literals(600, calls, F, G, Third),
    Body = ( member(A, [0, 1, 2]), First, member(C, [0, 10]), D is B + C, Second, E > 1210, !,
             member(More, [0, 1]), F is E + More, Third, true ),
    format(string(Text), "~k. cutting(never).", [( cutting(G) :- Body )]),
    '$consult_text'(generated, Text),
    findall(Result, cutting(Result), [1811, 1812]).
