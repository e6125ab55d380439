:- module('$load', [
    consult/1, '.'/2, ensure_loaded/1, load_files/1, load_files/2, make/0,
    use_module/1, use_module/2, reexport/1, reexport/2, autoload/1, autoload/2,
    import/1, exists_source/1,
    (initialization)/1, (initialization)/2, style_check/1,
    prolog_load_context/2, source_location/2, source_file/1, source_file/2,
    compile_aux_clauses/1, '$consult_text'/2
]).

:- meta_predicate
    consult(:), '.'(:, +), ensure_loaded(:), load_files(:), load_files(:, +),
    use_module(:), use_module(:, +), reexport(:), reexport(:, +), autoload(:), autoload(:, +),
    initialization(0), initialization(0, +), source_file(:, ?).

:- dynamic
    exported_operator/2,    % exported_operator(Module, op(Priority, Type, Name))
    matching_rules/2.       % matching_rules(Source, Module:Head), until the end of Source

%! consult(:Files): Loads a file or a list of files. Loading one again replaces its clauses.
consult(Files) :- load_files(Files, []).

%! '.'(:File, +Files): A list as a goal consults its files.
'.'(Module:File, Files) :- load_files(Module:[File|Files], []).

%! ensure_loaded(:Files): Loads the files that are not loaded yet.
ensure_loaded(Files) :- load_files(Files, [if(not_loaded)]).

%! use_module(:Files): Loads modules once, and imports all that they export.
use_module(Files) :- load_files(Files, [if(not_loaded)]).

%! use_module(:File, +Imports): Imports a list of `Name/Arity` and `Name/Arity as Alias`, or `except(List)`.
use_module(File, Imports) :- load_files(File, [if(not_loaded), imports(Imports)]).

%! reexport(:Files): As use_module/1, and exports what it imports.
reexport(Files) :- load_files(Files, [if(not_loaded), reexport(true)]).

%! reexport(:File, +Imports): As use_module/2, and exports what it imports.
reexport(File, Imports) :- load_files(File, [if(not_loaded), imports(Imports), reexport(true)]).

%! autoload(:File): As use_module/1.
autoload(File) :- use_module(File).

%! autoload(:File, +Imports): As use_module/2.
autoload(File, Imports) :- use_module(File, Imports).

%! import(+Indicator): Imports `Module:Name/Arity` into the module being loaded, or else `user`, exported or not.
import(Qualified) :-
    ( '$loading'(Module, _, _, _) -> true ; Module = user ),
    strip_module(Module:Qualified, Exporter, Indicator),
    import_each([Indicator], Exporter, Module, false).

%! exists_source(+File): File is a library or a file that can be loaded.
exists_source(library(Name)) :- ( '$library'(Name, _, _) ; built_in_library(Name) ), !.
exists_source(Spec) :- search_path(Spec, Name, 16), '$find_source'(Name, _), !.

%! load_files(:Files): As consult/1.
load_files(Files) :- load_files(Files, []).

%! load_files(:Files, +Options): Loads with the options `if`, `encoding`, `imports`, `reexport` and `stream`.
load_files(Qualified, Options) :-
    strip_module(Qualified, Module, Files),
    (   var(Files) -> throw(error(instantiation_error, _))
    ;   Files = [] -> true
    ;   Files = [First|Rest] -> load_files(Module:First, Options), load_files(Module:Rest, Options)
    ;   load(Files, Module, Options)
    ).

load(Name, Module, Options) :-
    option(Options, stream(Stream), none), Stream \== none, !,
    read_string(Stream, _, Text),
    load_source(Name, text(Text), Module, Options).
load(user, Module, Options) :- !,
    with_output_to(string(Text), copy_typed_lines),
    load_source(user, text(Text), Module, Options).
load(library(Name), Module, Options) :- '$library'(Name, Library, Operators), !,
    declare_operators(Operators),
    import(library(Library), Module, Options).
load(library(Name), _, _) :- ground(Name), built_in_library(Name), !.
load(Spec, Module, Options) :-
    find_source(Spec, Path),
    option(Options, if(Condition), true),
    (   is_current(Condition, Path)
    ->  import_from_source(Path, Module, Options)
    ;   option(Options, encoding(Encoding), default),
        load_source(Path, file(Encoding), Module, Options)
    ).

copy_typed_lines :-
    read_line_to_string(user_input, Line),
    (   ( Line == end_of_file ; split_string(Line, "", " \t", ["end_of_file."]) ) -> true
    ;   writeln(Line), copy_typed_lines
    ).

is_current(not_loaded, Path) :- '$source_module'(Path, _).
is_current(changed, Path) :- '$source_files'(Files), memberchk(file(Path, _, false), Files).

