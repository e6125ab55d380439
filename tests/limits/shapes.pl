% Terms of awkward shapes: `shape(Kind, Size, Term)`.

shape(list, Size, List) :- numlist(1, Size, List).
shape(variables, Size, List) :- length(List, Size).
shape(codes, Size, List) :- length(List, Size), maplist(=(0'1), List).
shape(pairs, Size, List) :- findall(N-N, between(1, Size, N), List).
shape(wide, Size, Term) :- functor(Term, f, Size).
shape(nested, Size, Term) :- nest(Size, X, f(X), _, Term).
shape(nested_first, Size, Term) :- nest(Size, X, g(X, a), a, Term).
shape(nested_lists, Size, Term) :- nest(Size, X, [X], [], Term).
shape(nested_braces, Size, Term) :- nest(Size, X, {X}, a, Term).
shape(left_sum, Size, Term) :- nest(Size, X, X + 1, 0, Term).
shape(right_sum, Size, Term) :- nest(Size, X, 1 + X, 0, Term).
shape(negative, Size, Term) :- nest(Size, X, -X, 1, Term).
shape(conjunction, Size, Term) :- nest(Size, X, ( true, X ), true, Term).
shape(left_conjunction, Size, Term) :- nest(Size, X, ( X, true ), true, Term).
shape(disjunction, Size, Term) :- nest(Size, X, ( fail ; X ), true, Term).
shape(left_disjunction, Size, Term) :- nest(Size, X, ( X ; fail ), true, Term).
shape(conditions, Size, Term) :- nest(Size, X, ( X -> true ; true ), true, Term).
shape(consequents, Size, Term) :- nest(Size, X, ( true -> X ; true ), true, Term).
shape(negations, Size, Term) :- nest(Size, X, \+ \+ X, true, Term).
shape(calls, Size, Term) :- nest(Size, X, call(X), true, Term).
shape(catches, Size, Term) :- nest(Size, X, catch(X, _, true), true, Term).
shape(modules, Size, Term) :- nest(Size, X, user:X, true, Term).
shape(atom, Size, Atom) :- format(atom(Atom), "~*c", [Size, 0'a]).
shape(string, Size, String) :- format(string(String), "~*c", [Size, 0'(]).
shape(big_integer, Size, Integer) :- Integer is 7 ** Size.
shape(large_integer, _, 1152921504606846975).
shape(shared, _, Term) :- nest(64, X, f(X, X), _, Term).
shape(shared_sum, _, Term) :- nest(64, X, X + X, 1, Term).
shape(shared_conjunction, _, Term) :- nest(64, X, ( X, X ), true, Term).
shape(cyclic, _, Term) :- Term = f(Term, _).
shape(cyclic_twice, _, Term) :- Term = f(Term, Term).
shape(cyclic_list, _, List) :- List = [0'a, 0'b|List].
shape(cyclic_sum, _, Term) :- Term = 1 + Term.
shape(cyclic_conjunction, _, Term) :- Term = ( true, Term ).
shape(cyclic_module, _, Term) :- Term = user:Term.

% Term is Core inside Depth copies of Layer, each in the Hole of the next.
nest(0, _, _, Term, Term) :- !.
nest(Depth, Hole, Layer, Core, Term) :-
    copy_term(Hole-Layer, Core-Wrapped),
    Less is Depth - 1,
    nest(Less, Hole, Layer, Wrapped, Term).
