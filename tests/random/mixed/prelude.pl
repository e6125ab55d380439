% What the mixed programs share. It must not mention a coroutine: some batches are to have none.
:- style_check(-singleton).
:- style_check(-no_effect).
:- style_check(-var_branches).

% Facts, so that a program can compute with nothing that raises an error or tests for a variable.
one_of_2(2). one_of_2(3).
one_of_3(0). one_of_3(1). one_of_3(4).
one_of_4(2). one_of_4(1). one_of_4(6). one_of_4(3).
digit(0). digit(1). digit(2). digit(3). digit(4). digit(5). digit(6).
turn(0, 3). turn(1, 4). turn(2, 1). turn(3, 6). turn(4, 5). turn(5, 0). turn(6, 2).
odd(1). odd(3). odd(5).
high(2). high(3). high(4). high(5). high(6).
never(7).
wide :- digit(_), digit(_), digit(_), digit(_), digit(_).
fresh(_).
same(X, X).
hollow(b(_)).
cell(X, b(X)).
counter(X, c(X)).
formula(0, random(7)).
formula(1, (random(3) + random(5)) mod 7).
formula(2, truncate(random_float * 6)).

blink :- rest(s(s(0))).
nap :- rest(s(s(s(s(s(s(0))))))).
doze :- rest(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(0))))))))))))))))).
rest(0).
:- if(getenv('ANDIRON_SLOW', _)).
% Long enough for forks and trials without --eager.
rest(s(N)) :- idle, idle, idle, rest(N).
idle :- idle(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(s(0))))))))))))))))))))))))))))).
idle(0).
idle(s(N)) :- idle(N).
:- else.
rest(s(N)) :- rest(N).
:- endif.

digest(Digits, Digest) :- digest(Digits, 0, Digest).
digest([], Digest, Digest).
digest([Digit|Digits], Before, Digest) :- Sum is (3 * Before + Digit + 1) mod 7, digest(Digits, Sum, Digest).

advance(Counter) :- arg(1, Counter, Old), turn(Old, New), nb_setarg(1, Counter, New).
install(Source) :- call(Source, Clause), assertz(Clause).

pair(_-_).

caught(error(Error, _), Code) :- !, ( Error = evaluation_error(_) -> Code = 3 ; Code = 5 ).
caught(_, 1).

set_operator(Digit) :- Priority is Digit mod 3 * 300, op(Priority, xfx, likes).
priority(Code) :- ( current_op(Priority, xfx, likes) -> Code is Priority // 300 ; Code = 0 ).
written(Code) :- format(atom(Text), '~w', [likes(a, b) + c]), atom_length(Text, Length), Code is Length mod 7.
parsed(Code) :- catch(( term_to_atom(Term, 'a likes b + c'), ( Term = _ + _ -> Code = 1 ; Code = 2 ) ), error(_, _), Code = 0).

set_flags(Digit) :-
    set_prolog_flag(mixed, Digit),
    ( odd(Digit) -> set_prolog_flag(double_quotes, atom) ; set_prolog_flag(double_quotes, codes) ),
    ( high(Digit) -> set_prolog_flag(unknown, fail) ; set_prolog_flag(unknown, error) ).
own_flag(Digit) :- current_prolog_flag(mixed, Digit).
quoted(Code) :- term_to_atom(Term, '"a"'), ( atom(Term) -> Code = 1 ; Code = 2 ).
missing(Code) :- catch(( absent -> Code = 1 ; Code = 2 ), error(_, _), Code = 3).

tally :- flag(tally, Count, Count + 1).
broken(Check) :- show(broken(Check)).
show(Term) :-
    (   acyclic_term(Term)
    ->  \+ \+ ( copy_term_nat(Term, Copy), numbervars(Copy, 0, _), write_term(Copy, [numbervars(true)]) )
    ;   write(cyclic)
    ),
    write(' ').
show_globals :- nb_getval(kept, Kept), b_getval(undone, Undone), flag(level, Level, Level), show([Kept, Undone, Level]).
show_modules :-
    nb_getval(prefix, Prefix),
    findall(Digit, ( digit(Digit), atom_concat(Prefix, Digit, Module), current_module(Module) ), Made),
    show(Made).

% A module cannot be unmade, so each run has names of its own for them.
reset :-
    flag(runs, Run, Run + 1), atomic_list_concat([made, Run, '_'], Prefix), nb_setval(prefix, Prefix),
    flag(tally, _, 0), flag(level, _, 0), nb_setval(kept, 0), b_setval(undone, 0),
    set_operator(0), create_prolog_flag(mixed, 0, []), set_flags(0).

:- if(getenv('ANDIRON_WARM', _)).
% Runs the program unseen until its code is hot.
prepare(_, Main) :-
    statistics(inferences, Start), current_output(Output), open_null_stream(Null), set_output(Null),
    repeat, \+ \+ catch(( reset, ignore(Main) ), unwind(abort), true),
    statistics(inferences, Now), Now - Start > 40000, !,
    set_output(Output), close(Null).
:- elif(getenv('ANDIRON_SLOW', _)).
% A query makes no fork while it is young.
prepare(_, _) :- count_down(20000).
:- elif(getenv('ANDIRON_LATE', _)).
% Trials of tracked search get longer as a query gets older.
prepare(Seed, _) :- Calls is 500 + Seed * 37 mod 1000, count_down(Calls).
:- else.
prepare(_, _).
:- endif.

count_down(0) :- !.
count_down(N) :- M is N - 1, count_down(M).

% The cut keeps what follows from being forked, which would keep tracked search from starting.
run(Seed, Main) :-
    prepare(Seed, Main), reset, write(Seed), write(': '), call(Main), !,
    flag(tally, Tally, Tally), show(Tally), write(end), nl, flush_output.

% Libraries are loaded now, so that a program makes the same calls alone as in a batch.
:- reset, with_output_to(string(_), ( show(_), show_modules )), once(member(_, [1])).
