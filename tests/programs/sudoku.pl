% Sudoku without constraints: always fill the cell with the fewest candidates.

puzzle([[5,3,_, _,7,_, _,_,_],
        [6,_,_, 1,9,5, _,_,_],
        [_,9,8, _,_,_, _,6,_],
        [8,_,_, _,6,_, _,_,3],
        [4,_,_, 8,_,3, _,_,1],
        [7,_,_, _,2,_, _,_,6],
        [_,6,_, _,_,_, 2,8,_],
        [_,_,_, 4,1,9, _,_,5],
        [_,_,_, _,8,_, _,7,9]]).

columns([[]|_], []) :- !.
columns(Rows, [Col|Cols]) :-
    maplist(head_tail, Rows, Col, Tails),
    columns(Tails, Cols).

head_tail([H|T], H, T).

boxes([], []).
boxes([A,B,C|Rows], Boxes) :-
    band(A, B, C, Boxes, Rest),
    boxes(Rows, Rest).

band([], [], [], Bs, Bs).
band([A,B,C|X], [D,E,F|Y], [G,H,I|Z], [[A,B,C,D,E,F,G,H,I]|Bs], Rest) :-
    band(X, Y, Z, Bs, Rest).

has(Cell, Unit) :- member(X, Unit), X == Cell, !.

peers(Units, Cell, Cell-Peers) :-
    include(has(Cell), Units, Mine),
    append(Mine, Peers).

candidates(_-Peers, Free) :-
    include(integer, Peers, Used),
    subtract([1,2,3,4,5,6,7,8,9], Used, Free).

freedom(Cell, N) :- candidates(Cell, Free), length(Free, N).

fill([]).
fill(Open) :-
    map_list_to_pairs(freedom, Open, Keyed),
    keysort(Keyed, Sorted),
    pairs_values(Sorted, [Cell-Peers|Rest]),
    candidates(Cell-Peers, Free),
    member(Cell, Free),
    fill(Rest).

main :-
    puzzle(Rows),
    columns(Rows, Cols),
    boxes(Rows, Boxes),
    append([Rows, Cols, Boxes], Units),
    term_variables(Rows, Cells),
    maplist(peers(Units), Cells, Open),
    fill(Open),
    forall(nth1(I, Rows, Row),
           ( format("~d ~d ~d | ~d ~d ~d | ~d ~d ~d~n", Row),
             ( memberchk(I, [3,6]) -> format("~`-t~21|~n") ; true ) )).
