% Propositional logic with user-defined operators

:- op(200, fy, ~).
:- op(600, xfy, &).
:- op(610, xfy, v).
:- op(620, xfy, ==>).
:- op(630, xfx, <=>).

val(P, Env, V)       :- atom(P), !, memberchk(P=V, Env).
val(~A, Env, V)      :- val(A, Env, X), V is 1 - X.
val(A & B, Env, V)   :- val(A, Env, X), val(B, Env, Y), V is X /\ Y.
val(A v B, Env, V)   :- val(A, Env, X), val(B, Env, Y), V is X \/ Y.
val(A ==> B, Env, V) :- val(~A v B, Env, V).
val(A <=> B, Env, V) :- val(A, Env, X), val(B, Env, Y), V is 1 - (X xor Y).

letters(F, Ps) :- setof(P, (sub_term(P, F), atom(P)), Ps).

assign([], []).
assign([P|Ps], [P=V|Env]) :- member(V, [0,1]), assign(Ps, Env).

status(F, S) :-
    letters(F, Ps),
    setof(V, Env^(assign(Ps, Env), val(F, Env, V)), Vs),
    memberchk(Vs-S, [[1]-valid, [0]-unsatisfiable, [0,1]-contingent]).

rewrite(A <=> B, (A ==> B) & (B ==> A)).
rewrite(A ==> B, ~A v B).
rewrite(~ ~A, A).
rewrite(~(A & B), ~A v ~B).
rewrite(~(A v B), ~A & ~B).
rewrite(A v B & C, (A v B) & (A v C)).
rewrite(A & B v C, (A v C) & (B v C)).

cnf(F, F) :- atom(F), !.
cnf(F, G) :-
    F =.. [Op|Args], maplist(cnf, Args, New), H =.. [Op|New],
    ( rewrite(H, K) -> cnf(K, G) ; G = H ).

formula(p v ~p).
formula((p ==> q) & p & ~q).
formula(~(p & q) ==> r).
formula(~ ~p <=> q).

main :-
    formula(F),
    status(F, S), cnf(F, C),
    writeq(F), write('  is '), write(S), nl,
    write('    '), write_canonical(F), nl,
    write('    '), print(C), nl,
    fail.
main :-
    current_op(P, T, ==>), writeln(P-T),
    term_to_atom(X, 'a & b v c'), X =.. L, writeq(L), nl,
    op(0, xfy, &), writeq(X), nl.
