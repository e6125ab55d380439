% A cut in a dynamic clause removes the predicate's other clauses, wherever it stands.
:- dynamic(rule/2).

rule(first, X) :- !, member(X, [1, 2]).
rule(later, X) :- member(X, [1, 2]), !.
rule(_, other).

main :- forall(member(Key, [first, later, none]), (findall(X, rule(Key, X), Xs), print(Key-Xs), nl)).
