:- module('$expand', [expand_term/2, expand_goal/2, '$expand'/3]).

%! expand_term(+Term, -Expanded): Applies term_expansion/2, grammar rule translation and goal_expansion/2.
expand_term(Term, Expanded) :- source_module(Module), '$expand'(Module, Term, Expanded).

%! expand_goal(+Goal, -Expanded): Applies goal_expansion/2 to a body until nothing changes.
expand_goal(Goal, Expanded) :-
    source_module(Module),
    hook_modules(Module, goal_expansion, Hooks),
    body(Goal, Module, Hooks, [], Expanded).

source_module(Module) :- ( '$loading'(Loading, _, _, _) -> Module = Loading ; Module = user ).

'$expand'(_, Term, Expanded) :- var(Term), !, Expanded = Term.
'$expand'(Module, Term, Expanded) :-
    hook_modules(Module, term_expansion, TermHooks),
    rewrite(TermHooks, Term, Rewritten),
    hook_modules(Module, goal_expansion, GoalHooks),
    clauses(Rewritten, Module, GoalHooks, Clauses),
    Expanded = Clauses.

% The module's own hook comes before that of user.
hook_modules(Module, Name, Modules) :-
    ( '$predicates'(user, Name, 2, [_]) -> Shared = [user] ; Shared = [] ),
    (   Module \== user, functor(Head, Name, 2),
        '$properties'(Module, Head, Properties), \+ memberchk(imported_from(user), Properties)
    ->  Modules = [Module|Shared]
    ;   Modules = Shared
    ).

rewrite([], Term, Term).
rewrite([Module|Modules], Term, Result) :-
    (   nonvar(Term), Term = [_|_]
    ->  maplist(rewrite_to_list([Module]), Term, Lists), append(Lists, Next)
    ;   call(Module:term_expansion, Term, Next) -> true
    ;   Next = Term
    ),
    rewrite(Modules, Next, Result).

rewrite_to_list(Modules, Term, Terms) :-
    rewrite(Modules, Term, Result),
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
    call(Hook:goal_expansion, Goal, Next), !,
    body(Next, Module, Hooks, [Goal|Done], Expanded).
body(Module:Goal, _, _, Done, Expanded) :- atom(Module), !,
    hook_modules(Module, goal_expansion, Hooks),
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
