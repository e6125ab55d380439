% Two goals that share a variable, after Cleary and Olthof's worked example and Drakos's circular
% dependency and list prefix. Run side by side, each pair disagrees about who binds what.
pause :- spin(40).
spin(0).
spin(N) :- N > 0, M is N - 1, spin(M).

early(X) :- pause, small(X).
small(1).
small(2).
late(X) :- second(X).
late(X) :- first(X).
first(1).
second(2).
conflict(X) :- early(X), late(X).

agreement(X) :- early(X), first(X).

forward(X, Y) :- pause, step(X, Y).
step(1, 2).
step(2, 1).
backward(1, 2).
backward(2, 2).
circle(X-Y) :- forward(X, Y), backward(Y, X).

join([], Ys, Ys).
join([X|Xs], Ys, [X|Zs]) :- pause, join(Xs, Ys, Zs).
size([], z).
size([_|Xs], s(N)) :- size(Xs, N).
prefix(N, Front, Whole) :- join(Front, _, Whole), size(Front, N).

% A producer that takes back what it has long since emitted.
emit(0, []).
emit(N, [N|Ns]) :- N > 0, pause, M is N - 1, emit(M, Ns).
draft([draft|Ns]) :- emit(6, Ns), pause, Ns = [].
draft([final|Ns]) :- emit(3, Ns).
revised(N) :- draft(Items), size(Items, N).

all(Goal) :- findall(X, call(Goal, X), Xs), writeq(Goal-Xs), nl.
front(Front) :- prefix(s(s(s(z))), Front, [a, b, c, d, e]).
round :- all(conflict), all(agreement), all(circle), all(front), all(revised).
main :- round, round, round.
