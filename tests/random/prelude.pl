:- style_check(-singleton).
:- dynamic(fact/1).
fact(1). fact(b).
n(1). n(2). n(3).
:- dynamic(stored/1).
stored(1). stored(f(_)). stored(3).
loose(_). loose(a). loose(f(_)).
same(X, X).  same(_, _).
spin(0) :- !.
spin(N) :- M is N - 1, spin(M).
:- if(getenv('ANDIRON_SLOW', _)).
% Long enough for forks and trials without --eager, and with garbage to collect.
pause(N) :- Turns is 40 * N, litter(Turns, []).
litter(0, _) :- !.
litter(N, _) :- M is N - 1, litter(M, [N, f(N)]).
prepare(_) :- spin(20000).
:- elif(getenv('ANDIRON_REFUSED', _)).
% A first run, which the simulation may end anywhere, must leave the engine fit for the real one.
pause(N) :- spin(N).
prepare(Goal) :-
    reset,
    \+ \+ catch(( b_setval(simulated_refusals, true), with_output_to(string(_), Goal) ), error(resource_error(memory), _), true).
:- else.
pause(N) :- spin(N).
prepare(_).
:- endif.
slow(X) :- pause(60), n(X).
kind(X, free) :- var(X), !.
kind(a, first) :- !.
kind(_, other).
pick(X, [X|T], T).  pick(X, [Y|T], [Y|U]) :- pick(X, T, U).
each([], _).  each([X|Xs], G) :- call(G, X), each(Xs, G).
map([], _, []).  map([X|Xs], G, [Y|Ys]) :- call(G, X, Y), map(Xs, G, Ys).
back([], _, []).  back([X|Xs], G, [Y|Ys]) :- back(Xs, G, Ys), call(G, X, Y).
keep([], _, []).  keep([X|Xs], G, Ys) :- ( call(G, X) -> Ys = [X|Zs] ; Ys = Zs ), keep(Xs, G, Zs).
count(0, _, []) :- !.
count(N, G, [Y|Ys]) :- N > 0, call(G, N, Y), M is N - 1, count(M, G, Ys).
total([], _, S, S).
total([X|Xs], G, A, S) :- weigh(G, X, W), B is A + W, total(Xs, G, B, S).
sum([], _, 0).  sum([X|Xs], G, S) :- sum(Xs, G, T), weigh(G, X, W), S is T + W.
weigh(G, X, W) :- ( call(G, X) -> W = 1 ; W = 10 ).
emit([], _, T, T).  emit([X|Xs], G, [Y|R], T) :- call(G, X, Y), emit(Xs, G, R, T).
flow([], _, []).
flow([X|Xs], G, [Y|Ys]) :- pause(20), call(G, X, Y), pause(20), flow(Xs, G, Ys).
drain([], _).  drain([X|Xs], G) :- call(G, X), drain(Xs, G).
tree([], _, nil).
tree([X|Xs], G, t(L, Y, R)) :- deal(Xs, As, Bs), tree(As, G, L), call(G, X, Y), tree(Bs, G, R).
deal([], [], []).  deal([X|Xs], [X|As], Bs) :- deal(Xs, Bs, As).
leaves(nil, _, T, T).
leaves(t(L, X, R), G, S, T) :- leaves(L, G, S, [X|U]), call(G, X), leaves(R, G, U, T).
change(T, X) :- ( nonvar(T), T = box(_) -> setarg(1, T, X) ; true ).
first(G, X) :- call(G, X), !.
first(G, X, Y) :- call(G, X, Y), !.
show(T) :- ( acyclic_term(T) -> \+ \+ ( numbervars(T, 0, _), write(T) ) ; write(cyclic) ), write(' ').
reset :- retractall(fact(_)), assertz(fact(1)), assertz(fact(b)), nb_setval(counter, 0), nb_setval(passed, none).
bump :- nb_getval(counter, N), M is N + 1, nb_setval(counter, M).
report :- findall(X, fact(X), Xs), nb_getval(counter, N), show(Xs-N), nl.
ball(error(E, _)) :- !, functor(E, Name, _), show(Name).
ball(B) :- show(B).
