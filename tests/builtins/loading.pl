step(before).
:- include(loading/part).
step(after).

:- ensure_loaded(loading/codes).
:- ensure_loaded('loading/codes.pl').
own_text("a").

:- if(fail).
skipped(this is not even a term).
:- if(true).
branch(nested).
:- else.
branch(nested_else).
:- endif.
:- elif(current_predicate(text/1)).
branch(second).
:- else.
branch(last).
:- endif.

size([], Size) => Size = 0.
size([_|Rest], Size), is_list(Rest) => size(Rest, Smaller), Size is Smaller + 1.

:- multifile prolog:message//1, message_hook/3.
prolog:message(custom(N)) --> ['custom ~d'-[N], nl, 'more'].
message_hook(custom(_), Kind, Lines) :- print(Kind), nl, print_message_lines(user_output, '> ', Lines).

:- discontiguous one/1.

goal_expansion(double(X, Y), Y is 2 * X).
term_expansion(both(A, B), [one(A), one(B)]).
term_expansion(end_of_file, one(last)) :- \+ one(last).

both(x, y).
doubles(Ys) :- findall(Y, ( member(X, [1, 2]), \+ \+ double(X, _), double(X, Y) ), Ys).

show(Goal) :-
    catch(findall(Goal, Goal, Result), error(Result, _), true),
    \+ \+ ( numbervars(Result, 0, _), print(Result), nl ).

save(File, Clauses) :-
    setup_call_cleanup(open(File, write, Stream), maplist(portray_clause(Stream), Clauses), close(Stream)).

reloading :-
    tmp_file(reloaded, File),
    save(File, [version(1), old]), consult(File),
    save(File, [version(2), version(3)]), [File],
    show(version(_)), show(old),
    sleep(1.1), save(File, [version(4)]), make,
    show(version(_)),
    delete_file(File).

main :-
    forall(member(Goal, [step(_), text(_), own_text(_), branch(_), one(_), doubles(_), size([a, b], _), size(_, _)]), show(Goal)),
    print_message(warning, custom(1)),
    open_string("from_stream(yes).", Stream), load_files(memory, [stream(Stream)]), show(from_stream(_)),
    reloading.
