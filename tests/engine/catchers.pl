% A catcher is active while its goal runs: not after an answer, and again on backtracking into it.

after_answer(Taker) :-
    catch(( catch(member(_, [1, 2]), _, Taker = inner), descend(1000) ), _, Taker = outer).

on_redo(Taker) :-
    catch(( catch(( true ; descend(1000) ), _, Taker = inner), nonvar(Taker) ), _, Taker = outer).

after_second_answer(Taker) :-
    catch(( catch(member(X, [1, 2, 3]), _, Taker = inner), X == 2, descend(1000) ), _, Taker = outer).

between_two(Taker) :-
    catch(( catch(member(_, [1, 2]), _, Taker = first), catch(descend(1000), _, Taker = second) ), _, Taker = outer).

descend(0) :- !, throw(ball).
descend(N) :- M is N - 1, descend(M), keep(N).

keep(_).

main :-
    forall(member(Case, [after_answer, on_redo, after_second_answer, between_two]),
           ( once(call(Case, Taker)), writeq(Case-Taker), nl )).
