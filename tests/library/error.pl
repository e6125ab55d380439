:- include('support/show.pl').

case(verdicts(any, _)).
case(verdicts(atom, _)).
case(verdicts(atomic, _)).
case(verdicts(between(0,5), _)).
case(verdicts(between(0.0,2.0), _)).
case(verdicts(boolean, _)).
case(verdicts(callable, _)).
case(verdicts(char, _)).
case(verdicts(chars, _)).
case(verdicts(code, _)).
case(verdicts(codes, _)).
case(verdicts(compound, _)).
case(verdicts(float, _)).
case(verdicts(ground, _)).
case(verdicts(integer, _)).
case(verdicts(list, _)).
case(verdicts(list(integer), _)).
case(verdicts(list_or_partial_list, _)).
case(verdicts(negative_integer, _)).
case(verdicts(nonneg, _)).
case(verdicts(nonvar, _)).
case(verdicts(number, _)).
case(verdicts(oneof([a,b]), _)).
case(verdicts(pair, _)).
case(verdicts(positive_integer, _)).
case(verdicts(string, _)).
case(verdicts(text, _)).
case(verdicts(var, _)).
case(type_error(integer, a)).
case(domain_error(positive, -1)).
case(existence_error(file, f)).
case(existence_error(key, k, table)).
case(permission_error(open, source_sink, f)).
case(instantiation_error(_)).
case(uninstantiation_error(a)).
case(representation_error(max_arity)).
case(resource_error(memory)).
case(syntax_error(oops)).
case(is_of_type(list(integer), [1,2])).
case(is_of_type(list(integer), [1,a])).
case(is_of_type(colour, red)).
case(must_be(colour, red)).
case(must_be(_, 1)).
case(must_be(even, 2)).
case(must_be(even, 3)).

:- multifile error:has_type/2.
error:has_type(even, X) :- integer(X), X mod 2 =:= 0.

% The outcome of must_be/2 for a fixed range of terms.
verdicts(Type, Verdicts) :-
    maplist(verdict(Type), [_, a, true, 0, -1, 7, 1.5, "s", f(_), a-b, [a], [1], [a|_], [_]], Verdicts).

verdict(Type, Term, Verdict) :-
    catch(( must_be(Type, Term), Verdict = ok ), error(Verdict, _), true).
