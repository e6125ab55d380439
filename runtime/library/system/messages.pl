:- module('$messages', [
    print_message/2, print_message_lines/3, message_to_string/2,
    '$print_message'/3, '$describe_ball'/2
]).

%! print_message(+Kind, +Message): Prints a message term to user_error, unless `message_hook/3` takes it.
print_message(Kind, Message) :- '$print_message'(Kind, here, Message).

% Place is File:Line, or `here` for the term being loaded if there is one.
'$print_message'(Kind, Place, Message) :-
    must_be(nonvar, Kind),
    \+ \+ ( message_lines(Message, Lines), print_lines(Kind, Place, Message, Lines) ).

print_lines(Kind, _, Message, Lines) :-
    current_predicate(user:message_hook/3),
    call(user:message_hook, Message, Kind, Lines), !.
print_lines(silent, _, _, _) :- !.
print_lines(Kind, Place, _, Lines) :-
    flush_output(user_output),
    (   ( Kind == error ; Kind == warning )
    ->  lines_text(Lines, '  ', Text),
        (   Place = File:Line
        ->  '$shown_path'(File, Shown), format(user_error, '~N~w: ~w:~d: ~w~n', [Kind, Shown, Line, Text])
        ;   '$at_source'(Kind, Text, Rendered)
        ->  format(user_error, '~N~w~n', [Rendered])
        ;   format(user_error, '~N~w: ~w~n', [Kind, Text])
        )
    ;   print_message_lines(user_error, kind(Kind), Lines)
    ).

%! print_message_lines(+Stream, +Prefix, +Lines): Prints the parts of a message, with Prefix before each line.
print_message_lines(Stream, Prefix, Lines) :-
    must_be(list, Lines),
    with_output_to(string(Start), write_prefix(Prefix)),
    lines_text(Lines, Start, Text),
    ( Lines = [at_same_line|_] -> write(Stream, Text) ; format(Stream, '~N~w~w', [Start, Text]) ),
    ( last(Lines, flush) -> flush_output(Stream) ; nl(Stream) ).

write_prefix(kind(Kind)) :- !,
    (   ( Kind == error ; Kind == warning ) -> format('~w: ', [Kind])
    ;   Kind == help -> true
    ;   write('% ')
    ).
write_prefix(Prefix) :- write_part(Prefix, '').

%! message_to_string(+Message, -Text): The text that print_message/2 prints for a message term.
message_to_string(Message, Text) :- message_lines(Message, Lines), lines_text(Lines, '', Text).

'$describe_ball'(Ball, Text) :-
    ( nonvar(Ball), Ball = error(_, _) -> Message = Ball ; Message = unhandled_exception(Ball) ),
    message_to_string(Message, Text).

lines_text(Lines, Prefix, Text) :- with_output_to(string(Text), write_parts(Lines, Prefix)).

write_parts([], _).
write_parts([Part|Parts], Prefix) :-
    catch(write_part(Part, Prefix), error(_, _), format('(cannot format ~q)', [Part])),
    write_parts(Parts, Prefix).

write_part(nl, Prefix) :- !, nl, write(Prefix).
write_part(flush, _) :- !.
write_part(at_same_line, _) :- !.
write_part(full_stop, _) :- !, write('.').
write_part(url(Place), _) :- !, write(Place).
write_part(ansi(_, Format, Arguments), _) :- !, format(user:Format, Arguments).
write_part(Format-Arguments, _) :- !, format(user:Format, Arguments).
write_part(Format, _) :- format(Format, []).

message_lines(Message, Lines) :-
    (   var(Message) -> Lines = ['unknown message: ~p'-[Message]]
    ;   hook(message, Message, Found, []) -> Lines = Found
    ;   copy_term(Message, Copy, _), message(Copy, Found, []) -> Lines = Found
    ;   phrase(( ['unknown message: '], culprit(Message) ), Lines)
    ).

hook(Name, Term, Lines, Rest) :-
    current_predicate(prolog:Name/3),
    functor(Head, Name, 3),
    predicate_property(prolog:Head, implementation_module(prolog)),
    call(prolog:Name, Term, Lines, Rest).

