% findall/3 keeps the sharing within an answer, which setarg/3 can see.
main :- C = c(1), findall(p(C, C), true, [p(A, B)]), setarg(1, A, 2), print(B), nl.
