% What writeq/1, print/1 and write_canonical/1 write reads back as the same term, under random
% operators too. `reads_back(Seed, Count)` raises on the first term that does not.

reads_back(Seed, Count) :-
    set_random(seed(Seed)),
    forall(between(1, Count, Number), (
        ( Number mod 20 =:= 0 -> change_operator ; true ),
        random_term(4, [_, _, _], Term),
        forall(member(Writer, [writeq, print, write_canonical]), check(Writer, Term))
    )).

check(Writer, Term) :-
    with_output_to(string(Text), ( call(Writer, Term), write(' .') )),
    open_string(Text, Stream),
    catch(read_term(Stream, Read, [double_quotes(string)]), Error, Read = Error),
    close(Stream),
    (   =@=(Read, Term)
    ->  true
    ;   findall(op(P, T, Name), ( name_in_use(Name), current_op(P, T, Name) ), Operators),
        format(user_error, '~k~n~w~n~k~n~k~n', [Term, Text, Read, Operators]),
        throw(does_not_read_back(Writer))
    ).

change_operator :-
    random_member(Name, [a, e, x, '$', '~>', !, 'two words', é, →, -, *, '']),
    random_member(Priority, [0, 0, 1, 200, 200, 500, 700, 999, 1000, 1200]),
    random_member(Type, [fx, fy, xf, yf, xfx, xfy, yfx]),
    catch(op(Priority, Type, Name), error(permission_error(_, _, _), _), true).

name_in_use(Name) :- names(Names), member(Name, Names).

names([a, e, x, '$', '~>', !, 'two words', é, →, -, -, +, *, ^, =, :-, \+, ',', '|', ;, '.', [], {}, '',
       mod, dynamic, '/*', 'X', '_', '\\', '\'', '\n']).

random_term(Depth, Variables, Term) :-
    (   Depth > 0, maybe(0.7)
    ->  random_member(Arity, [1, 1, 2, 2, 2, 3]),
        length(Arguments, Arity),
        Less is Depth - 1,
        maplist(random_term(Less, Variables), Arguments),
        random_leaf(name, Variables, Name),
        Term =.. [Name|Arguments]
    ;   random_member(Kind, [name, name, name, variable, small, small, big, float, text, string]),
        random_leaf(Kind, Variables, Term)
    ).

random_leaf(name, _, Name) :- names(Names), random_member(Name, Names).
random_leaf(variable, Variables, Variable) :- random_member(Variable, Variables).
random_leaf(small, _, Integer) :- random_between(-2, 2, Integer).
random_leaf(big, _, Integer) :- Integer is (2 * random(2) - 1) * (1 << random(130)) + random(3) - 1.
random_leaf(float, _, Float) :-
    random_member(Expression, [0.0, -0.0, 1.0e22, 5.0e-324, (random_float - 0.5) * 10.0 ** (random(600) - 300)]),
    Float is Expression.
random_leaf(text, _, Atom) :- random_codes(Codes), atom_codes(Atom, Codes).
random_leaf(string, _, String) :- random_codes(Codes), string_codes(String, Codes).

random_codes(Codes) :- random_between(0, 3, Length), length(Codes, Length), maplist(random_code, Codes).

% Any code but a surrogate's.
random_code(Code) :-
    random_member(Low-High, [0-127, 0-127, 128-767, 768-55295, 57344-1114111]),
    random_between(Low, High, Code).