% Spares a plain load the reading of library(option).
option(Options, _, _) :- var(Options), !, throw(error(instantiation_error, _)).
option([], Option, Default) :- !, arg(1, Option, Default).
option([First|Rest], Option, Default) :- !, ( First = Option -> true ; option(Rest, Option, Default) ).
option(Options, _, _) :- throw(error(type_error(list, Options), _)).

find_source(Spec, Path) :-
    (   nonvar(Spec), search_path(Spec, Name, 16), '$find_source'(Name, Found)
    ->  Path = Found
    ;   var(Spec) -> throw(error(instantiation_error, _))
    ;   atomic(Spec), exists_directory(Spec) -> throw(error(existence_error(source_sink, Spec), context(_, 'it is a directory')))
    ;   throw(error(existence_error(source_sink, Spec), _))
    ).

search_path(Spec, Name, Depth) :-
    (   compound(Spec), functor(Spec, Alias, 1)
    ->  Depth > 0, Deeper is Depth - 1,
        arg(1, Spec, Relative),
        '$predicates'(user, file_search_path, 2, [_]),
        call(user:file_search_path, Alias, Folder),
        search_path(Folder, Prefix, Deeper),
        format(atom(Name), '~w/~w', [Prefix, Relative])
    ;   Name = Spec
    ).

% Libraries of other Prologs whose predicates need no import here.
built_in_library(Name) :-
    memberchk(Name, [apply_macros, between, check, dcgs, dialect, format, iso_ext, make, pio,
                     predicate_options, prolog_stack, statistics, system, time, writef]).

'$consult_text'(Name, Text) :- load_source(Name, text(Text), user, []).

% Nothing here is under catch/3 or a cleanup handler, which would keep directives from backjumping.
load_source(Path, Content, Module, Options) :-
    '$open_source'(Path, Content, Module),
    '$report'(read_terms([]), Ball, ( '$close_source'(_), throw(Ball) )),
    close_matching_rules(Path),
    '$close_source'(Goals),
    check_exports(Path),
    import_from_source(Path, Module, Options),
    initialize(Goals).

check_exports(Path) :-
    (   '$source_module'(Path, Module), Module \== [],
        '$exports'(Module, Exports),
        member(Name/Arity, Exports),
        functor(Head, Name, Arity),
        \+ '$properties'(Module, Head, _),
        report(warning, Path:1, undefined_export(Module, Name/Arity)),
        fail
    ;   true
    ).

initialize([]).
initialize([Goal-Place|Goals]) :- run(Goal, Place), initialize(Goals).

% Branches holds a state for each open `:- if`: taking, seeking (none was true yet) or done.
read_terms(Branches) :-
    ( is_skipping(Branches) -> Skipping = true ; Skipping = false ),
    '$next_term'(Skipping, Next),
    (   Next = end
    ->  ( Branches = [] -> true ; report(error, here, conditional_compilation(unterminated)) )
    ;   Next = term(Term, _), nonvar(Term), Term = (:- Directive), nonvar(Directive),
        branch(Directive, Branches, Others)
    ->  read_terms(Others)
    ;   ( Skipping = true -> true ; \+ \+ take(Next) ),
        read_terms(Branches)
    ).

is_skipping([State|_]) :- State \= taking.

branch(if(Goal), Outer, [State|Outer]) :- ( is_skipping(Outer) -> State = done ; test(Goal, State) ).
branch(elif(Goal), Branches, Others) :- next_branch(Branches, elif, Goal, Others).
branch(else, Branches, Others) :- next_branch(Branches, else, true, Others).
branch(endif, Branches, Outer) :- ( Branches = [_|Outer] -> true ; next_branch([], endif, true, Outer) ).

next_branch([], Directive, _, []) :- report(error, here, conditional_compilation(no_if(Directive))).
next_branch([Old|Outer], _, Goal, [New|Outer]) :- ( Old = seeking -> test(Goal, New) ; New = done ).

test(Goal, State) :-
    '$loading'(Module, _, _, _),
    ( '$report'(Module:Goal, Ball, ( raised(Ball, here), fail )) -> State = taking ; State = seeking ).

take(more).
take(error(Formal, Context)) :- report(error, here, error(Formal, Context)).
take(term(Term, Singletons)) :-
    (   Singletons = [_|_], '$style'(singleton, true, _), \+ is_directive(Term)
    ->  report(warning, here, singletons(Term, Singletons))
    ;   true
    ),
    '$report'(expand_and_store(Term), Ball, raised(Ball, here)).

is_directive(Term) :- nonvar(Term), ( Term = (:- _) ; Term = (?- _) ).

expand_and_store(Term) :-
    '$loading'(Module, _, _, _),
    '$expand'(Module, Term, Expanded),
    store(Expanded).

