:- module('$grammar', [phrase/2, phrase/3, call_dcg/3]).

:- meta_predicate phrase(//, ?), phrase(//, ?, ?), call_dcg(//, ?, ?).

%! phrase(:Body, ?List): The grammar body describes all of List.
phrase(Body, List) :- '$grammar_goal'(Body, List, [], Goal), call(Goal).

%! phrase(:Body, ?List, ?Rest): The grammar body describes List up to Rest.
phrase(Body, List, Rest) :- '$grammar_goal'(Body, List, Rest, Goal), call(Goal).

%! call_dcg(:Body, ?State0, ?State): As phrase/3, with states that need not be lists.
call_dcg(Body, State0, State) :-
    '$grammar_goal'(Body, Before, After, Goal),
    Before = State0, After = State,
    call(Goal).
