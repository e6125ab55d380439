% Each `runaway(Kind)` wants ever more memory.

:- ensure_loaded(shapes).
:- dynamic fact/1.

runaway(recursion) :- descend(0).
runaway(choices) :- branch(0).
runaway(terms) :- grow([]).
runaway(forks) :- fork(0).
runaway(catches) :- catching.
runaway(cleanups) :- cleaning.
runaway(cleanups_cut) :- numlist(1, 10000, List), cleaning(List).
runaway(findall) :- findall(x, repeat, _).
runaway(findall_of_lists) :- numlist(1, 100000, List), findall(List, repeat, _).
runaway(nested_findall) :- finding.
runaway(power) :- X is 7 ** (10 ** 12), keep(X).
runaway(shift) :- X is 1 << (10 ** 12), keep(X).
runaway(shifts) :- shift(1).
runaway(length) :- length(List, 2000000000), keep(List).
runaway(numlist) :- numlist(1, 2000000000, List), keep(List).
runaway(functor) :- functor(Term, f, 268000000), functor(Other, f, 268000000), keep(Term-Other).
runaway(copies) :- duplicate([a]).
runaway(long_atom) :- double_text(atom_concat, ab).
runaway(long_string) :- double_text(string_concat, "ab").
runaway(atoms) :- shape(atom, 10000, Stem), many_atoms(Stem, 0, []).
runaway(atoms_in_findall) :- shape(atom, 10000, Stem), findall(Atom, ( between(1, inf, N), atom_concat(Stem, N, Atom) ), _).
runaway(facts) :- between(1, inf, N), assertz(fact(N)), fail.
runaway(large_facts) :- numlist(1, 100000, List), repeat, assertz(fact(List)), fail.
runaway(atom_facts) :- shape(atom, 10000, Stem), between(1, inf, N), atom_concat(Stem, N, Atom), assertz(fact(Atom)), fail.
runaway(flags) :- between(1, inf, N), flag(N, _, 1), fail.
runaway(capture) :- shape(atom, 10000, Atom), with_output_to(string(_), ( repeat, write(Atom), fail )).
runaway(column) :- format(atom(_), "~t~*|", [100000000000]).
runaway(columns) :- format(atom(_), "~`\x1F600\t~*|", [100000000000]).
runaway(digits) :- format(atom(_), "~*f", [100000000000, 1.5]).
runaway(tab) :- with_output_to(string(_), tab(100000000000)).
runaway(shared_text) :- shape(shared, 0, Term), term_to_atom(Term, _).
runaway(shared_body) :- shape(shared_conjunction, 0, Body), assertz(( fact(1) :- Body )).
runaway(shared_flag) :- shape(shared, 0, Term), create_prolog_flag(vast, Term, []).
runaway(open_streams) :- shape(string, 100000, Text), repeat, open_string(Text, _), fail.
runaway(source) :- consult('/dev/zero').
runaway(parse) :- double_term("a").

descend(N) :- M is N + 1, descend(M), keep(N).
branch(N) :- M is N + 1, ( branch(M) ; true ).
grow(List) :- grow([a|List]).
fork(N) :- M is N + 1, fork(M), fork(M), keep(N).
catching :- catch(catching, never, true).
cleaning :- setup_call_cleanup(true, cleaning, true).
cleaning(List) :- setup_call_cleanup(true, member(_, [1, 2]), keep(List)), cleaning(List).
finding :- findall(x, finding, _).
shift(N) :- Next is N << (msb(N) + 1), shift(Next).
duplicate(Term) :- duplicate_term(Term, Copy), duplicate([Term|Copy]).
double_text(Join, Text) :- call(Join, Text, Text, Longer), double_text(Join, Longer).
many_atoms(Stem, N, Atoms) :- atom_concat(Stem, N, Atom), M is N + 1, many_atoms(Stem, M, [Atom|Atoms]).
double_term(Text) :- term_string(_, Text), atomics_to_string([Text, +, Text], Longer), double_term(Longer).

keep(_).

% The runaway is stopped by an error that can be caught, and the engine works afterwards.
is_stopped(Kind) :-
    catch(( runaway(Kind), fail ), error(resource_error(memory), _), true),
    retractall(fact(_)),
    forall(( stream_property(Stream, input), \+ stream_property(Stream, alias(_)) ), close(Stream)),
    numlist(1, 10000, List), assertz(fact(List)), retract(fact(Copy)), atomic_list_concat(Copy, Atom),
    atom_length(Atom, 38894).
