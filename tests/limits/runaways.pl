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
runaway(characters) :- format(atom(Atom), "~*c", [100000, 0'a]), double_text([Left, Right, Both]>>( atom_concat(Left, Right, Both), atom_chars(Both, _) ), Atom).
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
runaway(parse_stream) :- double_read("a").
runaway(parse_source) :- double_source("a").
runaway(parse_codes) :- double_codes("a").
runaway(formatted) :- double_text([Left, Right, Both]>>format(atom(Both), "~w~a", [Left, Right]), ab).
runaway(joined) :- double_text([Left, Right, Both]>>atomic_list_concat([Left, Right], Both), ab).
runaway(spaced) :- double_text([Left, Right, Both]>>( atom_concat(Left, Right, Raw), normalize_space(atom(Both), Raw) ), 'a b').
runaway(escaped) :- double_text([Left, Right, Both]>>( atom_concat(Left, Right, Both), term_to_atom(Both, _) ), '\1\').
runaway(joined_integers) :- Big is 1 << 20000, repeated(Big, 100000, List), atomic_list_concat(List, _).
runaway(waiting_integers) :- Big is 1 << 4000000, repeated(Big, 800, List), foldl([X, Y, X + Y]>>true, List, 0, Sum), _ is Sum.
runaway(variable_names) :- shape(atom, 100000, Name), repeated(X, 20000, List), term_string(List, _, [variable_names([Name = X])]).
runaway(cyclic_text) :- Term = f(Term, a), term_string(Term, _, [max_depth(100000000000)]).
runaway(path) :- shape(atom, 1000000, Name), repeated(Name, 4000, List), foldl([X, Y, Y / X]>>true, List, a, Path), file_base_name(Path, _).
runaway(captures) :- shape(atom, 100000, Atom), capturing(Atom).
runaway(large_flags) :- Big is 1 << 800000, between(1, inf, N), flag(N, _, Big), fail.
runaway(prolog_flags) :- shape(string, 100000, Text), between(1, inf, N), atom_concat(flag, N, Flag), set_prolog_flag(Flag, Text), fail.
runaway(operators) :- shape(atom, 100000, Stem), between(1, inf, N), atom_concat(Stem, N, Name), op(200, xfx, Name), fail.
runaway(aliases) :-
    shape(atom, 100000, Stem),
    setup_call_cleanup(open_null_stream(Stream),
                       ( between(1, inf, N), atom_concat(Stem, N, Alias), set_stream(Stream, alias(Alias)), fail ),
                       close(Stream)).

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
double_read(Text) :-
    string_concat(Text, " .", Clause), open_string(Clause, Stream), read(Stream, _), close(Stream),
    atomics_to_string([Text, +, Text], Longer), double_read(Longer).
double_source(Text) :-
    atomics_to_string([":- _ = ", Text, "."], Directive), open_string(Directive, Stream),
    load_files(doubled, [stream(Stream)]), close(Stream),
    atomics_to_string([Text, +, Text], Longer), double_source(Longer).
double_codes(Text) :- atomics_to_string(['`', Text, '`'], Quoted), term_string(_, Quoted), string_concat(Text, Text, Longer), double_codes(Longer).
repeated(Item, Count, List) :- length(List, Count), maplist(=(Item), List).
capturing(Atom) :- with_output_to(string(_), ( write(Atom), capturing(Atom) )).

keep(_).

% Each uses about so many cells, and frees them.
fills_heap(Cells) :- \+ \+ ( functor(Term, f, Cells), keep(Term) ).
fills_stack(Cells) :- Depth is Cells // 3, sink(Depth).

sink(0) :- !.
sink(N) :- M is N - 1, sink(M), keep(N).

forget(large_flags) :- !, forall(( between(1, 25000, N), get_flag(N, Big), Big > 1 ), set_flag(N, 0)).
forget(prolog_flags) :- !,
    forall(( between(1, 25000, N), atom_concat(flag, N, Flag), current_prolog_flag(Flag, _) ), set_prolog_flag(Flag, [])).
forget(operators) :- !,
    shape(atom, 100000, Stem),
    once(( between(1, inf, N), atom_concat(Stem, N, Name), \+ ( current_op(_, _, Name), op(0, xfx, Name) ) )).
forget(_).

% The runaway is stopped by an error that can be caught, and the engine works afterwards.
is_stopped(Kind) :-
    catch(( runaway(Kind), fail ), error(resource_error(memory), _), true),
    retractall(fact(_)),
    forget(Kind),
    forall(( stream_property(Stream, input), \+ stream_property(Stream, alias(_)) ), close(Stream)),
    numlist(1, 10000, List), assertz(fact(List)), retract(fact(Copy)), atomic_list_concat(Copy, Atom),
    atom_length(Atom, 38894).