message(format(Format, Arguments)) --> [Format-Arguments].
message(error(Formal, Context)) --> { nonvar(Formal) }, error(Formal, Context).
message(time_limit_exceeded) --> ['the time limit was exceeded'].
message(unhandled_exception(Ball)) -->
    (   { nonvar(Ball) }, hook(message, Ball) -> []
    ;   { Ball == unwind(abort) } -> ['the program called abort/0']
    ;   { nonvar(Ball), ( Ball = error(_, _) ; Ball = time_limit_exceeded ) }, message(Ball) -> []
    ;   ['uncaught exception: '], culprit(Ball)
    ).
message(goal_failed(Goal, _)) --> ['goal failed: '], { unqualified(Goal, Plain) }, culprit(Plain).
message(singletons(_, [Name])) --> !, ['singleton variable ~w: name it _~w if that is meant'-[Name, Name]].
message(singletons(_, Names)) --> { atomic_list_concat(Names, ', ', Text) }, ['singleton variables ~w'-[Text]].
message(discontiguous(Indicator)) -->
    ['the clauses of ~q are not together: add `:- discontiguous ~q.` if that is meant'-[Indicator, Indicator]].
message(redefined(Indicator, File:Line)) -->
    { '$shown_path'(File, Shown) },
    ['this replaces ~q from ~w:~d: declare it multifile to keep both'-[Indicator, Shown, Line]].
message(overridden_import(Indicator, Module)) -->
    ['the local definition of ~q overrides the one imported from ~q'-[Indicator, Module]].
message(undefined_export(Module, Indicator)) --> ['~q exports ~q, which it does not define'-[Module, Indicator]].
message(conditional_compilation(unterminated)) --> ['the file ends before the `:- endif` of an `:- if`'].
message(conditional_compilation(no_if(Directive))) --> ['`:- ~w` without `:- if`'-[Directive]].

unqualified(Term, Plain) :-
    ( nonvar(Term), Term = Module:Inner, ( Module == user ; Module == system ) -> Plain = Inner ; Plain = Term ).

error(Formal, Context) --> hook(error_message, Formal), !, explanation(Context).
error(existence_error(procedure, Culprit), _) -->
    { unqualified(Culprit, Shown), strip_module(Culprit, _, Name/Arity), atom(Name), integer(Arity) }, !,
    ['unknown procedure ~q'-[Shown]],
    (   { '$absent_feature'(Name/Arity, Feature) }
    ->  [': andiron does not support ~w'-[Feature]]
    ;   { '$similar_predicates'(Name, Arity, Similar) }, suggestions(Similar)
    ).
error(resource_error(memory), Context) --> { nonvar(Context), Context = memory_limit(Bytes), integer(Bytes) }, !,
    ['out of memory: the query needs more than its limit of '], size(Bytes), [nl],
    ['Look for endless recursion, or raise the limit with --memory-limit'].
error(resource_error(memory), Context) --> { nonvar(Context), Context = memory_limit(Store, Bytes), integer(Bytes) }, !,
    ['out of memory: the program\'s ~w need more than their limit of '-[Store]], size(Bytes), [nl],
    ['Look for an endless loop that adds to them, or raise the limit with --memory-limit'].
error(syntax_error(Cause), Context) --> { nonvar(Context), Context = context(_, Text), atomic(Text) }, !,
    ( { Cause == illegal_encoding } -> ['~w'-[Text]] ; ['syntax error: ~w'-[Text]] ).
error(representation_error(_), Context) --> { nonvar(Context), Context = context(_, Text), atom(Text) }, !,
    origin(Context), ['~w'-[Text]].
error(Formal, Context) -->
    origin(Context),
    ( formal(Formal) -> [] ; culprit(Formal) ),
    explanation(Context).

suggestions([]) --> [].
suggestions([First|Rest]) --> ['; did you mean ~q'-[First]], alternatives(Rest), ['?'].

