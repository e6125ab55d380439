:- module(listing, [listing/0, listing/1, listing/2, portray_clause/1, portray_clause/2, portray_clause/3]).

:- meta_predicate listing(:), listing(:, +).

%! listing: Prints the clauses of every predicate defined in user.
listing :-
    findall(Name/Arity, defined_in(user, Name, Arity), Found),
    sort(Found, Indicators),
    maplist(list_predicate(user), Indicators).

defined_in(Module, Name, Arity) :-
    current_predicate(Module:Name/Arity),
    \+ sub_atom(Name, 0, 1, _, '$'),
    functor(Head, Name, Arity),
    \+ predicate_property(Module:Head, built_in),
    \+ predicate_property(Module:Head, imported_from(_)).

%! listing(:Spec): Prints the clauses of Name, Name/Arity, Name//Arity or a list of these.
listing(Qualified) :-
    strip_module(Qualified, Module, Spec),
    (   is_list(Spec)
    ->  forall(member(Each, Spec), listing(Module:Each))
    ;   indicator(Spec, Name, Arity),
        findall(Name/Arity, visible(Module, Name, Arity), Found),
        ( Found == [] -> existence_error(procedure, Spec) ; true ),
        sort(Found, Indicators),
        maplist(list_predicate(Module), Indicators)
    ).

%! listing(:Spec, +Options): As listing/1; the options are ignored.
listing(Spec, _) :- listing(Spec).

