/*  EXERCISES, CHAPTERS 3 TO 7.
    Everything is defined from scratch.  */

member(X,[X|_]).
member(X,[_|Y]) :- member(X,Y).

append([],L,L).
append([X|L1],L2,[X|L3]) :- append(L1,L2,L3).

/* note the order of the arguments */
last(X,[X]).
last(X,[_|Y]) :- last(X,Y).

delete(X,[X|T],T).
delete(X,[H|T],[H|U]) :- delete(X,T,U).

reverse([],[]).
reverse([H|T],L) :- reverse(T,Z), append(Z,[H],L).

permutation([],[]).
permutation(L,[H|T]) :- delete(H,L,R), permutation(R,T).

partition(_,[],[],[]).
partition(H,[A|X],[A|Y],Z) :- A =< H, !, partition(H,X,Y,Z).
partition(H,[A|X],Y,[A|Z]) :- partition(H,X,Y,Z).

qsort([],X,X).
qsort([H|T],S,X) :- partition(H,T,A,B), qsort(A,S,[H|Y]), qsort(B,Y,X).

hanoi(0,_,_,_) :- !.
hanoi(N,A,B,C) :- M is N-1, hanoi(M,A,C,B), inform(A,B), hanoi(M,C,B,A).

inform(X,Y) :- write([move,from,X,to,Y]), nl.

gensym(Root,Atom) :-
	get_num(Root,Num), name(Root,N1), name(Num,N2),
	append(N1,N2,N), name(Atom,N).

:- dynamic(current_num/2).

get_num(Root,Num) :-
	retract(current_num(Root,Old)), !,
	Num is Old+1, asserta(current_num(Root,Num)).
get_num(Root,1) :- asserta(current_num(Root,1)).

phh([]) :- nl.
phh([H|T]) :- write(H), tab(1), phh(T).

main :- append(X,Y,[a,b]), phh([X,and,Y]), fail.
main :- permutation([1,2,3],P), not(P = [2|_]), phh(P), fail.
main :-
	last(L,[a,b,c]), reverse([a,b,c],R), phh([L,R]),
	qsort([27,74,17,33,94,18,46,83],S,[]), phh(S),
	hanoi(2,left,centre,right),
	gensym(student,A), gensym(student,B), phh([A,B]),
	/* the library must still use its own definitions */
	list_to_set([b,a,b],Set), append([[1],[2]],Flat), phh([Set,Flat]),
	repeat, get_num(tick,N), N >= 3, !, phh([N,ticks]).
