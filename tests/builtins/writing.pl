% write_term/2 and its relatives.

:- include('support/try.pl').

portray(secret(_)) :- write(hidden).

case(( write(['A b', "s", 1.0, - 1, 1-2, '$VAR'(1)]), tab(1 + 1), writeq(['A b', "s", '\n', '$VAR'(27)]) )).
case(write_canonical(f(X, _, X, 'A', [1], 1+2, '$VAR'(1)))).
case(print([secret(1), f(secret(2), 'A')|secret(3)])).
case(write_term(f(X, Y, X), [variable_names(['X' = X, 'Y' = Y])])).
case(write_term(1+2*3, [ignore_ops(true)])).
case(write_term('$VAR'(0), [quoted(true)])).
case(write_term(f(g(h(i(j)))), [max_depth(3)])).
case(write_term(f(a, [b, c]), [spacing(next_argument)])).
case(write_term((a :- b), [priority(999)])).
case(write_term(+, [fullstop(true), nl(true)])).
case(write_term(secret(1), [portray(true)])).
case(write_term(a, [from_another_system(true)])).
case(write_term(a, [quoted(maybe)])).
case(write_term(a, [spacing(wide)])).
case(write_term(a, [_])).
case(( X = f(X), writeq(X) )).
case(( X = [a|X], Y = g(Y, X), print(h(X, Y)) )).
case(( X = f(X), write_term(X, [max_depth(2)]) )).
case(( X = f(X), catch(write_term(X, [cycles(false)]), error(domain_error(Kind, _), _), write(Kind)) )).
case(write(user_input, a)).
case(write(f(x), a)).
case(put_char(ab)).
case(( term_to_atom(f('A', "s", 1+2), A), show(A) )).
case(( term_to_atom(T, 'f(X, Y, X)'), show(T) )).
case(( term_to_atom(T, ''), show(T) )).
case(term_to_atom(_, 'a b')).
case(( term_string(T, "f(X)", [variable_names(Names)]), show(T-Names) )).
case(( atom_to_term('p(X, _Y, _)', T, Names), show(T-Names) )).
case(( op(700, xfx, likes), term_to_atom(T, 'a likes b'), writeq(T), op(0, xfx, likes), writeq(T) )).
case(( setof(P-T, current_op(P, T, -), Definitions), show(Definitions) )).
case(portray_clause((p(X, _) :- q(X, Y), ( Y > 1 -> r ; \+ s("t") )))).