alternatives([]) --> [].
alternatives([Last]) --> !, [' or ~q'-[Last]].
alternatives([Next|Rest]) --> [', ~q'-[Next]], alternatives(Rest).

size(Bytes) -->
    (   { Bytes mod (1 << 30) =:= 0 } -> { Count is Bytes >> 30 }, ['~d GiB'-[Count]]
    ;   { Count is Bytes >> 20 }, ['~d MiB'-[Count]]
    ).

origin(Context) -->
    (   { nonvar(Context), Context = context(Caller, _), nonvar(Caller) }
    ->  { unqualified(Caller, Plain) },
        (   { Plain = Name/Arity, atom(Name), sub_atom(Name, 0, 1, _, First), char_type(First, lower) }
        ->  ['~q/~w: '-[Name, Arity]]
        ;   culprit(Plain), [': ']
        )
    ;   []
    ).

explanation(Context) -->
    (   { var(Context) } -> []
    ;   { Context = context(_, Detail), nonvar(Detail) }
    ->  (   { Detail = already_from(Module) } -> [' (it already comes from ~q)'-[Module]]
        ;   { atomic(Detail) } -> [' (~w)'-[Detail]]
        ;   [' ('], culprit(Detail), [')']
        )
    ;   { Context = file(File, Line, Column, _) } -> [' (~w:~w:~w)'-[File, Line, Column]]
    ;   { Context = stream(_, Line, Column, _) } -> [' (line ~w, column ~w)'-[Line, Column]]
    ;   { Context = string(Text, Offset) } -> [' (after ~w characters of '-[Offset]], culprit(Text), [')']
    ;   []
    ).

formal(instantiation_error) --> ['an argument is unbound where a value is needed'].
formal(uninstantiation_error(Culprit)) --> ['expected an unbound variable, found '], culprit(Culprit).
formal(type_error(Type, Culprit)) -->
    (   { Type == evaluable, '$absent_feature'(Culprit, Feature) }
    ->  culprit(Culprit), [': andiron does not support ~w'-[Feature]]
    ;   { Type == evaluable }
    ->  ['type error: '], culprit(Culprit), [' is not an arithmetic function']
    ;   ['type error: expected '], words(Type), [', found '], culprit(Culprit), kind(Culprit)
    ).
formal(domain_error(Domain, Count)) --> { nonvar(Domain), Domain = row_arity(Wanted) }, !,
    ['a row has ~w fields where ~w are expected: check the options separator and match_arity'-[Count, Wanted]].
formal(domain_error(Domain, Culprit)) --> ['domain error: expected '], words(Domain), [', found '], culprit(Culprit).
formal(existence_error(Kind, Culprit)) --> missing(Kind, Culprit).
formal(existence_error(Kind, Culprit, Place)) --> missing(Kind, Culprit), [' in '], culprit(Place).
formal(permission_error(_, Kind, Culprit)) --> { Kind == sandboxed }, !, ['the sandbox refuses '], culprit(Culprit).
formal(permission_error(Action, Kind, Culprit)) --> forbidden(Action, Kind, Culprit).
formal(representation_error(Limit)) -->
    ( { Limit == cyclic_term } -> ['the term is cyclic'] ; ['cannot represent the value: beyond the limit '], culprit(Limit) ).
formal(evaluation_error(Cause)) -->
    ['arithmetic error: '],
    (   { Cause == zero_divisor } -> ['division by zero']
    ;   { Cause == undefined } -> ['the result is undefined']
    ;   words(Cause)
    ).
formal(resource_error(Resource)) --> ['not enough resources: '], words(Resource).
formal(syntax_error(Cause)) --> ['syntax error: '], words(Cause).
formal(host_error(Text)) --> ['~w'-[Text]].
formal(host_panic(Text)) --> ['the host predicate panicked: ~w'-[Text]].
formal(system_error) --> ['system error'].
formal(system_error(Cause)) --> ['system error: ~w'-[Cause]].
formal(io_error(Action, Stream)) --> ['cannot ~w on the stream '-[Action]], culprit(Stream).
formal(format_argument_type(Letter, Culprit)) --> ['the directive ~~~w cannot write '-[Letter]], culprit(Culprit).
formal(format(Problem)) --> ['~w'-[Problem]].
formal(format(Format, Arguments)) --> [Format-Arguments].
formal(assertion_error(_, Goal)) --> ['assertion failed: '], { unqualified(Goal, Plain) }, culprit(Plain).

