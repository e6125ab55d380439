:- module(prolog_code,
          [ comma_list/2, extend_goal/3, head_name_arity/3, mkconj/3, mkdisj/3, most_general_goal/2,
            pi_head/2, semicolon_list/2
          ]).

%! comma_list(?Conjunction, ?Goals): Goals are the parts of a conjunction, however it is nested.
comma_list(Conjunction, Goals) :- joined(',', Conjunction, Goals).

%! semicolon_list(?Disjunction, ?Goals): As comma_list/2, for `;`.
semicolon_list(Disjunction, Goals) :- joined(;, Disjunction, Goals).

joined(Name, Term, Goals) :-
    ( var(Term), is_list(Goals) -> Goals = [First|Rest], join(Rest, First, Name, Term) ; phrase(parts(Name, Term), Goals) ).

join([], Last, _, Last).
join([Next|Rest], Goal, Name, Term) :- Term =.. [Name, Goal, Right], join(Rest, Next, Name, Right).

parts(Name, Term) -->
    ( { compound(Term), Term =.. [Name, Left, Right] } -> parts(Name, Left), parts(Name, Right) ; [Term] ).

%! mkconj(+First, +Second, -Goal): Their conjunction, without a `true`.
mkconj(First, Second, Goal) :- ( First == true -> Goal = Second ; Second == true -> Goal = First ; Goal = (First, Second) ).

%! mkdisj(+Either, +Or, -Goal): Their disjunction, without a `false` or a `fail`.
mkdisj(Either, Or, Goal) :- ( is_false(Either) -> Goal = Or ; is_false(Or) -> Goal = Either ; Goal = (Either ; Or) ).

is_false(Goal) :- ( Goal == false ; Goal == fail ), !.

%! pi_head(?Indicator, ?Head): Head is the most general call of `Name/Arity` or `Name//Arity`.
pi_head(Indicator, Head) :-
    (   ( nonvar(Indicator) -> Indicator = Module:Inner ; nonvar(Head), Head = Module:Plain )
    ->  Indicator = Module:Inner, Head = Module:Plain, pi_head(Inner, Plain)
    ;   nonvar(Indicator), Indicator = Name//Visible
    ->  Arity is Visible + 2, functor(Head, Name, Arity)
    ;   Indicator = Name/Arity, functor(Head, Name, Arity)
    ).

%! head_name_arity(?Head, ?Name, ?Arity): As functor/3, where Head and Name may have a module.
head_name_arity(Head, Name, Arity) :-
    (   ( nonvar(Head) -> Head = Module:Plain ; nonvar(Name), Name = Module:Own )
    ->  Head = Module:Plain, Name = Module:Own, functor(Plain, Own, Arity)
    ;   functor(Head, Name, Arity)
    ).

%! most_general_goal(+Goal, -General): General is Goal with new variables for its arguments.
most_general_goal(Goal, General) :- pi_head(Indicator, Goal), pi_head(Indicator, General).

%! extend_goal(+Closure, +Arguments, -Goal): Goal is Closure with further arguments.
extend_goal(Closure, Arguments, Goal) :-
    (   var(Closure) -> Goal =.. [call, Closure|Arguments]
    ;   Closure = Module:Inner -> Goal = Module:Plain, extend_goal(Inner, Arguments, Plain)
    ;   Closure =.. Parts, append(Parts, Arguments, All), Goal =.. All
    ).
