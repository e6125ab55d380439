:- use_module(library(plunit)).

% Reports differ between systems, so only the verdicts and the tests' own traces are compared.
main :-
    forall(member(Spec, [good, fixture, skipped, good:plain, [good, skipped]]), verdict(Spec)),
    forall(member(Test, [fails, raises, wrong, succeeds, no_error, other_error, all, set, instance]),
           verdict(bad:Test)),
    forall(retract(event(Event)), writeln(Event)).

:- dynamic event/1.

note(Event) :- assertz(event(Event)).

verdict(Spec) :-
    ( with_output_to(string(_), run_tests(Spec)) -> Verdict = passed ; Verdict = failed ),
    format("~q: ~w~n", [Spec, Verdict]).

:- begin_tests(good).

double(X, Y) :- Y is 2 * X.

test(plain) :- double(1, 2).
test(bare, X == 4) :- double(2, X).
test(true, [true(X =:= 4.0)]) :- double(2, X).
test(variant, X =@= f(_)) :- X = f(_).
test(all, all(X == [b,a])) :- member(X, [b,a]).
test(set, set(X == [a,b])) :- member(X, [b,a,b]).
test(throws, throws(oops)) :- throw(oops).
test(error, error(type_error(_, _))) :- atom_length(f(x), _).
test(fail, fail) :- double(1, 3).
test(nondet, nondet) :- member(_, [a,b]).
test(forall, [forall(member(X-Y, [1-2,2-4])), true(Z == Y)]) :- double(X, Z).
test(blocked, blocked(later)) :- fail.
test(condition, condition(fail)) :- fail.

:- end_tests(good).

:- begin_tests(fixture, [setup(note(unit_setup)), cleanup(note(unit_cleanup))]).

test(order, [setup(X = 1), cleanup(note(cleanup(X)))]) :- note(body(X)).

:- end_tests(fixture).

:- begin_tests(skipped, [blocked(later)]).

test(never) :- note(never), fail.

:- end_tests(skipped).

:- begin_tests(bad).

test(fails) :- atom_length(a, 2).
test(raises) :- atom_length(_, _).
test(wrong, X == 2) :- atom_length(a, X).
test(succeeds, fail) :- atom_length(a, 1).
test(no_error, throws(oops)) :- atom_length(a, 1).
test(other_error, error(type_error(_, _))) :- atom_length(_, _).
test(all, all(X == [a,b])) :- member(X, [b,a]).
test(set, set(X == [a])) :- member(X, [b,a]).
test(instance, forall(member(X, [1,2]))) :- X < 2.

:- end_tests(bad).
