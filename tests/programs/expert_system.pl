% ------------------------------------------------------------
%  Car fault diagnosis: forward chaining with certainty factors
% ------------------------------------------------------------

:- op(900, xfx, ::).
:- op(880, xfx, with).
:- op(870, fx, if).
:- op(860, xfx, then).
:- op(550, xfy, or).
:- op(540, xfy, and).
:- op(300, fy, no).

:- dynamic known/3, fired/1.

r1 :: if no cranks and dim_lights then weak_battery with 0.9.
r2 :: if weak_battery and old_battery then replace_battery with 0.8.
r3 :: if weak_battery and (squeal or warning_lamp) then check_alternator with 0.7.
r4 :: if cranks and fuel_smell then flooded with 0.6.
r5 :: if cranks and no fuel_smell and gauge_low then refuel with 0.95.
r6 :: if flooded then wait_and_retry with 1.0.

certainty(A and B, C) :- !, certainty(A, X), certainty(B, Y), C is min(X, Y).
certainty(A or B, C) :- !,
        findall(X, (certainty(A, X) ; certainty(B, X)), Xs),
        max_list(Xs, C).
certainty(no A, 1.0) :- !, \+ known(A, _, _).
certainty(A, C) :- known(A, C, _).

forward :-
        Name :: if Condition then Fact with Strength,
        \+ fired(Name),
        certainty(Condition, C),
        !,
        CF is C * Strength,
        assertz(fired(Name)),
        assertz(known(Fact, CF, rule(Name, Condition))),
        forward.
forward.

explain(Fact) :-
        known(Fact, CF, rule(Name, Condition)),
        format("  ~w~t~22|~2f  by ~w: ~w~n", [Fact, CF, Name, Condition]).

consult_on(Symptoms) :-
        retractall(known(_, _, _)),
        retractall(fired(_)),
        forall(member(S-C, Symptoms), assert(known(S, C, told))),
        format("Given ~w~n", [Symptoms]),
        forward,
        (   fired(_)
        ->  forall(explain(_), true)
        ;   format("  no conclusion~n")
        ).

main :-
        consult_on([dim_lights-1.0, old_battery-0.5, squeal-0.4, warning_lamp-0.8]),
        consult_on([cranks-1.0, fuel_smell-0.7]),
        consult_on([cranks-1.0, gauge_low-0.8]),
        consult_on([squeal-1.0]).
