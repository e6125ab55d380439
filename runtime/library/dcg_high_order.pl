:- module(dcg_high_order,
          [ foreach//2, foreach//3, optional//2, sequence//2, sequence//3,
            sequence//5
          ]).

:- meta_predicate
    foreach(0, //, ?, ?),
    foreach(0, //, //, ?, ?),
    optional(//, //, ?, ?),
    sequence(3, ?, ?, ?),
    sequence(3, //, ?, ?, ?),
    sequence(//, 3, //, //, ?, ?, ?).

%! sequence(:Element, ?List)//: Matches Element for each member of List, longest first.
sequence(Element, List) --> elements(List, Element).

elements([X|Xs], Element) --> call(Element, X), elements(Xs, Element).
elements([], _) --> [].

%! sequence(:Element, :Separator, ?List)//: As sequence//2, with Separator between the elements.
sequence(Element, Separator, List) --> separated(List, Element, Separator).

separated([X|Xs], Element, Separator) -->
    call(Element, X),
    (   { Xs = [_|_] }, body(Separator)
    ->  !, separated(Xs, Element, Separator)
    ;   { Xs = [] }, !
    ).
separated([], _, _) --> [].

%! sequence(:Start, :Element, :Separator, :End, ?List)//: As sequence//3, between Start and End.
sequence(Start, Element, Separator, End, List) -->
    body(Start),
    separated(List, Element, Separator),
    body(End),
    !.

%! optional(:Match, :Default)//: Matches Match if it can, and Default otherwise.
optional(Match, Default) --> ( body(Match) -> [] ; body(Default) -> [] ).

%! foreach(:Generator, :Element)//: Matches Element for each answer of Generator.
foreach(Generator, Element) --> foreach(Generator, Element, []).

%! foreach(:Generator, :Element, :Separator)//: As foreach//2, with Separator between the elements.
foreach(Generator, Element, Separator) -->
    { term_variables(Generator, Generated),
      term_variables(Generated-Element, All),
      append(Generated, Shared, All),
      findall(Shared-Element, Generator, Instances)
    },
    instances(Instances, Shared, Separator).

instances([], _, _) --> [].
instances([Shared-Element|Instances], Shared, Separator) -->
    body(Element),
    ( { Instances == [] } -> [] ; body(Separator) ),
    instances(Instances, Shared, Separator).

body(Body, Input, Rest) :- phrase(Body, Input, Rest).
