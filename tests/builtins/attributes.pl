% Attributed variables, and the coroutines built on them.
main :- forall(clause(case(Name), _), show(Name)).

show(Name) :- write(Name), write(': '), ( case(Name) -> write(yes) ; write(no) ), nl.

residue(Term) :- copy_term(Term, Copy, Goals), numbervars(Copy-Goals, 0, _), print(Copy-Goals), write(' ').

domain(X, Values) :- put_attr(Y, user, Values), X = Y.

attr_unify_hook(Values, Other) :-
    (   get_attr(Other, user, Others)
    ->  intersection(Values, Others, [First|Rest]),
        ( Rest == [] -> Other = First ; put_attr(Other, user, [First|Rest]) )
    ;   memberchk(Other, Values)
    ).

:- dynamic case/1.

case(put_and_get) :- put_attr(X, a, 1), put_attr(X, b, 2), put_attr(X, a, 3), get_attr(X, a, 3), residue(X).
case(delete) :- put_attr(X, a, 1), attvar(X), del_attr(X, a), \+ attvar(X), X = 1.
case(undone) :- put_attr(X, a, 1), ( put_attr(X, a, 2), fail ; get_attr(X, a, 1) ).
case(hook_accepts) :- domain(X, [1, 2]), X = 2.
case(hook_refuses) :- domain(X, [1, 2]), X = 3.
case(hook_merges) :- domain(X, [1, 2]), domain(Y, [2, 3]), X = Y, X == 2.
case(nested) :- put_attr(X, a, Y), put_attr(Y, a, 1), term_attvars(f(X, _), Found), Found == [X, Y].
case(copied) :- domain(X, [1]), copy_term(X, Y), \+ Y = 2, copy_term_nat(X, Z), Z = 2.
case(collected) :- domain(X, [1]), findall(X, true, [Y]), garbage_collect, \+ Y = 2, \+ X = 2.
case(not_unifiable) :- domain(X, [1]), X \= 2.
case(freeze) :- freeze(X, write(woken(X))), write(before), X = 1, write(after).
case(freeze_order) :- freeze(X, write(1)), freeze(Y, write(2)), freeze(X, write(3)), f(X, Y) = f(a, b).
case(freeze_in_head) :- freeze(X, X > 1), member(X, [1, 2]), !, X == 2.
case(freeze_in_between) :- freeze(X, X mod 7 =:= 0), between(1, 20, X), X > 7, X == 14.
case(freeze_in_condition) :- freeze(X, fail), ( X = 1 -> fail ; true ).
case(freeze_residue) :- freeze(X, true), residue(X).
case(dif_refuses) :- dif(X, Y), X = a, Y = a.
case(dif_alias) :- dif(X, Y), X = Y.
case(dif_compound) :- dif(f(X, Y), f(1, 2)), X = 1, residue(Y), \+ Y = 2, Y = 3.
case(dif_search) :- length(L, 3), L = [A, B, C], dif(A, B), dif(B, C), dif(A, C), maplist(digit, L), write(L).
case(when_ground) :- when(ground(X + Y), Z is X + Y), X = 1, var(Z), Y = 2, Z == 3.
case(when_either) :- when(( nonvar(X) ; nonvar(Y) ), write(once)), X = 1, Y = 2.
case(when_decided) :- when(?=(X, Y), Z = yes), X = f(A), Y = f(B), var(Z), A = B, Z == yes.

digit(X) :- between(1, 3, X).
