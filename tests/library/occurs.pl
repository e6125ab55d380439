:- include('support/show.pl').

case(findall(S, sub_term(S, f(a,g(b),[c])), _)).
case(contains_term(g(_), f(a,g(b)))).
case(contains_term(z, f(a))).
case(free_of_term(z, f(a))).
case(free_of_term(z, f(_))).
case(contains_var(X, f(g(X)))).
case(contains_var(_, f(_))).
case(free_of_var(_, f(_))).
case(once(sub_var(X, f(X)))).
case(occurrences_of_term(a, f(a,g(a),_), _)).
case(occurrences_of_var(X, f(X,g(X),_), _)).
