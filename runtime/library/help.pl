:- module(help, [apropos/1, help/0, help/1]).

%! help: Says how to look a predicate up.
help :- writeln('help(append) or help(append/3) says what a predicate does; apropos(sort) searches for a word.').

%! help(+Topic): Prints the reference's lines for a Name or a Name/Arity.
help(Topic) :-
    ( nonvar(Topic), Topic = Name/Arity -> true ; Name = Topic ),
    must_be(atom, Name),
    print_entries(describes(Name, Arity), Topic).

%! apropos(+Word): Prints the reference's lines that have Word in them.
apropos(Word) :- must_be(atomic, Word), print_entries(mentions(Word), Word).

print_entries(Test, Topic) :-
    findall([Usage, Summary], ( entry(Usage, Summary), \+ \+ call(Test, Usage, Summary) ), Entries),
    (   Entries == [] -> print_message(warning, format('the reference has nothing on ~q', [Topic]))
    ;   forall(member(Entry, Entries), format('~w~n    ~w~n', Entry))
    ).

entry(Usage, Summary) :-
    '$reference'(Page),
    split_string(Page, "\n", "", Lines),
    member(Line, Lines),
    atom_concat('| `', Row, Line),
    atom_concat(Cells, ' |', Row),
    atomic_list_concat([Usage, Summary], '` | ', Cells).

mentions(Word, Usage, Summary) :- member(Text, [Usage, Summary]), sub_atom_icasechk(Text, _, Word).

% A usage is `name/2`, `name(+A, -B)` or `name`, and a grammar rule's ends in `//`.
describes(Name, Arity, Usage, _) :-
    atom_concat(Name, Rest, Usage),
    (   atom_concat(/, Digits, Rest) -> atom_number(Digits, Arity)
    ;   ( atom_concat(Arguments, //, Rest) -> Hidden = 2 ; Arguments = Rest, Hidden = 0 ),
        (   Arguments == '' -> Arity = Hidden
        ;   sub_atom(Arguments, 0, 1, _, '('), atomic_list_concat(Parts, ',', Arguments),
            length(Parts, Visible), Arity is Visible + Hidden
        )
    ).
