:- module(error,
          [ domain_error/2, existence_error/2, existence_error/3,
            instantiation_error/1, is_of_type/2, must_be/2, permission_error/3,
            representation_error/1, resource_error/1, syntax_error/1,
            type_error/2, uninstantiation_error/1
          ]).

% Programs add types of their own with clauses for error:has_type/2.
:- dynamic has_type/2.

%! type_error(+Type, @Culprit): Throws a type error.
type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).

%! domain_error(+Domain, @Culprit): Throws a domain error.
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).

%! existence_error(+Kind, @Culprit): Throws an existence error.
existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).

%! existence_error(+Kind, @Culprit, +Place): Throws an existence error that names where Culprit was sought.
existence_error(Kind, Culprit, Place) :-
    throw(error(existence_error(Kind, Culprit, Place), _)).

%! permission_error(+Action, +Kind, @Culprit): Throws a permission error.
permission_error(Action, Kind, Culprit) :-
    throw(error(permission_error(Action, Kind, Culprit), _)).

%! instantiation_error(@Term): Throws an instantiation error.
instantiation_error(_) :- throw(error(instantiation_error, _)).

%! uninstantiation_error(@Culprit): Throws the error for a term that should have been unbound.
uninstantiation_error(Culprit) :- throw(error(uninstantiation_error(Culprit), _)).

%! representation_error(+Limit): Throws a representation error.
representation_error(Limit) :- throw(error(representation_error(Limit), _)).

%! resource_error(+Resource): Throws a resource error.
resource_error(Resource) :- throw(error(resource_error(Resource), _)).

%! syntax_error(+Reason): Throws a syntax error.
syntax_error(Reason) :- throw(error(syntax_error(Reason), _)).

%! must_be(+Type, @Term): Throws the fitting error unless Term is of Type.
must_be(Type, Term) :-
    ( is_of_type(Type, Term) -> true ; reject(Type, Term) ).

%! is_of_type(+Type, @Term): Term is of Type, such as integer, nonneg, list(atom), between(1, 9) or oneof([a, b]).
is_of_type(Type, Term) :-
    ( var(Type) -> instantiation_error(Type) ; conforms(Type, Term) ).

conforms(acyclic, X) :- !, acyclic_term(X).
conforms(any, _) :- !.
conforms(atom, X) :- !, atom(X).
conforms(atomic, X) :- !, atomic(X).
conforms(between(Low, High), X) :- !, in_range(Low, High, X).
conforms(bool, X) :- !, conforms(boolean, X).
conforms(boolean, X) :- !, ( X == true -> true ; X == false ).
conforms(callable, X) :- !, callable(X).
conforms(char, X) :- !, atom(X), atom_length(X, 1).
conforms(chars, X) :- !, conforms(list(char), X).
conforms(code, X) :- !, integer(X), X >= 0, X =< 0x10ffff.
conforms(codes, X) :- !, conforms(list(code), X).
conforms(compound, X) :- !, compound(X).
conforms(constant, X) :- !, atomic(X).
conforms(cyclic, X) :- !, \+ acyclic_term(X).
conforms(float, X) :- !, float(X).
conforms(ground, X) :- !, ground(X).
conforms(integer, X) :- !, integer(X).
conforms(list, X) :- !, is_list(X).
conforms(list(Type), X) :- !, is_list(X), all_conform(X, Type).
conforms(list_or_partial_list, X) :- !,
    '$skip_list'(_, X, Tail),
    ( var(Tail) -> true ; Tail == [] ).
conforms(negative_integer, X) :- !, integer(X), X < 0.
conforms(nonneg, X) :- !, integer(X), X >= 0.
conforms(nonvar, X) :- !, nonvar(X).
conforms(number, X) :- !, number(X).
conforms(oneof(Choices), X) :- !, ground(X), \+ \+ memberchk(X, Choices).
conforms(pair, X) :- !, nonvar(X), X = _-_.
conforms(positive_integer, X) :- !, integer(X), X > 0.
conforms(proper_list, X) :- !, is_list(X).
conforms(rational, X) :- !, integer(X).
conforms(stream, X) :- !, is_stream(X).
conforms(string, X) :- !, string(X).
conforms(symbol, X) :- !, atom(X).
conforms(text, X) :- !,
    once(( atom(X) ; string(X) ; conforms(chars, X) ; conforms(codes, X) )).
conforms(var, X) :- !, var(X).
conforms(Type, X) :- has_type(Type, X), !.

all_conform([], _).
all_conform([X|Xs], Type) :- is_of_type(Type, X), all_conform(Xs, Type).

in_range(Low, High, X) :-
    ( integer(Low), integer(High) -> integer(X) ; number(X) ),
    X >= Low,
    ( High == infinite -> true ; X =< High ).

% reject(+Type, @Term): Term is not of Type, so throw the error that says why.
reject(Type, _) :- \+ known_type(Type), !, existence_error(type, Type).
reject(var, X) :- !, uninstantiation_error(X).
reject(cyclic, X) :- !, domain_error(cyclic_term, X).
reject(acyclic, X) :- !, domain_error(acyclic_term, X).
reject(_, X) :- var(X), !, instantiation_error(X).
reject(ground, X) :- !, instantiation_error(X).
reject(list, X) :- !, reject_list(list, X).
reject(proper_list, X) :- !, reject_list(list, X).
reject(list_or_partial_list, X) :- !, type_error(list, X).
reject(chars, X) :- !, reject(list(char), X).
reject(codes, X) :- !, reject(list(code), X).
reject(list(Type), X) :- !,
    ( is_list(X) -> maplist(must_be(Type), X) ; reject_list(list(Type), X) ).
reject(Type, X) :-
    \+ ground(X),
    memberchk(Type, [oneof(_), string, text]), !,
    instantiation_error(X).
reject(Type, X) :- type_error(Type, X).

reject_list(Type, X) :-
    '$skip_list'(_, X, Tail),
    ( var(Tail) -> instantiation_error(X) ; type_error(Type, X) ).

known_type(Type) :- clause(has_type(Type, _), _), !.
known_type(Type) :-
    memberchk(Type,
              [ acyclic, any, atom, atomic, between(_, _), bool, boolean,
                callable, char, chars, code, codes, compound, constant, cyclic,
                float, ground, integer, list, list(_), list_or_partial_list,
                negative_integer, nonneg, nonvar, number, oneof(_), pair,
                positive_integer, proper_list, rational, stream, string, symbol,
                text, var
              ]).
