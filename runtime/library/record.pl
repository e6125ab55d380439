:- module(record, [(record)/1, op(1150, fx, record)]).

%! record(+Records): For `point(x:integer=0, y)`, defines `point_x/2`, `point_data/3`, `default_point/1`, `is_point/1`, `make_point/2,3`, `set_x_of_point/2,3`, `nb_set_x_of_point/2`, `set_point_field/3` and `set_point_fields/3,4`.
record(Records) :-
    comma_list(Records, List),
    forall(member(Record, List), ( findall(Clause, record_clause(Record, Clause), Clauses), compile_aux_clauses(Clauses) )).

record_clause(Record, Clause) :-
    must_be(compound, Record),
    Record =.. [Name|Declarations],
    maplist(field, Declarations, Fields),
    (   whole_clause(Name, Fields, Template)
    ;   nth1(Index, Fields, field(Field, Type, _)), field_clause(Name, Fields, Index, Field, Type, Template)
    ),
    mapsubterms(named_goal, Template, Clause).

field(Declaration, field(Name, Type, Default)) :-
    ( Declaration = (Typed = Default) -> true ; Typed = Declaration ),
    ( Typed = Name:Type -> true ; Name = Typed, Type = any ),
    must_be(atom, Name).

% In a template, '$goal'(Parts, Arguments) is the goal whose name is Parts joined by `_`.
named_goal('$goal'(Parts, Arguments), Goal) :- atomic_list_concat(Parts, '_', Name), Goal =.. [Name|Arguments].

blank(Name, Fields, Values, Term) :- same_length(Fields, Values), Term =.. [Name|Values].

whole_clause(Name, Fields, '$goal'([default, Name], [Term])) :- maplist(arg(3), Fields, Values), Term =.. [Name|Values].
whole_clause(Name, Fields, ('$goal'([is, Name], [Given]) :- nonvar(Given), Given = Term, record:fit(Types, Values))) :-
    blank(Name, Fields, Values, Term),
    maplist(arg(2), Fields, Types).
whole_clause(Name, _, ('$goal'([make, Name], [Given, New]) :- '$goal'([make, Name], [Given, New, []]))).
whole_clause(Name, _, ('$goal'([make, Name], [Given, New, Rest]) :-
                           '$goal'([default, Name], [Old]), '$goal'([set, Name, fields], [Given, Old, New, Rest]))).
whole_clause(Name, _, ('$goal'(Set, [Given, Old, New]) :- '$goal'(Set, [Given, Old, New, []]))) :- Set = [set, Name, fields].
whole_clause(Name, _, '$goal'([set, Name, fields], [[], Term, Term, []])).
whole_clause(Name, _, ('$goal'(Set, [[First|Given], Old, New, Rest]) :-
                           ( '$goal'([set, Name, field], [First, Old, Next]) -> Rest = More ; Next = Old, Rest = [First|More] ),
                           '$goal'(Set, [Given, Next, New, More]))) :- Set = [set, Name, fields].

field_clause(Name, Fields, Index, Field, Type, Clause) :-
    blank(Name, Fields, Values, Old),
    nth1(Index, Values, Value, Others),
    nth1(Index, Changed, Given, Others),
    New =.. [Name|Changed],
    Setting =.. [Field, Given],
    (   Clause = '$goal'([Name, Field], [Old, Value])
    ;   Clause = '$goal'([Name, data], [Field, Old, Value])
    ;   Clause = ('$goal'([set, Field, of, Name], [Given, Old, New]) :- must_be(Type, Given))
    ;   Clause = ('$goal'([set, Field, of, Name], [Given, Term]) :- must_be(Type, Given), setarg(Index, Term, Given))
    ;   Clause = ('$goal'([nb_set, Field, of, Name], [Given, Term]) :- must_be(Type, Given), nb_setarg(Index, Term, Given))
    ;   Clause = ('$goal'([set, Name, field], [Setting, Old, New]) :- must_be(Type, Given))
    ).

fit([], []).
fit([Type|Types], [Value|Values]) :- ( var(Value) -> true ; is_of_type(Type, Value) ), fit(Types, Values).
