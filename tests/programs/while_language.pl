/* A small imperative language: tokenizer, parser and evaluator. */

:- use_module(library(dcg/basics)).
:- use_module(library(assoc)).

tokens(Ts) --> blanks, ( eos -> { Ts = [] } ; token(T), { Ts = [T|Rest] }, tokens(Rest) ).

token(num(N)) --> digit(D), !, digits(Ds), { number_codes(N, [D|Ds]) }.
token(T) --> letter(C), !, letters(Cs),
    { atom_codes(A, [C|Cs]), ( keyword(A) -> T = A ; T = id(A) ) }.
token(:=) --> ":=", !.
token('!=') --> "!=", !.
token(T) --> [C], { memberchk(C, `+-*/%<>=();{}`), char_code(T, C) }.

letter(C) --> [C], { code_type(C, alpha) }.
letters([C|Cs]) --> letter(C), !, letters(Cs).
letters([]) --> [].

keyword(K) :- memberchk(K, [while, if, else, print]).

statements([S|Ss]) --> statement(S), !, statements(Ss).
statements([]) --> [].

statement(assign(V, E)) --> [id(V), :=], expr(E), [;].
statement(print(E)) --> [print], expr(E), [;].
statement(while(C, B)) --> [while], test(C), block(B).
statement(if(C, T, E)) --> [if], test(C), block(T), ( [else] -> block(E) ; { E = [] } ).

block(B) --> ['{'], statements(B), ['}'].

test(cmp(Op, A, B)) --> expr(A), [Op], { memberchk(Op, [<, >, =, '!=']) }, expr(B).

expr(E) --> term(T), more_terms(T, E).
more_terms(L, E) --> [Op], { memberchk(Op, [+, -]) }, !, term(R), more_terms(bin(Op, L, R), E).
more_terms(E, E) --> [].

term(E) --> factor(F), more_factors(F, E).
more_factors(L, E) --> [Op], { memberchk(Op, [*, /, '%']) }, !, factor(R), more_factors(bin(Op, L, R), E).
more_factors(E, E) --> [].

factor(num(N)) --> [num(N)].
factor(id(V)) --> [id(V)].
factor(E) --> ['('], expr(E), [')'].

exec(assign(V, E), S0, S) :- eval(E, S0, X), put_assoc(V, S0, X, S).
exec(print(E), S, S) :- eval(E, S, X), format("~d ", [X]).
exec(if(C, T, E), S0, S) :- ( holds(C, S0) -> foldl(exec, T, S0, S) ; foldl(exec, E, S0, S) ).
exec(while(C, B), S0, S) :-
    (   holds(C, S0)
    ->  foldl(exec, B, S0, S1), exec(while(C, B), S1, S)
    ;   S = S0
    ).

eval(num(N), _, N).
eval(id(V), S, X) :- ( get_assoc(V, S, X) -> true ; throw(unbound(V)) ).
eval(bin(Op, A, B), S, X) :-
    eval(A, S, P), eval(B, S, Q),
    memberchk(Op-F, [(+)-(+), (-)-(-), (*)-(*), (/)-(//), '%'-(mod)]),
    E =.. [F, P, Q],
    X is E.

holds(cmp(Op, A, B), S) :-
    eval(A, S, P), eval(B, S, Q),
    ( Op == '!=' -> P =\= Q ; compare(Op, P, Q) ).

run(Source) :-
    string_codes(Source, Codes),
    (   phrase(tokens(Ts), Codes), phrase(statements(Program), Ts)
    ->  empty_assoc(S0),
        catch(( foldl(exec, Program, S0, S), assoc_to_list(S, Vars), format("=> ~w~n", [Vars]) ),
              Error,
              ( Error = error(F, _) -> format("fault: ~w~n", [F]) ; format("fault: ~w~n", [Error]) ))
    ;   writeln("syntax error")
    ).

main :-
    run("n := 10; f := 1; while n > 0 { f := f * n; n := n - 1; } print f;"),
    run("n := 6; while n != 1 { if n % 2 = 0 { n := n / 2; } else { n := 3*n + 1; } print n; }"),
    run("print (1 + 2) * 3 - 4 - 1;"),
    run("x := y + 1;"),
    run("x := 1 / 0;"),
    run("x := ;").
