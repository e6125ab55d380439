:- module('$solutions', [bagof/3, setof/3]).

:- meta_predicate bagof(?, ^, -), setof(?, ^, -).

%! bagof(?Template, :Goal, -List): List holds Template for each answer, once for each binding of the variables that are in neither Template nor the left of a `^`. Fails if there is none.
bagof(Template, Goal, List) :-
    '$free_variables'(Template, Goal, List, Plain, Witness),
    bag(Witness, Template, Plain, List).

%! setof(?Template, :Goal, -Set): As bagof/3, with each list sorted and free of duplicates.
setof(Template, Goal, Set) :-
    '$free_variables'(Template, Goal, Set, Plain, Witness),
    bag(Witness, Template, Plain, List),
    sort(List, Set).

bag(Witness, Template, Goal, List) :-
    (   atom(Witness)
    ->  findall(Template, Goal, Answers),
        Answers = [_|_],
        List = Answers
    ;   findall(Witness-Template, Goal, Pairs),
        '$group_answers'(Pairs, [Group|Groups]),
        each_group(Groups, Group, Witness-List)
    ).

each_group([], Group, Group).
each_group([Next|Groups], First, Group) :-
    ( Group = First ; each_group(Groups, Next, Group) ).
