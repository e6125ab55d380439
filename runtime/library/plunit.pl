:- module(plunit,
          [ begin_tests/1, begin_tests/2, end_tests/1, load_test_files/1, run_tests/0,
            run_tests/1, set_test_options/1
          ]).

% Between begin_tests and end_tests, a loader hook takes the test/1,2 clauses.
% All other clauses there load into the surrounding module.

:- dynamic
    unit/3,         % unit(Name, Module, Options)
    open_unit/1,    % innermost first
    test_case/5.    % test_case(Unit, Name, Options, Body, File:Line)

%! begin_tests(+Unit): Starts a unit of test/1,2 clauses.
begin_tests(Unit) :- begin_tests(Unit, []).

%! begin_tests(+Unit, +Options): Starts a unit, with the options blocked, condition, setup and cleanup.
begin_tests(Unit, Options) :-
    must_be(atom, Unit),
    must_be(list, Options),
    ( prolog_load_context(module, Module) -> true ; Module = user ),
    retractall(unit(Unit, _, _)),
    retractall(test_case(Unit, _, _, _, _)),
    assertz(unit(Unit, Module, Options)),
    asserta(open_unit(Unit)),
    '$clause_hook'(plunit:collect).

%! end_tests(+Unit): Ends the unit that begin_tests started.
end_tests(Unit) :-
    (   once(open_unit(Innermost)), Innermost = Unit
    ->  once(retract(open_unit(Unit))),
        ( open_unit(_) -> true ; '$clause_hook'(none) )
    ;   existence_error(open_test_unit, Unit)
    ).

collect(Clause, Place) :-
    nonvar(Clause),
    ( Clause = (Head :- Body) -> nonvar(Head) ; Head = Clause, Body = true ),
    ( Head = test(Name) -> Given = [] ; Head = test(Name, Given) ),
    ( is_list(Given) -> List = Given ; List = [Given] ),
    maplist(test_option, List, Options),
    once(open_unit(Unit)),
    assertz(test_case(Unit, Name, Options, Body, Place)).

test_option(Given, Option) :-
    (   var(Given) -> instantiation_error(Given)
    ;   synonym(Given, Option) -> true
    ;   known_option(Given) -> Option = Given
    ;   functor(Given, Name, 2), memberchk(Name, [=, ==, =:=, =@=]) -> Option = true(Given)
    ;   domain_error(test_option, Given)
    ).

synonym(true, true(true)).
synonym(false, fail).
synonym(error(Formal), throws(error(Formal, _))).
synonym(error(Formal, Context), throws(error(Formal, Context))).
synonym(fixme(Reason), blocked(Reason)).

known_option(all(_)).
known_option(blocked(_)).
known_option(cleanup(_)).
known_option(condition(_)).
known_option(fail).
known_option(forall(_)).
known_option(nondet).
known_option(set(_)).
known_option(setup(_)).
known_option(sto(_)).
known_option(throws(_)).
known_option(true(_)).

%! set_test_options(+Options): Accepted; tests are always loaded, and reported in one way.
set_test_options(Options) :- must_be(list, Options).

%! load_test_files(+Options): Loads `NAME.plt` for each loaded `NAME.pl`, into that file's module.
load_test_files(Options) :-
    forall(( source_file(File),
             file_name_extension(Base, pl, File),
             file_name_extension(Base, plt, Tests),
             exists_file(Tests)
           ),
           ( ( module_property(Module, file(File)) -> true ; Module = user ),
             load_files(Module:Tests, [if(changed)|Options])
           )).

%! run_tests: Runs every unit, reports to user_error, and fails if a test does.
run_tests :-
    findall(Unit, unit(Unit, _, _), Units),
    run_tests(Units).

%! run_tests(+Spec): Runs a unit, Unit:Test, Unit:Tests or a list of these.
run_tests(Spec) :-
    ( is_list(Spec) -> Specs = Spec ; Specs = [Spec] ),
    maplist(run_unit, Specs, PerUnit),
    append(PerUnit, Outcomes),
    summarise(Outcomes),
    \+ memberchk(failed, Outcomes).

run_unit(Spec, Outcomes) :-
    must_be(nonvar, Spec),
    ( Spec = Unit:Wanted -> true ; Unit = Spec ),
    ( unit(Unit, Module, Options) -> true ; existence_error(unit_test, Unit) ),
    findall(Outcome,
            guarded(Module, Options, unit(Unit), unit_outcome(Unit, Module, Wanted), Outcome),
            Outcomes).

unit_outcome(Unit, Module, Wanted, Outcome) :-
    test_case(Unit, Name, Options, Body, Place),
    ( is_list(Wanted) -> memberchk(Name, Wanted) ; Name = Wanted ),
    Test = test(Unit, Name, Place),
    catch(test_outcome(Module, Options, Body, Test, Outcome),
          error(Formal, Context),
          failure(Test, raised(error(Formal, Context)), Outcome)).

