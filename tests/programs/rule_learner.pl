% Builds clauses at run time and prints them back.

:- dynamic animal/2, has/2, classify/2, power/3, unused/1.

observe(sparrow, bird,   [feathers, flies, eggs]).
observe(penguin, bird,   [feathers, swims, eggs]).
observe(salmon,  fish,   [scales, swims, eggs]).
observe(carp,    fish,   [scales, swims, eggs]).
observe(bat,     mammal, [fur, flies]).
observe('Sea otter', mammal, [fur, swims]).

store :-
    forall(observe(Name, Class, Features),
           ( assertz(animal(Name, Class)),
             forall(member(F, Features), assertz(has(Name, F))) )).

learn(Class) :-
    findall(Fs, observe(_, Class, Fs), [First|Others]),
    foldl([Fs, Acc, Both]>>intersection(Acc, Fs, Both), Others, First, Common),
    conditions(Common, X, Body),
    assertz((classify(X, Class) :- Body)).

conditions([], _, !).
conditions([F|Fs], X, (has(X, F), Rest)) :- conditions(Fs, X, Rest).

% Partial evaluation of X^N for a known N.
unroll(1, X, X, true) :- !.
unroll(N, X, Y, Body) :-
    M is N - 1,
    unroll(M, X, Z, Before),
    (   Before == true -> Body = (Y is Z * X) ; Body = (Before, Y is Z * X) ).

main :-
    store,
    forall(distinct(C, animal(_, C)), learn(C)),
    assertz((classify(X, Guess) :- ( has(X, eggs), \+ has(X, fur) -> Guess = reptile ; Guess = "unknown" ))),
    listing(animal/2),
    listing(classify),
    listing(unused/1),
    assertz(has(gecko, eggs)),
    forall(member(A, [carp, gecko, rock]), ( classify(A, K), portray_clause(is_a(A, K)) )),
    forall(between(1, 3, N), ( unroll(N, B, P, Body), assertz((power(N, B, P) :- Body)) )),
    retract((power(2, _, _) :- _)),
    listing(power/3),
    portray_clause((report(L) :- findall(Q, (animal(Q, _), has(Q, flies)), L), forall(member(Z, L), print(Z)))).
