main :- forall(case(Goal), show(Goal)).

% Prints the goal, then its first answers or its error. A final "." marks an
% answer that left no choice point.
show(Goal) :-
    print_line('?- ', Goal, ''),
    term_variables(Goal, Variables),
    catch(forall(limit(8, answer(Goal, Mark)), print_line('   ', Variables, Mark)),
          error(Formal, _),
          print_line('   error: ', Formal, '')).

answer(Goal, Mark) :-
    call_cleanup(Goal, Finished = true),
    ( Finished == true -> Mark = '.' ; Mark = ' ;' ).

print_line(Before, Term, After) :-
    copy_term(Term, Copy, Residuals),
    numbervars(Copy-Residuals, 0, _),
    format("~w~q~w~n", [Before, Copy, After]),
    forall(member(Residual, Residuals), format("     with ~q~n", [Residual])).
