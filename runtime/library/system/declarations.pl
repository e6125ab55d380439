:- module('$declarations', [
    det/1, (dynamic)/2, expects_dialect/1, license/1, license/2, mode/1, non_terminal/1, noprofile/1,
    predicate_options/3, redefine_system_predicate/1, require/1, set_module/1,
    compile_predicates/1, garbage_collect_clauses/0, set_prolog_stack/2, trim_stacks/0,
    (table)/1, (module_transparent)/1, (public)/1, (volatile)/1, (thread_local)/1
]).

:- meta_predicate dynamic(:, +), thread_local(:).

%! dynamic(:Predicates, +Options): As dynamic/1; the options are ignored.
dynamic(Predicates, _) :- dynamic(Predicates).

%! det(+Predicates): Accepted; the predicates' determinism is not checked.
det(_).

%! mode(+Heads): Accepted; modes are found by analysis.
mode(_).

%! expects_dialect(+Dialect): Accepts `swi`, and warns that no other is emulated.
expects_dialect(Dialect) :-
    (   Dialect == swi -> true
    ;   print_message(warning, format('andiron does not emulate ~q; it follows SWI-Prolog', [Dialect]))
    ).

%! redefine_system_predicate(+Head): Accepted; any built-in outside ISO may be redefined without it.
redefine_system_predicate(_).

%! require(+Predicates): Accepted; libraries need no import.
require(_).

%! license(+Name): Accepted, and ignored.
license(_).

%! license(+Name, +Component): Accepted, and ignored.
license(_, _).

%! non_terminal(+Predicates): Accepted, and ignored.
non_terminal(_).

%! noprofile(+Predicates): Accepted, and ignored.
noprofile(_).

%! predicate_options(+Predicate, +Position, +Options): Accepted, and ignored.
predicate_options(_, _, _).

%! set_module(+Property): Accepts `class(_)`; every module's base is `user`.
set_module(Property) :-
    ( memberchk(Property, [class(_), base(user), base(system)]) -> true ; domain_error(module_property, Property) ).

%! compile_predicates(+Predicates): Accepted; dynamic predicates are compiled when they are hot, and stay dynamic.
compile_predicates(_).

%! garbage_collect_clauses: Accepted; erased clauses are reclaimed as the program runs.
garbage_collect_clauses.

%! set_prolog_stack(+Stack, +Setting): Accepted; only `--memory-limit` bounds the stacks.
set_prolog_stack(_, _).

%! trim_stacks: Accepted; the collector gives memory back.
trim_stacks.

%! table(+Predicates): Raises an error: there is no tabling.
table(_) :- throw(error(existence_error(feature, tabling), _)).

%! module_transparent(+Predicates): Raises an error: declare the arguments with meta_predicate/1.
module_transparent(_) :-
    throw(error(existence_error(feature, module_transparent/1), context(_, 'use meta_predicate/1'))).

%! public(+Predicates): Does nothing; it is a hint to cross-referencers.
public(_).

%! volatile(+Predicates): Does nothing, as there are no saved states.
volatile(_).

%! thread_local(:Predicates): As dynamic/1, since a program has one thread of control.
thread_local(Predicates) :- dynamic(Predicates).
