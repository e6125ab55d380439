% Transfers that roll back when something throws.

:- dynamic balance/2.

balance(alice, 100).
balance(bob, 20).

change(Who, By) :-
    (   retract(balance(Who, Old)) -> true
    ;   existence_error(account, Who)
    ),
    New is Old + By,
    assertz(balance(Who, New)),
    (   New < 0 -> throw(overdrawn(Who, New)) ; true ).

atomically(Goal) :-
    findall(balance(W, B), balance(W, B), Saved),
    catch(Goal, E,
          ( retractall(balance(_, _)), maplist(assertz, Saved), throw(E) )).

transfer(From, To, Amount) :-
    must_be(positive_integer, Amount),
    setup_call_cleanup(
        writeln('  lock'),
        atomically(( change(To, Amount), change(From, -Amount) )),
        writeln('  unlock')).

attempt(Goal) :-
    \+ \+ ( numbervars(Goal, 0, _), print(Goal), nl ),
    catch(( Goal -> R = ok ; R = failed ), E, outcome(E, R)),
    format("  ~p~n", [R]).

outcome(error(Formal, _), Formal) :- !.
outcome(Ball, caught(Ball)).

cleanup_order :-
    setup_call_cleanup(true, member(X, [1, 2, 3]), writeln('  released')),
    format("  got ~d~n", [X]),
    X >= 2,
    !.

main :-
    maplist(attempt,
            [ transfer(alice, bob, 30),
              transfer(bob, alice, 500),
              transfer(carol, bob, 1),
              transfer(alice, bob, -5),
              transfer(alice, bob, _),
              cleanup_order,
              call_cleanup(fail, writeln('  after failure')),
              catch(catch(throw(inner), outer, writeln(wrong)), inner, throw(again)),
              _ is foo + 1,
              _ is 1 / 0,
              atom_length(_, _),
              arg(x, f(a), _),
              open('data/no such file', read, _)
            ]),
    forall(balance(W, B), format("~w has ~d~n", [W, B])).