missing(Kind, Culprit) -->
    (   { Kind == source_sink, nonvar(Culprit), Culprit = library(_) }
    ->  ['andiron does not have '], culprit(Culprit)
    ;   { Kind == source_sink, atomic(Culprit) } -> ['the file ~w does not exist'-[Culprit]]
    ;   { Kind == feature } -> ['andiron does not support ~w'-[Culprit]]
    ;   { Kind == matching_rule } -> ['no rule matches '], culprit(Culprit)
    ;   words(Kind), [' '], culprit(Culprit), [' does not exist']
    ).

forbidden(Action, Kind, Culprit) -->
    (   { Action-Kind == modify-static_procedure, strip_module(Culprit, _, Name/Arity), atom(Name), integer(Arity) }
    ->  ['no permission to modify '], culprit(Culprit),
        (   { functor(Head, Name, Arity), predicate_property(Head, iso) }
        ->  [', which is part of ISO Prolog']
        ;   [', which is static: declare it with `:- dynamic ~q.`'-[Culprit]]
        )
    ;   { nonvar(Action), Action = import_into(Module) }
    ->  ['no permission to import '], culprit(Culprit), [' into ~q'-[Module]]
    ;   { Kind == source_sink, atom(Culprit), '$shown_path'(Culprit, Shown) }
    ->  ['no permission to ~w the file ~w'-[Action, Shown]]
    ;   ['no permission to '], action(Action), [' the '], words(Kind), [' '], culprit(Culprit)
    ).

action(Action) --> ( { Action == input } -> ['read from'] ; { Action == output } -> ['write to'] ; words(Action) ).

words(Name) -->
    (   { Name == source_sink } -> [file]
    ;   { Name == not_less_than_zero } -> ['a number not less than zero']
    ;   { atom(Name) }
    ->  { atomic_list_concat(Words, '_', Name), atomic_list_concat(Words, ' ', Text) }, ['~w'-[Text]]
    ;   culprit(Name)
    ).

kind(Term) -->
    (   { Term == [] } -> []
    ;   { atom(Term) } -> [' (an atom)']
    ;   { string(Term) } -> [' (a string)']
    ;   { float(Term) } -> [' (a float)']
    ;   []
    ).

% Cut short in breadth, depth and length, since it may be huge or cyclic.
culprit(Term) -->
    { shortened(Term, Short, 40, _),
      term_variables(Short, Variables),
      foldl(variable_name, Variables, Names, 1, _),
      with_output_to(string(Text), write_term(Short, [quoted(true), variable_names(Names)])),
      string_length(Text, Length)
    },
    ( { Length > 300, sub_string(Text, 0, 300, _, Start) } -> ['~w...'-[Start]] ; ['~w'-[Text]] ).

variable_name(Variable, Name = Variable, Number, Next) :- format(atom(Name), '_~d', [Number]), Next is Number + 1.

shortened(Term, Short, Budget, Left) :-
    (   \+ compound(Term) -> Short = Term, Left is Budget - 1
    ;   Budget =< 0 -> Short = '...', Left = Budget
    ;   functor(Term, Name, Arity),
        Kept is min(Arity, 12), Inner is Budget - 1,
        numlist(1, Kept, Positions),
        foldl(shortened_argument(Term), Positions, Arguments, Inner, Left),
        ( Kept < Arity -> append(Arguments, ['...'], Shown) ; Shown = Arguments ),
        Short =.. [Name|Shown]
    ).

shortened_argument(Term, Position, Short, Budget, Left) :- arg(Position, Term, Argument), shortened(Argument, Short, Budget, Left).
