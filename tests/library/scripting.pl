:- include('support/show.pl').

case(argv_options(lists:['--name=x', '--n=3', '--no-foo', '--a-b', file, '--', '--z'], _, _)).
case(options(['-vn', '3', in, '--no-verbose', '--count=4', '-n5', '--mode', fast], _, _)).
case(options(['--count=many'], _, _)).
case(options(['--other'], _, _)).
case(options(['-n'], _, _)).
case((parse_time('2020-03-04T05:06:07Z', _), parse_time('2020-03-04', _, _), parse_time('2020-03-04T05:06:07.5+02:00', _))).
case(parse_time('Wed, 04 Mar 2020 05:06:07 GMT', _, _)).
case(parse_time(yesterday, _)).
case((day_of_the_week(date(2020, 3, 4), _), day_of_the_week(date(1969, 12, 28), _), day_of_the_year(date(2020, 3, 4), _))).
case(date_time_value(time, date(1, 2, 3, 4, 5, 6, 0, -, -), _)).
case(include(wildcard_match("[a-c]?*.{pl,txt}"), ['ab.pl', 'a.pl', 'czz.txt', 'dz.pl', 'ab.py'], _)).
case(expand_file_name('supp*/sh?w.pl', _)).
case(expand_file_name('no/such', _)).
case(findall(Path, directory_member(support, Path, [extensions([pl]), matches('sh*')]), _)).
case(phrase_from_file((string(_), `:-`, remainder(_)), 'no/such')).
case(first_word('support/show.pl', _)).
case((dedent_lines("  a\n    b", _, []), indent_lines("> ", "a\n\nb", _))).
case(with_output_to(string(_), ansi_format([bold, fg(red)], "~w", [plain]))).
case((setenv(andiron_test, 7), shell('exit $andiron_test', _), unsetenv(andiron_test), \+ getenv(andiron_test, _))).
case(shell('exit 1')).
case(copied("abcdef", 4, _)).
case(pretty(f([aaaaaaaa, bbbbbbbb, cccccccc], g(x, "y")), _)).

opt_type(v, verbose, boolean).
opt_type(verbose, verbose, boolean).
opt_type(n, count, nonneg).
opt_type(count, count, nonneg).
opt_type(mode, mode, oneof([fast, slow])).

options(Words, Positional, Options) :- argv_options(Words, Positional, Options, []).

first_word(File, Word) :- phrase_from_file((nonblanks(Codes), remainder(_)), File), atom_codes(Word, Codes).

copied(Text, Count, Copy) :-
    open_string(Text, Input),
    with_output_to(string(Copy), ( current_output(Output), copy_stream_data(Input, Output, Count) )).

pretty(Term, Lines) :-
    with_output_to(string(Text), ( current_output(Output), print_term(Term, [output(Output), right_margin(20)]) )),
    string_lines(Text, Lines).
