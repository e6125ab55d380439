% Compile-time code generation with term_expansion/2 and goal_expansion/2.

:- op(700, xfx, :=).

% record(Name, Fields) becomes one accessor per field.
term_expansion(record(Name, Fields), Clauses) :-
    length(Fields, Arity),
    findall(Clause,
            ( nth1(I, Fields, Field),
              functor(Term, Name, Arity),
              arg(I, Term, Value),
              atomic_list_concat([Name, Field], '_', Accessor),
              Clause =.. [Accessor, Term, Value]
            ),
            Clauses).
term_expansion(squares(N), Table) :-
    findall(square(I, S), (between(1, N, I), S is I*I), Table).
% Functions written as equations.
term_expansion((Call := Expr), (Head :- Result is Expr)) :-
    Call =.. List,
    append(List, [Result], Longer),
    Head =.. Longer.

goal_expansion(log(_), true).
goal_expansion(incr(X, Y), Y is X + 1).

record(book, [title, author, year]).
squares(12).

area(W, H) := W * H.
celsius(F) := (F - 32) * 5 / 9.

:- if(current_op(_, _, :=)).
syntax(extended).
:- else.
syntax(plain).
:- endif.

:- if(fail).
mode(first).
:- elif(true).
mode(second).
:- else.
mode(third).
:- endif.

count([], N, N).
count([X|Xs], N0, N) :- log(X), ( X > 0 -> incr(N0, N1) ; N1 = N0 ), count(Xs, N1, N).

:- initialization(writeln(loaded)).

main :-
    B = book('Emma', austen, 1815),
    book_title(B, T), book_year(B, Y),
    format("~w (~d)~n", [T, Y]),
    square(Root, 121), writeln(Root),
    area(3, 4.5, A), celsius(212, C), writeln(A/C),
    count([3, -1, 4], 0, N), writeln(N),
    syntax(S), mode(M), writeln(S-M),
    dcg_translate_rule((greeting --> [hello], name), (Head :- _)),
    functor(Head, F, Arity), writeln(F/Arity).