indicator(Spec, _, _) :- var(Spec), !, instantiation_error(Spec).
indicator(Name/Arity, Name, Arity) :- !.
indicator(Name//Visible, Name, Arity) :- !, ( var(Visible) -> true ; Arity is Visible + 2 ).
indicator(Spec, Name, Arity) :-
    must_be(callable, Spec),
    ( atom(Spec) -> Name = Spec ; functor(Spec, Name, Arity) ).

% current_predicate/1 may leave out a dynamic predicate that has no clauses.
visible(Module, Name, Arity) :-
    (   current_predicate(Module:Name/Arity)
    ;   atom(Name),
        ( var(Arity) -> between(0, 16, Arity) ; true ),
        functor(Head, Name, Arity),
        predicate_property(Module:Head, dynamic)
    ).

list_predicate(Module, Name/Arity) :-
    functor(Head, Name, Arity),
    findall(Declaration, declaration(Module:Head, Name/Arity, Declaration), Declarations),
    forall(member(Keyword-Subject, Declarations),
           format(':- ~w ~W.~n', [Keyword, Subject, [quoted(true), spacing(next_argument)]])),
    ( Declarations == [] -> true ; nl ),
    written_clauses(Module:Head, Written),
    current_output(Stream),
    forall(clause(Module:Head, Stored),
           (   flat_body(Stored, Body),
               written_names(Written, (Head :- Body), Names),
               portray_clause(Stream, (Head :- Body), [variable_names(Names)])
           )),
    nl.

flat_body(Body, Flat) :- comma_list(Body, Goals), maplist(flat_goal, Goals, Parts), comma_list(Flat, Parts).

flat_goal(Goal, Flat) :-
    (   var(Goal) -> Flat = call(Goal)
    ;   Goal =.. [Name, Left, Right], memberchk(Name, [;, ->, *->])
    ->  flat_body(Left, First), flat_body(Right, Second), Flat =.. [Name, First, Second]
    ;   Flat = Goal
    ).

% The names of variables come from the file, if it still has the clause. Written maps the hash of
% each clause there to Clause-Names.
written_clauses(Module:Head, Written) :-
    (   predicate_property(Module:Head, file(File)),
        \+ \+ ( clause(Module:Head, Body), \+ ground(Head-Body) ),
        catch(setup_call_cleanup(open(File, read, Stream), findall(Entry, written(Stream, Head, Entry), Entries), close(Stream)),
              error(_, _), fail)
    ->  sort(1, @<, Entries, Sorted), list_to_assoc(Sorted, Written)
    ;   empty_assoc(Written)
    ).

written(Stream, Head, Hash-((Head :- Body)-Names)) :-
    repeat,
    read_term(Stream, Term, [variable_names(Names), syntax_errors(quiet)]),
    (   Term == end_of_file -> !, fail
    ;   Names = [_|_], nonvar(Term),
        ( Term = (Own :- Given) -> true ; Own = Term, Given = true ),
        nonvar(Own), Own = Head,
        flat_body(Given, Body),
        variant_hash((Head :- Body), Hash)
    ).

written_names(Written, Clause, Names) :-
    (   variant_hash(Clause, Hash), get_assoc(Hash, Written, Original-Found), Original =@= Clause
    ->  Original = Clause, Names = Found
    ;   Names = []
    ).

declaration(Head, Indicator, Keyword-Indicator) :-
    member(Keyword, [(dynamic), (multifile)]),
    predicate_property(Head, Keyword).
declaration(Head, _, (meta_predicate)-Modes) :-
    predicate_property(Head, meta_predicate(Modes)).

%! portray_clause(+Clause): Prints Clause with indentation, named variables and a full stop.
portray_clause(Clause) :-
    current_output(Stream),
    portray_clause(Stream, Clause).

%! portray_clause(+Stream, +Clause, +Options): As portray_clause/2, with the names in `variable_names(Pairs)`.
portray_clause(Stream, Clause, Options) :-
    option(variable_names(Pairs), Options, []),
    copy_term_nat(Clause-Pairs, Copy-Copies),
    maplist(name_variable, Copies),
    portray_clause(Stream, Copy).

name_variable(Name = Variable) :- ignore(Variable = '$VAR'(Name)).

%! portray_clause(+Stream, +Clause): As portray_clause/1, to Stream.
portray_clause(Stream, Clause) :-
    copy_term_nat(Clause, Copy),
    variable_names(Copy, Names),
    Options = [quoted(true), numbervars(true), variable_names(Names)],
    with_output_to(string(Text), print_clause(Copy, Options)),
    (   sub_atom(Text, _, 1, 0, Last), sub_atom('+-*/\\^<>=~:.?@#&$', _, 1, _, Last)
    ->  format(Stream, '~w .~n', [Text])
    ;   format(Stream, '~w.~n', [Text])
    ).

variable_names(Term, Names) :-
    term_variables(Term, Variables),
    copy_term(Variables-Term, Marks-Marked),
    ( acyclic_term(Term) -> mark_occurrences([Marked], _) ; true ),
    foldl(variable_name, Variables, Marks, Names, 0, _).

% Binds each variable to seen(Token, Again), and binds Again at its second
% occurrence. Token, a variable from outside the term, tells marks from data.
mark_occurrences([], _).
mark_occurrences([Term|Terms], Token) :-
    (   var(Term)
    ->  Term = seen(Token, _), Rest = Terms
    ;   Term = seen(Other, Again), Other == Token
    ->  Again = true, Rest = Terms
    ;   compound(Term)
    ->  compound_name_arguments(Term, _, Arguments),
        append(Arguments, Terms, Rest)
    ;   Rest = Terms
    ),
    mark_occurrences(Rest, Token).

variable_name(Variable, Mark, Name = Variable, Index, Next) :-
    (   nonvar(Mark), Mark = seen(_, Again), var(Again)
    ->  Name = '_', Next = Index
    ;   format(atom(Name), '~W', ['$VAR'(Index), [numbervars(true)]]),
        Next is Index + 1
    ).

print_clause(Clause, Options) :- var(Clause), !, print_flat(Clause, 1200, Options).
print_clause((Head :- Body), Options) :- !,
    ( Body == true -> print_flat(Head, 1199, Options) ; print_rule(Head, (:-), Body, Options) ).
print_clause((Head --> Body), Options) :- !, print_rule(Head, (-->), Body, Options).
print_clause((:- Body), Options) :- nonvar(Body), Body = module(Name, Exports), is_list(Exports), !,
    write(':- module('),
    print_flat(Name, 999, Options),
    next_line(',', 10),
    ( Exports == [] -> write([]) ; print_list(Exports, 10, Options) ),
    write(')').
print_clause((:- Body), Options) :- !, write(':- '), print_body(Body, 3, Options).
print_clause((?- Body), Options) :- !, write('?- '), print_body(Body, 3, Options).
print_clause(Clause, Options) :-
    (   ( control(Clause) ; Clause = {_} )
    ->  print_body(Clause, 0, Options)
    ;   print_flat(Clause, 1200, Options)
    ).

print_rule(Head, Neck, Body, Options) :-
    print_flat(Head, 1199, Options),
    write(' '),
    next_line(Neck, 4),
    print_body(Body, 4, Options).

% From here on, Column is where the cursor stands and where further lines start.
print_body(Body, Column, Options) :-
    (   nonvar(Body), Body = (First, Rest)
    ->  print_goal(First, Column, Options),
        next_line(',', Column),
        print_body(Rest, Column, Options)
    ;   print_goal(Body, Column, Options)
    ).

print_goal(Goal, _, Options) :- var(Goal), !, print_flat(Goal, 999, Options).
print_goal(Goal, Column, Options) :- branching(Goal), !,
    write('(   '),
    print_branches(Goal, Column, Options),
    next_line('', Column),
    write(')').
print_goal((First, Rest), Column, Options) :- !,
    print_block('(', (First, Rest), ')', Column, Options).
print_goal({Body}, Column, Options) :- !, print_block('{', Body, '}', Column, Options).
print_goal(\+ Goal, Column, Options) :- !,
    write('\\+ '),
    Inner is Column + 3,
    print_goal(Goal, Inner, Options).
print_goal(Goal, Column, Options) :-
    (   control_arguments(Goal, Modes)
    ->  print_arguments(Goal, Modes, Column, Options)
    ;   print_term(Goal, Column, Options)
    ).

print_block(Open, Body, Close, Column, Options) :-
    format('~w ', [Open]),
    Inner is Column + 2,
    print_body(Body, Inner, Options),
    next_line('', Column),
    write(Close).

print_branches(Goal, Column, Options) :-
    (   nonvar(Goal), Goal = (Either ; Or)
    ->  print_branch(Either, Column, Options),
        next_line('', Column),
        write(';   '),
        print_branches(Or, Column, Options)
    ;   print_branch(Goal, Column, Options)
    ).

print_branch(Goal, Column, Options) :-
    Inner is Column + 4,
    (   nonvar(Goal), conditional(Goal, Condition, Arrow, Then)
    ->  print_body(Condition, Inner, Options),
        next_line('', Column),
        write(Arrow),
        print_branch(Then, Column, Options)
    ;   print_body(Goal, Inner, Options)
    ).

conditional((Condition -> Then), Condition, '->  ', Then).
conditional((Condition *-> Then), Condition, '*-> ', Then).

branching(Goal) :- ( Goal = (_ ; _) -> true ; conditional(Goal, _, _, _) ).

control(Goal) :- nonvar(Goal), ( Goal = (_, _) -> true ; branching(Goal) ).

% Goal is a meta-call with a control construct for one of its goals.
control_arguments(Goal, Modes) :-
    plain_compound(Goal),
    Goal =.. [_|Arguments],
    once(( member(Candidate, Arguments), control(Candidate) )),
    goal_modes(Goal, Modes),
    pairs_keys_values(Pairs, Modes, Arguments),
    once(( member(Mode-Argument, Pairs), integer(Mode), control(Argument) )).

goal_modes(Goal, Modes) :-
    functor(Goal, Name, Arity),
    functor(Head, Name, Arity),
    (   standard_modes(Head) -> Spec = Head
    ;   predicate_property(user:Head, meta_predicate(Spec))
    ),
    Spec =.. [_|Modes].

standard_modes(call(0)).
standard_modes(catch(0, ?, 0)).
standard_modes(findall(?, 0, -)).
standard_modes(findall(?, 0, -, ?)).
standard_modes(forall(0, 0)).
standard_modes(ignore(0)).
standard_modes(not(0)).
standard_modes(once(0)).
standard_modes(setup_call_cleanup(0, 0, 0)).

% Breaks a term that passes the right margin. Operator terms are never broken.
print_term(Term, Column, Options) :-
    (   compound(Term), acyclic_term(Term), too_wide(Term, Column, Options)
    ->  print_broken(Term, Column, Options)
    ;   print_flat(Term, 999, Options)
    ).

too_wide(Term, Column, Options) :-
    width(Term, Options, Width),
    Column + Width > 78.

width(Term, Options, Width) :-
    format(atom(Text), '~W', [Term, Options]),
    atom_length(Text, Width).

print_broken(Term, Column, Options) :-
    (   Term = [_|_]
    ->  print_list(Term, Column, Options)
    ;   plain_compound(Term)
    ->  functor(Term, _, Arity),
        length(Modes, Arity),
        print_arguments(Term, Modes, Column, Options)
    ;   print_flat(Term, 999, Options)
    ).

plain_compound(Term) :-
    compound(Term),
    functor(Term, Name, Arity),
    \+ memberchk(Term, [[_|_], {_}, '$VAR'(_)]),
    \+ ( current_op(_, Type, Name), atom_length(Type, Length), Arity =:= Length - 1 ).

print_arguments(Term, Modes, Column, Options) :-
    Term =.. [Name|Arguments],
    format('~q(', [Name]),
    width(Name, Options, Width),
    Inner is Column + Width + 1,
    print_each(Arguments, Modes, Inner, Options),
    write(')').

print_each([Argument|Arguments], [Mode|Modes], Column, Options) :-
    (   integer(Mode)
    ->  print_goal(Argument, Column, Options)
    ;   print_term(Argument, Column, Options)
    ),
    (   Arguments == []
    ->  true
    ;   next_line(',', Column),
        print_each(Arguments, Modes, Column, Options)
    ).

print_list(List, Column, Options) :-
    write('[ '),
    print_elements(List, Column, Options),
    next_line('', Column),
    write(']').

print_elements([X|Tail], Column, Options) :-
    Inner is Column + 2,
    print_term(X, Inner, Options),
    (   Tail == []
    ->  true
    ;   nonvar(Tail), Tail = [_|_]
    ->  next_line(',', Inner),
        print_elements(Tail, Column, Options)
    ;   next_line('', Column),
        write('| '),
        print_term(Tail, Inner, Options)
    ).

print_flat(Term, Priority, Options) :-
    write_term(Term, [priority(Priority), spacing(next_argument)|Options]).

next_line(Ending, Column) :- write(Ending), nl, tab(Column).
