% Noughts and crosses: negamax with alpha-beta pruning plays itself.

line(1,2,3). line(4,5,6). line(7,8,9).
line(1,4,7). line(2,5,8). line(3,6,9).
line(1,5,9). line(3,5,7).

other(x, o).
other(o, x).

won(Board, P) :- line(A,B,C), arg(A,Board,P), arg(B,Board,P), arg(C,Board,P), !.

free(Board, Cells) :- findall(I, arg(I, Board, '.'), Cells).

place(Board, I, P, New) :- duplicate_term(Board, New), setarg(I, New, P).

negamax(Board, P, Alpha, Beta, Move, Score) :-
   other(P, Q),
   free(Board, Cells),
   (  won(Board, Q) -> length(Cells, N), Score is -1 - N, Move = none
   ;  Cells == []   -> Score = 0, Move = none
   ;  best(Cells, Board, P, Alpha, Beta, none, Move, Score)
   ).

best([], _, _, Alpha, _, Move, Move, Alpha).
best([I|Is], Board, P, Alpha, Beta, Move0, Move, Score) :-
   place(Board, I, P, Next),
   other(P, Q),
   A is -Beta, B is -Alpha,
   negamax(Next, Q, A, B, _, Reply),
   S is -Reply,
   (  S >= Beta -> Move = I, Score = S
   ;  S > Alpha -> best(Is, Board, P, S, Beta, I, Move, Score)
   ;  best(Is, Board, P, Alpha, Beta, Move0, Move, Score)
   ).

play(Board, P) :-
   negamax(Board, P, -99, 99, Move, _),
   (  Move == none
   ->  Board =.. [_|Cells],
       format("~n~w~w~w~n~w~w~w~n~w~w~w~n", Cells),
       ( member(W, [x,o]), won(Board, W) -> format("~w wins~n", W) ; format("draw~n") )
   ;  format("~w~d ", [P, Move]),
      place(Board, Move, P, Next), other(P, Q), play(Next, Q)
   ).

start(Text, Board) :- atom_chars(Text, Cells), Board =.. [b|Cells].

main :-
   start('....x....', A), play(A, o),
   start('xo.......', B), play(B, x).
