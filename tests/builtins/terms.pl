:- include('support/answers.pl').

case(functor(f(a, b), _, _)).
case(functor(_, f, 2)).
case(functor(_, 1.5, 0)).
case(functor(_, 1.5, 1)).
case(functor(_, f(a), 1)).
case(functor(_, f, -1)).
case(functor(_, _, 1)).
case(arg(2, f(a, b), _)).
case(arg(_, f(a, b), _)).
case(arg(_, f(a, b, a), a)).
case(arg(3, f(a, b), _)).
case(arg(1, a, _)).
case(f(a, _) =.. _).
case(_ =.. [f, 1]).
case(_ =.. [1]).
case(_ =.. []).
case(_ =.. [f|_]).
case(_ =.. [f(a), 1]).
case(compound_name_arguments(f(1, 2), _, _)).
case(compound_name_arguments(_, f, [1])).
case(compound_name_arity(_, f, 2)).
case(compound_name_arity(a, _, _)).
case(copy_term(f(X, Y, X, Y), _)).
case(length([a, b], _)).
case(length(_, 2)).
case(length([a|_], 3)).
case(length([a, b|_], 1)).
case(length([a|b], _)).
case(length(_, -1)).
case(once((length(_, N), N >= 2))).
case(term_variables(f(X, g(_, X), _), _)).
case(term_variables(f(_), _, [end])).
case(term_singletons(f(X, _, X), _)).
case(nonground(f(a, _), _)).
case(numbervars(f(X, _, X), 23, _)).
case(numbervars(f(X, _, X), 0, _, [singletons(true)])).
case(compare(_, 1, 1.0)).
case(compare(_, f(b), g(a))).
case(compare(_, f(a, a), g(a))).
case(compare(less, 1, 2)).
case(f(X, _, X) =@= f(Y, _, Y)).
case(f(X, X) =@= f(_, _)).
case(f(_) \=@= f(a)).
case(subsumes_term(f(_, _), f(X, X))).
case(subsumes_term(f(X, X), f(_, _))).
case(subsumes_term(X, f(X))).
case(unify_with_occurs_check(f(X, _), f(g(X), a))).
case(unify_with_occurs_check(f(_, Y), f(g(Y), a))).
case(?=(a, b)).
case(?=(_, b)).
case(unifiable(f(_, _), f(1, 2), _)).
case(is_list([a|_])).
case(ground(f(a, "b"))).
case(sort([c, a, f(x), 2, 1.0, a, 1], _)).
case(msort([b, a, b, 3, -1], _)).
case(sort([3, -1, 2, 3], _)).
case(sort([a|_], _)).
case(keysort([b-1, a-2, b-0, a-1], _)).
case(keysort([2-a, 1-b, 2-c], _)).
case(keysort([a], _)).
case(sort(1, @>=, [f(1, a), f(2, b), f(1, c)], _)).
case(sort(1, @>, [f(1, a), f(2, b), f(1, c)], _)).
case(sort(2, @<, [f(1, b), f(2, a), f(3, b)], _)).
case(sort(0, @=<, [b, a, b], _)).
case(sort(2, @<, [f(a)], _)).
case(sort(0, up, [], _)).
case(bagof(X, member(X-_, [1-a, 2-b, 3-a]), _)).
case(bagof(X, Y^member(X-Y, [1-a, 2-b]), _)).
case(bagof(X, lists:(Y^member(X-Y, [1-a, 2-b])), _)).
case(bagof(X, member(X, []), _)).
case(bagof(X, shape(X, _), _)).
case(bagof(_, _, _)).
case(setof(X-Y, member(X-Y, [b-1, a-2, b-1]), _)).
case(setof(Y-Xs, setof(X, member(X-Y, [2-a, 3-b, 1-a]), Xs), _)).
case(hashes).
case(cycles).
case(sharing).

shape(1, f(_, _)).
shape(2, f(X, X)).
shape(3, f(_, _)).
shape(4, f(X, X)).

hashes :-
    term_hash(f(a, "b", 1.5), Hash), term_hash(f(a, "b", 1.5), Hash), \+ term_hash(f(a, "b", 2.5), Hash),
    term_hash(f(_), Unbound), var(Unbound).

cycles :-
    X = f(X, Y), cyclic_term(X), \+ acyclic_term(X), term_variables(X, [Z]), Z == Y,
    copy_term(X, Copy), Copy =@= X, msort([X, a, Copy], [a|_]),
    List = [a|List], \+ is_list(List), ground(List), term_hash(List, Hash), integer(Hash),
    catch(length(List, _), error(type_error(list, _), _), true).

sharing :-
    Term =.. [f, a], copy_term(Term, Shared), same_term(Term, Shared),
    duplicate_term(Term, Copy), \+ same_term(Term, Copy).
