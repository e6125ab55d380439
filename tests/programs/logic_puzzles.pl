% who owns the zebra + some other classics

right_of(A,B,L) :- nextto(B,A,L).
beside(A,B,L) :- nextto(A,B,L) ; nextto(B,A,L).

zebra(Hs) :-
  length(Hs,5),
  Hs = [h(_,norwegian,_,_,_),_,h(_,_,_,milk,_)|_],
  member(h(red,english,_,_,_),Hs),
  member(h(_,spanish,dog,_,_),Hs),
  member(h(green,_,_,coffee,_),Hs),
  member(h(_,ukrainian,_,tea,_),Hs),
  right_of(h(green,_,_,_,_),h(ivory,_,_,_,_),Hs),
  member(h(_,_,snails,_,chess),Hs),
  member(h(yellow,_,_,_,golf),Hs),
  beside(h(_,_,_,_,rowing),h(_,_,fox,_,_),Hs),
  beside(h(_,_,_,_,golf),h(_,_,horse,_,_),Hs),
  member(h(_,_,_,juice,tennis),Hs),
  member(h(_,japanese,_,_,judo),Hs),
  beside(h(_,norwegian,_,_,_),h(blue,_,_,_,_),Hs),
  member(h(_,_,zebra,_,_),Hs),
  member(h(_,_,_,water,_),Hs).

% column by column, with carries
money([S,E,N,D]+[M,O,R,E]=[M,O,N,E,Y]) :-
  numlist(0,9,L0), M=1, select(M,L0,L1),
  select(D,L1,L2), select(E,L2,L3), col(0,D,E,Y,C1), select(Y,L3,L4),
  select(N,L4,L5), select(R,L5,L6), col(C1,N,R,E,C2),
  select(O,L6,L7), col(C2,E,O,N,C3),
  member(S,L7), col(C3,S,M,O,M).

col(In,A,B,Digit,Out) :- T is In+A+B, Digit is T mod 10, Out is T//10.

says(knight,S) :- call(S).
says(knave,S) :- \+ S.
kind(knight). kind(knave).

island(A,B,C) :-
  maplist(kind,[A,B,C]),
  says(A,(B==knave,C==knave)),
  says(B,(A==knave;C==knight)),
  says(C,A==B).

main :-
  forall(zebra(Hs),maplist(writeln,Hs)),
  forall(money(M),(print(M),nl)),
  findall(A/B/C,island(A,B,C),L), print(L), nl.
