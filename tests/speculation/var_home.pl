% A new variable lives in the term that first holds it, so setarg/3 on that cell changes the variable.
spin(0) :- !.
spin(N) :- M is N-1, spin(M).
fill(S, S) :- spin(300000), S = s(old).
p(R) :- spin(300000), fill(s(X), S), setarg(1, S, new), R = X.
main :- findall(R, (between(1, 40, _), p(R)), Rs), sort(Rs, Set), print(Set), nl.
