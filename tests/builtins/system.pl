% Flags, file names and time.

:- include('support/try.pl').

spin :- spin.

case(( current_prolog_flag(bounded, B), current_prolog_flag(double_quotes, Q), show(B-Q) )).
case(current_prolog_flag(no_such_flag, _)).
case(( set_prolog_flag(double_quotes, codes), term_to_atom(T, '"a"'), set_prolog_flag(double_quotes, string), show(T) )).
case(( create_prolog_flag(colour, red, []), create_prolog_flag(colour, blue, [keep(true)]), current_prolog_flag(colour, C), show(C) )).
case(set_prolog_flag(colour, f(x))).
case(( create_prolog_flag(sealed, 1, [access(read_only)]), set_prolog_flag(sealed, 2) )).
case(set_prolog_flag(iso, maybe)).
case(set_prolog_flag(occurs_check, true)).
case(( file_base_name(P, B), file_directory_name(P, D), show(D-B) )) :- member(P, ['a/b/', '/', a, '/a', 'a//b.c']).
case(( file_name_extension(B, E, 'a.b/c.d.e'), file_name_extension(a, pl, F), file_name_extension('a.pl', pl, G), show([B, E, F, G]) )).
case(( directory_file_path(a, b, P), directory_file_path(a, '/b', Q), directory_file_path(D, F, 'x/y/z'), show([P, Q, D, F]) )).
case(( absolute_file_name('/a/./b/../c', P), show(P) )).
case(absolute_file_name('no such file', _, [access(read)])).
case(( tmp_file(test, D), make_directory(D), directory_file_path(D, a, A), directory_file_path(D, 'b.pl', B),
       open(A, write, S), close(S), rename_file(A, B), \+ exists_file(A), exists_directory(D),
       absolute_file_name(b, Found, [relative_to(D), file_type(prolog), access(read)]), Found == B,
       directory_files(D, Names), msort(Names, Sorted), delete_file(B), delete_directory(D), show(Sorted) )).
case(delete_file('no such file')).
case(getenv('NO SUCH VARIABLE', _)).
case(( stamp_date_time(1000000000.25, D, 'UTC'), date_time_stamp(D, T), show(D-T),
       format_time(atom(A), '%a %d %b %Y %T.%3f %:z %%', D), show(A) )).
case(( date_time_stamp(date(2024, 2, 30, 0, 0, 0, 3600, -, -), T), stamp_date_time(T, D, 0), show(D) )).
case(( get_time(A), sleep(0.02), get_time(B), B - A >= 0.019, write(slept) )).
case(( statistics(inferences, A), numlist(1, 100, L), maplist(succ, L, _), statistics(inferences, B), B - A >= 100, write(counted) )).
case(( statistics(runtime, [T, D]), integer(T), T >= D, statistics(cputime, C), float(C), write(timed) )).
case(statistics(nothing, _)).
case(catch(call_with_time_limit(0.05, spin), Ball, show(Ball))).
case(catch(call_with_time_limit(0.05, sleep(6000)), Ball, show(Ball))).
case(( once(( repeat, catch(call_with_time_limit(0.2, true), time_limit_exceeded, fail) )), sleep(0.25), write(withdrawn) )).
