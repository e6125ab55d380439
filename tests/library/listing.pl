:- dynamic fact/1, step/1, step/2, empty/2.

main :-
    forall(sample(Clause), portray_clause(Clause)),
    forall(between(66, 71, Length), wide(Length)),
    length(Many, 28),
    portray_clause(f(Many, Many)),
    forall(member(X, [1, "text", 'A b', [1,2|_], f(Y,Y,_)]), assertz(fact(X))),
    assertz((step(A) :- fact(A), \+ A = 1)),
    assertz((step(A, B) :- ( fact(A) -> B = yes ; B = no ))),
    listing(fact/1),
    listing(step),
    listing([empty/2, step//0]),
    catch(listing(missing/3), error(Formal, _), ( print(Formal), nl )).

sample(_).
sample(-).
sample(f('A', "s", 'it''s', [a|_], {x,y}, -1, 1-2, a:b, (a,b))).
sample(seen(X, X, seen(_, _))).
sample((a :- true)).
sample((p(X, Y) :- q(X, Z), !, Y is Z * 2 + 1)).
sample((a :- ( b, c ; d -> e, f ; g *-> h ))).
sample((a :- ( b -> ( c ; d ) ; e ), ( ( f ; g ) ; h ))).
sample((a :- \+ b, \+ (c, d), \+ (e ; f))).
sample((a :- forall(b, c), forall((b, c), (d ; e)))).
sample((a(L) :- findall(X, (b(X), c), L), catch((d, e), _, true))).
sample((a(L) :- setof(X, Y^(b(X, Y), c), L), m:d(L))).
sample((a, [x] --> b, {c, d}, [e], "f")).
sample((:- a, b)).
sample((:- module(m, [a/1, b/2]))).

wide(Length) :-
    length(Codes, Length),
    maplist(=(0'a), Codes),
    atom_codes(Atom, Codes),
    portray_clause((a :- f(Atom, b), f(x, g(Atom, b)), f([Atom, b]), x = [Atom, b, c, d])).
