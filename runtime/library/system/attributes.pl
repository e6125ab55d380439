:- module('$attributes', [copy_term/3, '$wake'/2]).

% Runs the hooks of an attributed variable that has been bound to Value.
'$wake'([], _).
'$wake'(att(Module, Attribute, Rest), Value) :-
    call(Module:attr_unify_hook(Attribute, Value)),
    '$wake'(Rest, Value).

%! copy_term(+Term, -Copy, -Goals): Copy has no attributes, and Goals would put them back; a module words its own with attribute_goals//1.
copy_term(Term, Copy, Goals) :-
    term_attvars(Term, Variables),
    (   Variables == []
    ->  Goals = [],
        copy_term(Term, Copy)
    ;   % A module may change attributes as it reports them; findall/3 undoes that.
        findall(Plain, plain_with_goals(Term, Variables, Plain), [Copy-Goals])
    ).

plain_with_goals(Term, Variables, Plain) :-
    variable_goals(Variables, Goals, []),
    copy_term_nat(Term-Goals, Plain).

variable_goals([]) --> [].
variable_goals([Variable|Variables]) -->
    ( { get_attrs(Variable, Attributes) } -> module_goals(Attributes, Variable) ; [] ),
    variable_goals(Variables).

module_goals([], _) --> [].
module_goals(att(Module, Value, Rest), Variable) -->
    (   { nonvar(Variable) }
    ->  []
    ;   { current_predicate(Module:attribute_goals/3) },
        call(Module:attribute_goals(Variable))
    ->  []
    ;   [put_attr(Variable, Module, Value)]
    ),
    module_goals(Rest, Variable).
