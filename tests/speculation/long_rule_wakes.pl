% A stored rule too long to compile still runs the goals that its head has woken, with all their answers.
:- dynamic rule/1.
yes(_).
body(0, true) :- !.
body(N, (yes(N), Body)) :- M is N - 1, body(M, Body).
try(Length) :-
    retractall(rule(_)), body(Length, Body), assertz((rule(a) :- Body)),
    findall(Y, (freeze(X, member(Y, [1, 2])), rule(X)), Ys), writeln(Ys),
    ( dif(Z, a), rule(Z) -> writeln(violated) ; writeln(refused) ).
main :- try(10), try(300), try(1500).
