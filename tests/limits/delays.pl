% Each `delay(Kind, Size)` runs for ever, or nearly, in few calls.

:- ensure_loaded(shapes).
:- dynamic fact/1.

delay(calls, _) :- spin.
delay(failures, _) :- repeat, fail.
delay(forks, _) :- fibonacci(100, _).
delay(sleep, _) :- sleep(1000).
delay(power, Size) :- X is 7 ** (100 * Size), keep(X).
delay(product, Size) :- X is 1 << (100 * Size) - 1, again(_ is X * X).
delay(quotient, Size) :- X is 1 << (100 * Size) - 1, Y is 1 << (50 * Size) - 3, again(_ is X // Y).
delay(divisor, Size) :- X is 1 << (100 * Size) - 1, Y is 1 << (61 * Size + 1) - 3, again(_ is gcd(X, Y)).
delay(sums, Size) :- X is 1 << (100 * Size), again(_ is X + X).
delay(digits, Size) :- X is 1 << (100 * Size), again(atom_length(X, _)).
delay(written_digits, Size) :- X is 1 << (100 * Size), again(term_to_atom(X, _)).
delay(formatted_digits, Size) :- X is 1 << (100 * Size), again(format(atom(_), "~D", [X])).
delay(read_digits, Size) :- shape(codes, Size, Codes), again(number_codes(_, Codes)).
delay(spelled_digits, Size) :- Count is 30 * Size, format(atom(Digits), "~*c", [Count, 0'7]), again(( atom_number(Digits, _) -> true ; throw(no_number) )).
delay(shared_sum, _) :- shape(shared_sum, 0, Sum), keep(Sum), _ is Sum.
delay(shared_text, _) :- shape(shared, 0, Term), term_to_atom(Term, _).
delay(shared_declaration, _) :- nest(64, X, ( X, X ), [], Names), dynamic(Names).
delay(sort, Size) :- findall(X, ( between(1, Size, N), X is sin(N) ), List), again(msort(List, _)).
delay(sort_integers, Size) :- findall(X, ( between(1, Size, N), X is N * 7919 mod 100003 ), List), again(msort(List, _)).
delay(length, Size) :- shape(list, Size, List), again(length(List, _)).
delay(copy, Size) :- shape(list, Size, List), again(duplicate_term(List, _)).
delay(ground, Size) :- shape(list, Size, List), again(ground(List)).
delay(unify, Size) :- shape(list, Size, List), shape(list, Size, Other), again(List = Other).
delay(compare, Size) :- shape(list, Size, List), shape(list, Size, Other), again(List == Other).
delay(occurs_check, Size) :-
    shape(list, Size, List), length(Variables, Size), length(Lists, Size), maplist(=(List), Lists),
    again(unify_with_occurs_check(Variables, Lists)).
delay(recall, Size) :- shape(list, Size, List), assertz(fact(List)), again(fact(_)).
delay(scan, Size) :- Facts is Size // 10, forall(between(1, Facts, N), assertz(fact(f(N, N)))), again(retractall(fact(f(_, none)))).
delay(text, Size) :- shape(atom, Size, Atom), again(upcase_atom(Atom, _)).
delay(search, Size) :- shape(atom, Size, Atom), again(sub_atom(Atom, _, _, _, ab)).
delay(write, Size) :- shape(list, Size, List), open_null_stream(Null), again(write(Null, List)).
delay(read, Size) :- Length is Size // 10, shape(list, Length, List), term_to_atom(List, Text), again(term_to_atom(_, Text)).
delay(spaces, _) :- open_null_stream(Null), again(tab(Null, 1000000000)).
delay(endless_input, _) :- open('/dev/zero', read, Stream), skip(Stream, a).
delay(collection, Size) :- shape(list, Size, List), again(garbage_collect), keep(List).
delay(variables, Size) :- shape(variables, Size, List), again(term_variables(List, _)).
delay(renaming, Size) :- shape(variables, Size, List), again(copy_term(List, _)).
delay(new_list, Size) :- again(length(_, Size)).
delay(recursion, _) :- descend(0).
delay(building_recursion, _) :- descend_with([]).
delay(growing_list, _) :- grow([]).
delay(growing_choices, _) :- branch([]).
delay(growing_answers, _) :- findall(f(x), repeat, _).
delay(forked_sorts, Size) :- shape(list, Size, List), sorts(40, List).

spin :- spin.
again(Goal) :- repeat, call(Goal), fail.
again(_).
keep(_).

descend(N) :- M is N + 1, descend(M), keep(N).
descend_with(List) :- descend_with([a|List]), keep(List).
grow(List) :- grow([a|List]).
branch(List) :- ( branch([a|List]) ; true ).

fibonacci(N, N) :- N < 2, !.
fibonacci(N, F) :- A is N - 1, B is N - 2, fibonacci(A, FA), fibonacci(B, FB), F is FA + FB.

sorts(0, List) :- !, sort(0, @>=, List, _).
sorts(Depth, List) :- Less is Depth - 1, sorts(Less, List), sorts(Less, List).

% How long after a limit of Seconds the delay is stopped.
lateness(Kind, Size, Seconds, Late) :-
    get_time(Start),
    catch(( call_with_time_limit(Seconds, delay(Kind, Size)), fail ), time_limit_exceeded, true),
    get_time(End),
    Late is End - Start - Seconds.

% The owner fails while a thief is inside work that would never end.
abandons_thief :- shape(shared_sum, 0, Sum), \+ ( fibonacci(24, 0), evaluate(Sum) ).

evaluate(Sum) :- keep(Sum), X is Sum, keep(X).
