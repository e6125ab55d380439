parent(ann, bob).
parent(ann, cid).
parent(bob, dee).

grandparent(X, Z) :- parent(X, Y), parent(Y, Z).

spin :- spin.

grow(N) :- M is N + 1, grow(M), parent(M, _).
