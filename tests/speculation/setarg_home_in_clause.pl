% A variable that first occurs in a term is that argument, so it shows what setarg/3 puts there.
t(R) :- T = f(X), X = 1, setarg(1, T, 2), R = X.
main :- findall(R, ( between(1, 20000, _), t(R) ), Rs), sort(Rs, Set), print(Set), nl.
