%% STRIPS planning in the blocks world, breadth first.

:- use_module(library(ordsets)).
:- use_module(library(lists)).

block(a). block(b). block(c). block(d).

%% action(Name, Preconditions, Add, Delete)
action(stack(X, Y), [clear(X), clear(Y), on(X, table)], [on(X, Y)], [clear(Y), on(X, table)]) :-
    block(X), block(Y), X \== Y.
action(unstack(X, Y), [clear(X), on(X, Y)], [on(X, table), clear(Y)], [on(X, Y)]) :-
    block(X), block(Y), X \== Y.
action(move(X, Y, Z), [clear(X), clear(Z), on(X, Y)], [on(X, Z), clear(Y)], [on(X, Y), clear(Z)]) :-
    block(X), block(Y), block(Z), is_set([X, Y, Z]).

step(State, Action, Next) :-
    action(Action, Pre0, Add0, Del0),
    maplist(list_to_ord_set, [Pre0, Add0, Del0], [Pre, Add, Del]),
    ord_subset(Pre, State),
    ord_subtract(State, Del, Kept),
    ord_union(Kept, Add, Next).

plan(Start0, Goal0, Plan) :-
    sort(Start0, Start),
    sort(Goal0, Goal),
    search([Start-[]], [Start], Goal, Reversed),
    reverse(Reversed, Plan).

search([State-Plan|_], _, Goal, Plan) :-
    ord_subset(Goal, State), !.
search([State-Done|Queue], Seen, Goal, Plan) :-
    findall(Next-[A|Done],
            ( step(State, A, Next), \+ ord_memberchk(Next, Seen) ),
            Children),
    pairs_keys(Children, States),
    sort(States, New),
    ord_union(Seen, New, Seen1),
    append(Queue, Children, Queue1),
    search(Queue1, Seen1, Goal, Plan).

problem(sussman, [on(c,a), on(a,table), on(b,table), clear(b), clear(c)], [on(a,b), on(b,c)]).
problem(invert, [on(a,b), on(b,c), on(c,d), on(d,table), clear(a)], [on(d,c), on(c,b), on(b,a)]).
problem(absurd, [on(a,table), on(b,table), clear(a), clear(b)], [on(a,b), on(b,a)]).

main :-
    forall(problem(Name, Start, Goal),
           (   plan(Start, Goal, Plan)
           ->  format("~w:~n", [Name]),
               forall(nth1(I, Plan, Step), format("  ~d. ~w~n", [I, Step]))
           ;   format("~w: no plan~n", [Name])
           )).
