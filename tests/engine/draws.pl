% Native code must draw each random number once. If it went back and drew again whenever a path
% was new to it, rare outcomes would never come.
rare(condition) :- random_float < 0.0001.
rare(function) :- X is random(10000), X =:= 0.
rare(operand) :- Draw = random(10000), below(Draw, 1).
rare(expression) :- Draw = random(10000), value(Draw, X), X < 1.
rare(clause) :- outcome(Outcome), Outcome == rare.

below(Expression, Limit) :- Expression + 0 < Limit.
value(Expression, X) :- X is Expression.
outcome(rare) :- random_float < 0.0001, !.
outcome(common).

count(0, _, Count, Count) :- !.
count(Turns, Kind, Sum, Count) :-
    ( rare(Kind) -> Next is Sum + 1 ; Next = Sum ),
    Left is Turns - 1,
    count(Left, Kind, Next, Count).

main :-
    forall(member(Kind, [condition, function, operand, expression, clause]),
           ( set_random(seed(1)), count(200000, Kind, 0, Count), Following is random(1000000),
             writeq(Kind-Count-Following), nl )).
