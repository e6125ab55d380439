% Calls with arguments that a predicate's author may not have thought of. It reads in ISO mode too.

% Names are given as codes, which read back whatever the operators are.
target(target(Kind, Codes, Arity)) :-
    (   Kind = goal, predicate_property(system:Head, built_in)
    ;   Kind = goal, setof(Name, '$predicate_name'(Name), Names), member(Name, Names), between(0, 9, Arity),
        functor(Head, Name, Arity), predicate_property(Head, imported_from(Module)), Module \== system
    ;   Kind = goal, member(Head, [call(_), call(_, _, _), '$consult_text'(_, _), '$main_goal'(_), '$skip_list'(_, _, _)])
    ;   Kind = function, current_arithmetic_function(Head)
    ),
    functor(Head, Name, Arity),
    Name \== sleep,
    atom_codes(Name, Codes).

try(target(Kind, Codes, Arity)) :- catch(try(Kind, Codes, Arity), _, true).

try(Kind, Codes, Arity) :-
    atom_codes(Name, Codes),
    length(Arguments, Arity),
    maplist(argument(_), Arguments),
    Term =.. [Name|Arguments],
    ( Kind == function -> Goal = (_ is Term) ; Goal = Term ),
    forall(limit(3, Goal), ( garbage_collect, copy_term(Goal, _) )).

% Shared is a variable that several arguments may hold.
argument(Shared, Term) :-
    Die is random(10),
    (   Die < 2 -> true
    ;   Die < 3 -> Term = Shared
    ;   Die < 5 -> one_of(wrapper(Inner, Term)), argument(Shared, Inner)
    ;   Die < 6 -> option(Name), argument(Shared, Value), Option =.. [Name, Value], Term = [Option]
    ;   one_of(awkward(Term))
    ).

one_of(Head) :-
    predicate_property(Head, number_of_clauses(Count)),
    Nth is 1 + random(Count),
    call_nth(Head, Nth).

option(Name) :-
    random_member(Name, [max_depth, priority, variable_names, variables, quoted, portray, cycles, term_position,
                         syntax_errors, double_quotes, type, alias, encoding, functor_name, stream, imports, separator]).

wrapper(X, [X]).
wrapper(X, [X, X]).
wrapper(X, [a|X]).
wrapper(X, [X-X]).
wrapper(X, f(X)).
wrapper(X, user:X).
wrapper(X, system:X).
wrapper(X, X:a).
wrapper(X, a/X).
wrapper(X, X/1).
wrapper(X, (X, X)).
wrapper(X, (X ; !)).
wrapper(X, \+ X).
wrapper(X, (a :- X)).
wrapper(X, (X :- true)).
wrapper(X, (a --> X)).
wrapper(X, X^X).
wrapper(X, X + 1).
wrapper(X, atom(X)).
wrapper(X, codes(X, X)).
wrapper(X, alias(X)).
wrapper(X, line_position(X)).
wrapper(X, att(user, X, X)).
wrapper(X, '$stream'(X)).
wrapper(X, '$clause'(X)).
wrapper(X, '$VAR'(X)).
wrapper(X, '$stream_position'(X, X, X, X)).
wrapper(X, date(X, X, X, X, X, X, X, _, _)).

awkward(0).
awkward(1).
awkward(2).
awkward(-1).
awkward(1025).
awkward(0xD800).
awkward(268435456).
awkward(1152921504606846975).
awkward(-1152921504606846976).
awkward(9223372036854775807).
awkward(-9223372036854775808).
awkward(X) :- X is 1 << 200.
awkward(X) :- X is -(1 << 2000).
awkward(-0.0).
awkward(1.0e308).
awkward(X) :- X is inf.
awkward(X) :- X is nan.
awkward(a).
awkward('').
awkward([]).
awkward({}).
awkward(!).
awkward(true).
awkward(user).
awkward(user_input).
awkward(current_output).
awkward(X) :- random_member(X, [xfx, fy, @<, bof, eof, read, local, inf, end_of_file, upper(_), to_lower(_), runtime]).
awkward('\0\\xE9\\x1F600\').
awkward('~*c~a~t~*|~2e~s~r~W~@~p~').
awkward('%s%f%9999Y%:z%').
awkward(X) :- atom_string('', X).
awkward(X) :- atom_string('a \xE9\. 0''a', X).
awkward(X) :- atom_string(':- module(m, [a/0]). a. :- a. f(', X).
awkward([0'a, 0'b]).
awkward([a, b|_]).
awkward([3, 1, 2]).
awkward([_, _]).
awkward(X) :- X = f(X).
awkward(X) :- X = [a|X].
awkward(X) :- X = [X].
awkward(X) :- X = (true, X).
awkward(X) :- X = user:X.
awkward(X) :- X = X/X.
awkward(X) :- X = a^X.
awkward(X) :- X = att(user, a, X).
awkward(X) :- functor(X, wide, 1030).
awkward(X) :- freeze(X, fail).
awkward(X) :- freeze(X, garbage_collect).
awkward(X) :- freeze(X, throw(woken)).
awkward(X) :- dif(X, a).
awkward(X) :- put_attr(X, nowhere, X).
awkward(X) :- open_string('f(X). \xE9\ "', X).
awkward(X) :- open_string('abc', X), Far = 1152921504606846975, set_stream_position(X, '$stream_position'(Far, Far, Far, 0)).
awkward(X) :- open_null_stream(X), set_stream(X, line_position(1152921504606846975)).
awkward(X) :- open_null_stream(X), close(X).
awkward(X) :- assertz(stored(_), X).
awkward(X) :- assertz(stored(_), X), erase(X).
awkward(stored(_)).
awkward(stored/1).
awkward(member(_, [1, 2])).
