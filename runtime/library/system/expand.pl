:- module('$expand', [expand_term/2, expand_term/4, expand_goal/2, expand_goal/4, '$expand'/3]).

%! expand_term(+Term, -Expanded): Applies term_expansion/2, grammar rule translation and goal_expansion/2.
expand_term(Term, Expanded) :- source_module(Module), '$expand'(Module, Term, Expanded).

%! expand_goal(+Goal, -Expanded): Applies goal_expansion/2 to a body until nothing changes.
expand_goal(Goal, Expanded) :-
    source_module(Module),
    hooks(Module, goal_expansion, Hooks),
    body(Goal, Module, Hooks, [], Expanded).

%! expand_term(+Term, ?Positions, -Expanded, ?NewPositions): As expand_term/2; positions are not kept.
expand_term(Term, _, Expanded, _) :- expand_term(Term, Expanded).

%! expand_goal(+Goal, ?Positions, -Expanded, ?NewPositions): As expand_goal/2; positions are not kept.
expand_goal(Goal, _, Expanded, _) :- expand_goal(Goal, Expanded).

source_module(Module) :- ( '$loading'(Loading, _, _, _) -> Module = Loading ; Module = user ).

'$expand'(_, Term, Expanded) :- var(Term), !, Expanded = Term.
'$expand'(Module, Term, Expanded) :-
    hooks(Module, term_expansion, TermHooks),
    rewrite(TermHooks, Term, Rewritten),
    hooks(Module, goal_expansion, GoalHooks),
    clauses(Rewritten, Module, GoalHooks, Clauses),
    Expanded = Clauses.

% The module's own hook comes before that of user.
hooks(Module, Name, Hooks) :-
    own_hook(user, Name, [], Shared),
    ( Module == user -> Hooks = Shared ; own_hook(Module, Name, Shared, Hooks) ).

own_hook(Module, Name, Others, Hooks) :-
    ( has_hook(Module, Name, 2) -> Plain = [2] ; Plain = [] ),
    ( has_hook(Module, Name, 4) -> Arities = [4|Plain] ; Arities = Plain ),
    ( Arities == [] -> Hooks = Others ; Hooks = [hook(Module:Name, Arities)|Others] ).

has_hook(user, Name, Arity) :- !, '$predicates'(user, Name, Arity, [_]).
has_hook(Module, Name, Arity) :-
    functor(Head, Name, Arity),
    '$properties'(Module, Head, Properties),
    \+ memberchk(imported_from(user), Properties).

call_hook(hook(Closure, [Arity|Arities]), Old, New) :-
    (   ( Arity == 4 -> call(Closure, Old, _, New, _) ; call(Closure, Old, New) )
    ;   call_hook(hook(Closure, Arities), Old, New)
    ).

rewrite([], Term, Term).
rewrite([Hook|Hooks], Term, Result) :-
    (   nonvar(Term), Term = [_|_]
    ->  maplist(rewrite_to_list([Hook]), Term, Lists), append(Lists, Next)
    ;   call_hook(Hook, Term, Next) -> true
    ;   Next = Term
    ),
    rewrite(Hooks, Next, Result).

rewrite_to_list(Hooks, Term, Terms) :-
    rewrite(Hooks, Term, Result),
    ( is_list(Result) -> Terms = Result ; Terms = [Result] ).

clauses(Term, _, _, Term) :- var(Term), !.
clauses([Term|Terms], Module, Hooks, [Clause|Clauses]) :- !,
    clauses(Term, Module, Hooks, Clause),
    clauses(Terms, Module, Hooks, Clauses).
clauses((Head --> Body), Module, Hooks, Clause) :- !,
    dcg_translate_rule((Head --> Body), Translated),
    clauses(Translated, Module, Hooks, Clause).
clauses(Term, _, [], Term) :- !.
clauses((Head :- Body), Module, Hooks, (Head :- Expanded)) :- !, body(Body, Module, Hooks, [], Expanded).
clauses((Head => Body), Module, Hooks, (Head => Expanded)) :- !, body(Body, Module, Hooks, [], Expanded).
clauses((:- Body), Module, Hooks, (:- Expanded)) :- !, body(Body, Module, Hooks, [], Expanded).
clauses(Term, _, _, Term).

% Done holds the goals that this one came from, so that a hook may wrap a goal in another.
body(Goal, _, Hooks, _, Expanded) :- ( \+ callable(Goal) ; Hooks == [] ), !, Expanded = Goal.
body(Goal, Module, Hooks, Done, Expanded) :-
    \+ ( member(Earlier, Done), Earlier == Goal ),
    member(Hook, Hooks),
    call_hook(Hook, Goal, Next), !,
    body(Next, Module, Hooks, [Goal|Done], Expanded).
body(Module:Goal, _, _, Done, Expanded) :- atom(Module), !,
    hooks(Module, goal_expansion, Hooks),
    body(Goal, Module, Hooks, Done, Inner),
    Expanded = Module:Inner.
body(Goal, Module, Hooks, Done, Expanded) :-
    (   Goal = call(_) -> Specifiers = [0]
    ;   predicate_property(Module:Goal, meta_predicate(Declaration)), Declaration =.. [_|Specifiers]
    ), !,
    Goal =.. [Name|Arguments],
    maplist(argument(Module, Hooks, Done), Specifiers, Arguments, Results),
    Expanded =.. [Name|Results].
body(Goal, _, _, _, Goal).

argument(Module, Hooks, Done, Specifier, Argument, Result) :-
    (   Specifier == (^), nonvar(Argument), Argument = Variable^Goal
    ->  Result = Variable^Inner, argument(Module, Hooks, Done, ^, Goal, Inner)
    ;   Specifier == (^)
    ->  body(Argument, Module, Hooks, Done, Goal), hide_new_variables(Argument, Goal, Result)
    ;   Specifier == 0
    ->  body(Argument, Module, Hooks, Done, Result)
    ;   Result = Argument
    ).

% Variables that an expansion brings in must not group the answers of bagof/3.
hide_new_variables(Original, Goal, Result) :-
    term_variables(Original, Old),
    term_variables(Old-Goal, All),
    append(Old, New, All),
    ( New == [] -> Result = Goal ; Result = New^Goal ).
