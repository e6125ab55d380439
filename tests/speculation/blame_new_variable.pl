% nb_setarg/3 may put a variable into a term that was ground, and two goals then depend on each other through it.
box(_, box(v(1))).
pick(Box) :- between(1, 9, B), arg(1, Box, v(B)).
other(C) :- between(1, 200, C).
test(Box) :- arg(1, Box, v(B)), B mod 2 =:= 1.
row(A) :- between(1, 6, A).
even(A) :- A mod 2 =:= 0.
go(Box) :- box(_, Box), row(A), pick(Box), other(C), test(Box), even(A), last_one(C).
last_one(200).
main :-
    findall(x, ( between(1, 100, _), go(Box), nb_setarg(1, Box, v(_)) ), Xs), length(Xs, N), print(N), nl.
