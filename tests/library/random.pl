:- include('support/show.pl').

case(always((random(X), float(X), X > 0, X < 1))).
case(outcomes(X, random_between(1, 3, X), _)).
case(random_between(2, 1, _)).
case(random_between(a, 1, _)).
case(outcomes(X, random(1, 3, X), _)).
case(random(1, 1, _)).
case(always((random(1.0, 2.0, X), float(X), X >= 1, X < 2))).
case(outcomes(X, random_member(X, [a,b,c]), _)).
case(random_member(_, [])).
case(outcomes(X-R, random_select(X, [a,b], R), _)).
case(outcomes(L, random_select(x, L, [a,b]), _)).
case(outcomes(P, random_permutation([a,b,c], P), _)).
case(random_permutation(_, _)).
case(outcomes(X-Y, random_perm2(a, b, X, Y), _)).
case(outcomes(S, randset(2, 3, S), _)).
case(outcomes(S, randseq(2, 3, S), _)).
case(outcomes(S-R, random_subseq([a,b], S, R), _)).
case(outcomes(L, random_numlist(0.5, 1, 2, L), _)).
case(outcomes(X, (maybe -> X = yes ; X = no), _)).
case(maybe(0.0)).
case(maybe(3, 3)).

% With this many trials, a missed outcome is too unlikely ever to be seen.
outcomes(Template, Goal, Set) :- aggregate_all(set(Template), ( between(1, 500, _), Goal ), Set).

always(Goal) :- forall(between(1, 500, _), Goal).