store(Term) :- var(Term), !, throw(error(instantiation_error, _)).
store([]) :- !.
store([Term|Terms]) :- !, \+ \+ '$report'(store(Term), Ball, raised(Ball, here)), store(Terms).
store((:- Directive)) :- !, directive(Directive).
store((?- Directive)) :- !, directive(Directive).
store((Left => Body)) :- !, matching_rule(Left, Body, Clause), store(Clause).
store(end_of_file) :- !.
store(Clause) :-
    '$current_clause_hook'(Hook),
    '$loading'(_, _, File, Line),
    call(Hook, Clause, File:Line), !.
store(Clause) :-
    '$add_clause'(Clause, Warning),
    ( Warning = none -> true ; report(warning, here, Warning) ).

% A rule `Head, Guard => Body` applies to the calls that are instances of its head, and commits.
matching_rule(Left, Body, (Call :- subsumes_term(Head, Call), Head = Call, Guard, !, Body)) :-
    ( nonvar(Left), Left = (Head, Guard) -> true ; Head = Left, Guard = true ),
    must_be(callable, Head),
    functor(Head, Name, Arity),
    functor(Call, Name, Arity),
    '$loading'(Module, Source, _, _),
    ( \+ \+ matching_rules(Source, Module:Call) -> true ; assertz(matching_rules(Source, Module:Call)) ).

close_matching_rules(Source) :-
    (   retract(matching_rules(Source, Module:Call)),
        '$add_clause'(Module:(Call :- throw(error(existence_error(matching_rule, Call), _))), _),
        fail
    ;   true
    ).

directive(Goal) :- var(Goal), !, throw(error(instantiation_error, _)).
directive(module(Name, Exports)) :- !, start_module(Name, Exports).
directive(module(Name, Exports, _)) :- !, start_module(Name, Exports).
directive(include(Spec)) :- !, find_source(Spec, Path), '$include'(Path).
directive(encoding(Encoding)) :- !, '$check_encoding'(Encoding).
directive(Goal) :- '$loading'(Module, _, _, _), run(Module:Goal, here).

run(Goal, Place) :-
    (   \+ '$report'(Goal, Ball, raised(Ball, Place))
    ->  report(warning, Place, goal_failed(Goal, directive))
    ;   true
    ).

% A time limit is on the whole load, not on the directive that it happens to stop.
raised(Ball, _) :- ( Ball = time_limit_exceeded ; Ball = unwind(_) ), !, throw(Ball).
raised(Ball, Place) :-
    ( Ball = error(_, _) -> Message = Ball ; Message = unhandled_exception(Ball) ),
    report(error, Place, Message).

report(Kind, Place, Message) :-
    (   Kind = error
    ->  message_to_string(Message, Text),
        ( Message = unhandled_exception(Ball) -> true ; Ball = Message ),
        '$note_load_error'(Place, Text, Ball)
    ;   true
    ),
    '$print_message'(Kind, Place, Message).

start_module(Name, Exports) :-
    '$start_module'(Name),
    retractall(exported_operator(Name, _)),
    export_all(Exports, Name).

export_all(Exports, _) :- var(Exports), !, throw(error(instantiation_error, _)).
export_all([], _) :- !.
export_all([Export|Exports], Module) :- !,
    (   nonvar(Export), Export = op(_, _, _)
    ->  declare_operators([Export]), assertz(exported_operator(Module, Export))
    ;   export(Module:Export)
    ),
    export_all(Exports, Module).
export_all(Exports, _) :- throw(error(type_error(list, Exports), _)).

declare_operators([]).
declare_operators([op(Priority, Type, Name)|Operators]) :- op(Priority, Type, Name), declare_operators(Operators).

import_from_source(Path, Module, Options) :-
    '$source_module'(Path, Exporter),
    (   ( Exporter = [] ; Exporter = Module ) -> true
    ;   findall(Operator, exported_operator(Exporter, Operator), Operators),
        declare_operators(Operators),
        import(Exporter, Module, Options)
    ).

import(Exporter, Module, Options) :-
    option(Options, imports(Wanted), all),
    option(Options, reexport(Reexport), false),
    '$exports'(Exporter, Exports),
    imports(Wanted, Exports, Imports),
    import_each(Imports, Exporter, Module, Reexport).

imports(Wanted, _, _) :- var(Wanted), !, throw(error(instantiation_error, _)).
imports(all, Exports, Exports) :- !.
imports(except(Exceptions), Exports, Imports) :- !,
    must_be(list, Exceptions),
    findall(Import, ( member(Export, Exports), excepted(Exceptions, Export, Import) ), Imports).
