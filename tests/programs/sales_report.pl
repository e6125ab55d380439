:- use_module(library(readutil)).
:- use_module(library(aggregate)).

:- dynamic sale/4.

%!  load(+File) is det.
load(File) :-
    setup_call_cleanup(
        open(File, read, In),
        ( read_line_to_string(In, _Header), load_lines(In, 2) ),
        close(In)).

load_lines(In, N) :-
    read_line_to_string(In, Line),
    (   Line == end_of_file
    ->  true
    ;   load_line(Line, N),
        succ(N, N1),
        load_lines(In, N1)
    ).

load_line("", _) :- !.
load_line(Line, _) :-
    split_string(Line, ",", " ", [R, P, U, C]),
    number_string(Units, U),
    number_string(Cents, C),
    !,
    atom_string(Region, R),
    assertz(sale(Region, P, Units, Cents)).
load_line(Line, N) :-
    format("skipping line ~d: ~q~n", [N, Line]).

rule(Char) :- format("~*c~n", [48, Char]).

region(Region, Total) :-
    upcase_atom(Region, Title),
    format("~w~n", [Title]),
    forall(order_by([desc(V)], ( sale(Region, P, U, C), V is U*C )),
           format("  ~s~t~22|~t~d~6+~t~2d~10+~t~2d~10+~n", [P, U, C, V])),
    aggregate_all(sum(U*C), sale(Region, _, U, C), Total),
    format("  subtotal ~`.t ~2d~48|~n", [Total]).

main :-
    load('data/sales.csv'),
    format("~t~w~t~48|~n", ['Quarterly sales']),
    rule(0'=),
    setof(R, P^U^C^sale(R, P, U, C), Regions),
    maplist(region, Regions, Totals),
    rule(0'-),
    sum_list(Totals, Sum),
    format("Total in cents~t~D~48|~n", [Sum]),
    pairs_keys_values(Pairs, Regions, Totals),
    forall(member(R-T, Pairs),
           ( Share is 100*T/Sum, Bar is round(Share/2),
             format("~w~t~8|~t~1f%~7+ ~*c~n", [R, Share, Bar, 0'#]) )).