test_outcome(Module, Options, Body, test(Unit, Name, Place), Outcome) :-
    (   \+ memberchk(blocked(_), Options),
        memberchk(forall(Generator), Options)
    ->  call(Module:Generator),
        Test = test(Unit, Name-Generator, Place)
    ;   Test = test(Unit, Name, Place)
    ),
    guarded(Module, Options, Test, run_test(Module, Options, Body, Test), Outcome).

% Applies the options that units and tests share. Fails if the condition does.
guarded(Module, Options, Subject, Run, Outcome) :-
    (   memberchk(blocked(Reason), Options)
    ->  report(Subject, 'blocked: ~w', [Reason]),
        Outcome = blocked
    ;   option(condition(Condition), Options, true),
        option(setup(Setup), Options, true),
        option(cleanup(Cleanup), Options, true),
        once(Module:Condition),
        attempt(Module:Setup, Result),
        (   Result = succeeded(_)
        ->  call_cleanup(findall(Each, call(Run, Each), Outcomes), Module:Cleanup),
            member(Outcome, Outcomes)
        ;   failure(Subject, setup(Result), Outcome)
        )
    ).

run_test(Module, Options, Body, Test, Outcome) :-
    test_goal(Options, Module:Body, Goal, Checks),
    attempt(Goal, Result),
    (   problem(Result, Options, Module, Checks, Problem)
    ->  failure(Test, Problem, Outcome)
    ;   Outcome = passed,
        (   Result == succeeded(nondet), \+ memberchk(nondet, Options)
        ->  report(Test, 'succeeded with a choice point', [])
        ;   true
        )
    ).

test_goal(Options, Body, Goal, Checks) :-
    (   memberchk(all(Comparison), Options)
    ->  Comparison =.. [Operator, Template, Expected],
        Goal = findall(Template, Body, Found),
        Check =.. [Operator, Found, Expected],
        Checks = [Check]
    ;   memberchk(set(Comparison), Options)
    ->  Comparison =.. [Operator, Template, Members],
        Goal = ( findall(Template, Body, All), sort(All, Found), sort(Members, Expected) ),
        Check =.. [Operator, Found, Expected],
        Checks = [Check]
    ;   Goal = Body,
        convlist(check_of, Options, Checks)
    ).

check_of(true(Check), Check).

% attempt(:Goal, -Result): succeeded(det), succeeded(nondet), failed or raised(Ball).
attempt(Goal, Result) :-
    (   catch(call_cleanup(Goal, Finished = true), Ball, true),
        (   nonvar(Ball) -> Result = raised(Ball)
        ;   Finished == true -> Result = succeeded(det)
        ;   Result = succeeded(nondet)
        )
    ->  true
    ;   Result = failed
    ).

problem(Result, Options, Module, Checks, Problem) :-
    (   memberchk(throws(Expected), Options)
    ->  \+ ( Result = raised(Ball), subsumes_term(Expected, Ball) ),
        Problem = expected(raised(Expected), Result)
    ;   memberchk(fail, Options)
    ->  Result \== failed,
        Problem = expected(failed, Result)
    ;   Result = succeeded(_)
    ->  member(Check, Checks),
        \+ catch(Module:Check, error(_, _), fail),
        Problem = untrue(Check)
    ;   Problem = Result
    ).

failure(Subject, Problem, failed) :-
    describe(Problem, Text),
    report(Subject, '~w', [Text]).

describe(failed, failed).
describe(succeeded(_), succeeded).
describe(raised(Ball), Text) :- format(atom(Text), 'raised ~q', [Ball]).
describe(untrue(Check), Text) :- format(atom(Text), 'wrong answer: ~q does not hold', [Check]).
describe(setup(Result), Text) :-
    describe(Result, What),
    atom_concat('setup ', What, Text).
describe(expected(Expected, Result), Text) :-
    describe(Expected, Wanted),
    describe(Result, Got),
    format(atom(Text), '~w, but should have ~w', [Got, Wanted]).

report(Subject, Format, Arguments) :-
    (   Subject = test(Unit, Name, File:Line)
    ->  format(user_error, '~N~w:~w: test ~q:~q: ', [File, Line, Unit, Name])
    ;   Subject = unit(Unit),
        format(user_error, '~Nunit ~q: ', [Unit])
    ),
    format(user_error, Format, Arguments),
    nl(user_error).

summarise(Outcomes) :-
    maplist(tally(Outcomes), [passed, failed, blocked], Counts),
    format(user_error, '~N% Tests: ~d passed, ~d failed, ~d blocked~n', Counts).

tally(Outcomes, Kind, Count) :- aggregate_all(count, member(Kind, Outcomes), Count).