imports(Imports, _, Imports) :- must_be(list, Imports).

excepted(Exceptions, Export, Import) :-
    (   member(Exception, Exceptions), import_item(Exception, Export, _)
    ->  Exception = (_ as _), Import = Exception
    ;   Import = Export
    ).

import_item(Item, _, _) :- var(Item), !, throw(error(instantiation_error, _)).
import_item(Item as Alias, Indicator, Alias) :- !, import_item(Item, Indicator, _).
import_item(Name//Visible, Indicator, Name) :- !, Arity is Visible + 2, Indicator = Name/Arity.
import_item(Name/Arity, Indicator, Name) :- !, Indicator = Name/Arity.
import_item(op(_, _, _), _, _) :- !, fail.
import_item(Item, _, _) :- throw(error(type_error(predicate_indicator, Item), _)).

import_each([], _, _, _).
import_each([Item|Items], Exporter, Module, Reexport) :-
    (   import_item(Item, Name/Arity, Alias)
    ->  '$report'(import_one(Exporter, Name/Arity, Module, Alias), Ball, import_error(Ball)),
        ( Reexport = true -> export(Module:Alias/Arity) ; true )
    ;   true
    ),
    import_each(Items, Exporter, Module, Reexport).

import_one(Exporter, Indicator, Module, Alias) :-
    (   '$import'(Module, Exporter, Indicator, Alias) -> true
    ;   report(warning, here, overridden_import(Indicator, Exporter))
    ).

import_error(Ball) :- ( '$loading'(_, _, _, _) -> raised(Ball, here) ; throw(Ball) ).

%! compile_aux_clauses(+Clauses): Adds clauses to the file being loaded, as an expansion may need to.
compile_aux_clauses(Clauses) :-
    ( '$style'(discontiguous, Old, false) -> true ; permission_error(compile, clauses_outside_a_load, Clauses) ),
    store(Clauses),
    '$style'(discontiguous, _, Old).

%! make: Loads again each file that has changed since it was loaded.
make :-
    '$source_files'(Files),
    forall(member(file(Path, Module, true), Files), load_files(Module:Path, [])).

%! initialization(:Goal): Runs Goal once the file is loaded.
initialization(Goal) :- initialization(Goal, after_load).

%! initialization(:Goal, +When): Runs Goal `now` or `after_load`, or as the `main` goal of the command.
initialization(_, When) :- var(When), !, throw(error(instantiation_error, _)).
initialization(Goal, main) :- !, '$set_main_goal'(Goal).
initialization(Goal, now) :- !, run(Goal, here).
initialization(Goal, When) :- ( When = after_load ; When = program ), !,
    ( '$loading'(_, _, File, Line) -> '$after_load'(Goal-(File:Line)) ; once(Goal) ).
initialization(_, When) :- ( When = restore_state ; When = prepare_state ), !.
initialization(_, When) :- throw(error(domain_error(initialization_type, When), _)).

%! style_check(+Change): Turns the `singleton` or `discontiguous` warning on (`+`) or off (`-`) for this file, or tests it (`?`).
style_check(Change) :- var(Change), !, instantiation_error(Change).
style_check(Changes) :- is_list(Changes), !, maplist(style_check, Changes).
style_check(+Check) :- !, set_style(Check, true).
style_check(-Check) :- !, set_style(Check, false).
style_check(?(Check)) :- !, member(Check, [singleton, discontiguous]), \+ '$style'(Check, false, _).
style_check(Change) :- type_error(style_check, Change).

set_style(Check, Value) :-
    must_be(atom, Check),
    (   memberchk(Check, [singleton, discontiguous]) -> ignore('$style'(Check, _, Value))
    ;   memberchk(Check, [atom, charset, no_effect, string, var_branches]) -> true
    ;   domain_error(style_name, Check)
    ).

%! prolog_load_context(?Key, ?Value): The `module`, `source`, `file`, `directory` or `dialect` of the load in progress.
prolog_load_context(Key, Value) :-
    '$loading'(Module, Source, File, _),
    load_context(Key, Module, Source, File, Value).

load_context(module, Module, _, _, Module).
load_context(source, _, Source, _, Source).
load_context(file, _, _, File, File).
load_context(directory, _, _, File, Folder) :- file_directory_name(File, Folder).
load_context(dialect, _, _, _, swi).

%! source_location(-File, -Line): Where the term being loaded starts.
source_location(File, Line) :- '$loading'(_, _, File, Line).

%! source_file(?File): File is the absolute path of a loaded file.
source_file(File) :- '$source_files'(Files), member(file(File, _, _), Files).

%! source_file(:Head, ?File): The first clause of Head's predicate came from File.
source_file(Head, File) :- predicate_property(Head, file(File)).
