% What compiled clauses are checked against: rule/2 holds a copy of each, and solve/1 runs the copies.
:- style_check(-singleton).
:- dynamic(rule/2).

solve(Goal) :- flag(cuts, Level, Level + 1), catch(solve(Goal, Level), cut(Level), fail).

solve(!, Level) :- !, ( true ; throw(cut(Level)) ).
solve(( A, B ), Level) :- !, solve(A, Level), solve(B, Level).
solve(( If -> Then ; Else ), Level) :- !, ( solve(If) -> solve(Then, Level) ; solve(Else, Level) ).
solve(( If *-> Then ; Else ), Level) :- !, ( solve(If) *-> solve(Then, Level) ; solve(Else, Level) ).
solve(( A ; B ), Level) :- !, ( solve(A, Level) ; solve(B, Level) ).
solve(( If -> Then ), Level) :- !, ( solve(If) -> solve(Then, Level) ).
solve(\+ Goal, _) :- !, \+ solve(Goal).
solve(once(Goal), _) :- !, once(solve(Goal)).
solve(ignore(Goal), _) :- !, ignore(solve(Goal)).
solve(call(Goal), _) :- !, solve(Goal).
solve(forall(Goal, Action), _) :- !, \+ ( solve(Goal), \+ solve(Action) ).
solve(Goal, _) :- \+ \+ has_rules(Goal), !, solve(rules(Goal)).
solve(rules(Head), Level) :- !, rule(Head, Body), solve(Body, Level).
solve(Goal, _) :- call(Goal).

has_rules(Goal) :- functor(Goal, Name, Arity), functor(Head, Name, Arity), rule(Head, _).

% Which of two faults in one expression is met first is left open, so errors are not told apart.
answers(Head, Goal, Answers) :-
    findall(Plain, limit(200, catch(( Goal, copy_term(Head, Plain, _) ), error(_, _), Plain = error)), Answers).

differs(Head) :-
    answers(Head, Head, Compiled), answers(Head, solve(Head), Interpreted), Compiled \=@= Interpreted.

% Native code is made on guesses from some calls, and then meets the others. A large function takes
% this many calls to be thought worth compiling. Errors and long searches are too slow to repeat so often.
warm(Goals) :-
    (   getenv('ANDIRON_WARM', _), include(is_quick, Goals, Quick), Quick \== []
    ->  length(Quick, Count), Rounds is 30000 // Count,
        forall(( between(1, Rounds, _), member(Each, Quick) ), ignore(Each))
    ;   true
    ).

is_quick(Goal) :- \+ \+ catch(call_with_inference_limit(ignore(Goal), 300, !), _, fail).

report(Culprit, Goal) :- ( Goal -> writeq(differs(Culprit)) ; write(same) ), nl.
