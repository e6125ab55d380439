% Loops whose every step leaves something behind. `loop(Kind, Steps)` must run in bounded memory.

:- dynamic fact/1, fact/2, rule/1.

loop(Kind, Steps) :- loop(Kind, 0, Steps).

loop(_, Steps, Steps) :- !.
loop(Kind, Done, Steps) :- step(Kind, Done), Next is Done + 1, loop(Kind, Next, Steps).

% Less than a cell for each step is in use after a second run.
leaves_nothing(Kind, Steps) :-
    loop(Kind, 10), in_use(Before), loop(Kind, Steps), in_use(After),
    After - Before < 8 * Steps.

% What an assignment has replaced outlives one collection.
in_use(Bytes) :- garbage_collect, garbage_collect, statistics(stack, Bytes).

step(terms, N) :- length(List, 8), keep(f(N, List)).
step(catches, N) :- catch(keep(N), _, true).
step(throws, N) :- catch(throw(ball(N)), ball(_), true).
step(errors, N) :- catch(atom_length(f(N), _), error(_, _), true).
step(cleanups, N) :- setup_call_cleanup(true, keep(N), keep(N)).
step(strings, N) :- number_string(N, String), string_concat(String, " and some more text", _).
step(atoms, N) :- atom_concat(atom_, N, _).
step(long_atoms, N) :- format(atom(_), "~d~`.t~3000|", [N]).
step(functors, N) :- atom_concat(name_, N, Name), functor(Term, Name, 2), keep(Term).
step(big_integers, N) :- Big is N * 10**30, keep(Big).
step(facts, N) :- assertz(fact(N)), retract(fact(N)).
step(large_facts, N) :- length(List, 300), assertz(fact(N-List)), retract(fact(_)).
step(indexed_facts, N) :- assertz(fact(N, N)), Old is N - 100, retractall(fact(Old, _)), once(fact(_, N)).
step(atom_facts, N) :- atom_concat(key_, N, Key), assertz(fact(Key)), retract(fact(Key)).
step(rules, N) :- assertz(( rule(X) :- X > N, keep(X) )), \+ rule(N), retract(( rule(_) :- _ )).
step(abolished, N) :- assertz(passing(N)), passing(_), abolish(passing/1).
step(namesakes, N) :- assertz(twin(N)), twin(_), abolish(twin/1), elsewhere:twin(N).
step(records, N) :- recordz(key, N, Reference), erase(Reference).
step(globals, N) :- nb_setval(kept, f(N, "text")).
step(backtrackable_globals, N) :- b_setval(passing, f(N)).
step(backtrackable_numbers, N) :- b_setval(passing, N).
step(flags, _) :- flag(steps, Old, Old + 1).
step(bags, N) :- findall(X, ( X = N ; X = none ), _).
step(goals, N) :- Goal = ( keep(N), keep(N) ; fail ), call(Goal), !.
step(coroutines, N) :- freeze(X, keep(X)), dif(X, none), X = N.
step(captures, N) :- with_output_to(string(_), write(N)).
step(streams, _) :- open_string("a.", Stream), read(Stream, _), close(Stream).
step(parses, N) :- format(atom(Text), "f(X~d, a~d)", [N, N]), term_to_atom(_, Text).
step(time_limits, N) :- call_with_time_limit(100, keep(N)).
step(unknown_calls, N) :- atom_concat(unknown_, N, Name), catch(Name, error(existence_error(_, _), _), true).
step(unknown_clauses, N) :- atom_concat(unknown_, N, Name), \+ clause(Name, _), \+ retract(Name).
step(forks, N) :- fibonacci(6, _), fibonacci(5, _), keep(N).

keep(_).

elsewhere:twin(N) :- ( N > 0 -> keep(f(N, [N, N])) ; keep(g(N)) ).

fibonacci(N, N) :- N < 2, !.
fibonacci(N, F) :- A is N - 1, B is N - 2, fibonacci(A, FA), fibonacci(B, FB), F is FA + FB.
