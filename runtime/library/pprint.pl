:- module(pprint, [print_term/2]).

%! print_term(+Term, +Options): Prints Term over as many lines as it needs, with the options `output`, `right_margin` and `write_options`.
print_term(Term, Options) :-
    option(output(Stream), Options, user_output),
    option(right_margin(Margin), Options, 72),
    option(write_options(Writing), Options, [quoted(true), numbervars(true), portray(true)]),
    line_position(Stream, Column),
    ( acyclic_term(Term) -> layout(Term, 1200, Column, page(Stream, Margin, Writing)) ; write_term(Stream, Term, Writing) ).

layout(Term, Priority, Column, Page) :-
    Page = page(Stream, Margin, Writing),
    format(string(Text), '~W', [Term, [priority(Priority)|Writing]]),
    string_length(Text, Length),
    (   ( Column + Length =< Margin ; \+ compound(Term) )
    ->  write(Stream, Text)
    ;   is_list(Term)
    ->  write(Stream, '[ '), Inner is Column + 2, items(Term, Inner, Page), new_line(Stream, Column), write(Stream, ']')
    ;   Term =.. [Name, Left, Right], current_op(Own, Type, Name), memberchk(Type, [xfx, xfy, yfx])
    ->  operation(Left, op(Own, Type, Name), Right, Priority, Column, Page)
    ;   ( Term = [_|_] ; Term = {_} ; Term = '$VAR'(_) )
    ->  write(Stream, Text)
    ;   Term =.. [Name|Arguments],
        format(Stream, '~q(', [Name]), line_position(Stream, Inner), items(Arguments, Inner, Page), write(Stream, ')')
    ).

operation(Left, op(Own, Type, Name), Right, Priority, Column, Page) :-
    arg(1, Page, Stream),
    ( Own > Priority -> write(Stream, '('), Inner is Column + 1 ; Inner = Column ),
    ( Type == yfx -> LeftMost = Own ; LeftMost is Own - 1 ),
    ( Type == xfy -> RightMost = Own ; RightMost is Own - 1 ),
    layout(Left, LeftMost, Inner, Page),
    ( Name == ',' -> write(Stream, ','), new_line(Stream, Inner) ; format(Stream, ' ~q ', [Name]) ),
    line_position(Stream, Next),
    layout(Right, RightMost, Next, Page),
    ( Own > Priority -> write(Stream, ')') ; true ).

items([Item|Items], Column, Page) :-
    layout(Item, 999, Column, Page),
    ( Items == [] -> true ; arg(1, Page, Stream), write(Stream, ','), new_line(Stream, Column), items(Items, Column, Page) ).

new_line(Stream, Column) :- nl(Stream), tab(Stream, Column).
