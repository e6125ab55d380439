:- module(thread,
          [ concurrent/3, concurrent_forall/2, concurrent_forall/3,
            concurrent_maplist/2, concurrent_maplist/3, concurrent_maplist/4,
            first_solution/3,
            mutex_create/1, mutex_destroy/1, mutex_lock/1, mutex_unlock/1, thread_self/1, with_mutex/2
          ]).

% The engine forks plain conjunctions and list recursions by itself, so these only commit.

:- meta_predicate
    concurrent(+, :, +), concurrent_forall(0, 0), concurrent_forall(0, 0, +),
    concurrent_maplist(1, +), concurrent_maplist(2, ?, ?), concurrent_maplist(3, ?, ?, ?),
    first_solution(-, :, +), with_mutex(+, 0).

%! concurrent(+Threads, :Goals, +Options): The first answer of each goal in a list. The engine decides on threads.
concurrent(Threads, Qualified, _) :-
    must_be(positive_integer, Threads),
    strip_module(Qualified, Module, Goals),
    must_be(list, Goals),
    each_once(Goals, Module).

each_once([], _).
each_once([Goal|Goals], Module) :- once(Module:Goal), each_once(Goals, Module).

%! concurrent_forall(:Condition, :Action): As forall/2, but the answers of Condition are gathered in batches, and their actions run in parallel.
concurrent_forall(Condition, Action) :-
    \+ ( findnsols(10000, Action, Condition, Actions), \+ map_once(Actions, call) ).

%! concurrent_forall(:Condition, :Action, +Options): As concurrent_forall/2.
concurrent_forall(Condition, Action, _) :- concurrent_forall(Condition, Action).

%! first_solution(-Template, :Goals, +Options): Runs each goal on a thread of its own, and takes Template from the first to end. With `on_fail(continue)` or `on_error(continue)`, one that ends so is passed over.
first_solution(Template, Qualified, Options) :-
    strip_module(Qualified, Module, Goals),
    must_be(list, Goals),
    option(on_fail(OnFail), Options, stop),
    option(on_error(OnError), Options, stop),
    findall(Ending-(thread:ending(Module:Goal, Template, OnFail, OnError, Ending)), member(Goal, Goals), Pairs),
    '$race'(Pairs, First),
    ( First = raised(Ball) -> throw(Ball) ; First = answer(Template) ).

ending(Goal, Template, OnFail, OnError, Ending) :-
    (   catch(( Goal, Ending = answer(Template) ), Ball, Ending = raised(Ball))
    ->  ( Ending = raised(_) -> OnError == stop ; true )
    ;   OnFail == stop,
        Ending = failed
    ).

%! concurrent_maplist(:Closure, +List): As maplist/2, with the first answer for each item.
concurrent_maplist(Closure, Xs) :- map_once(Xs, Closure).

map_once([], _).
map_once([X|Xs], Closure) :- once_for(Closure, X), map_once(Xs, Closure).

once_for(Closure, X) :- call(Closure, X), !.

%! concurrent_maplist(:Closure, ?List1, ?List2): As maplist/3, with the first answer for each item.
concurrent_maplist(Closure, Xs, Ys) :- map_once(Xs, Ys, Closure).

map_once([], [], _).
map_once([X|Xs], [Y|Ys], Closure) :- once_for(Closure, X, Y), map_once(Xs, Ys, Closure).

once_for(Closure, X, Y) :- call(Closure, X, Y), !.

%! concurrent_maplist(:Closure, ?List1, ?List2, ?List3): As maplist/4, with the first answer for each item.
concurrent_maplist(Closure, Xs, Ys, Zs) :- map_once(Xs, Ys, Zs, Closure).

map_once([], [], [], _).
map_once([X|Xs], [Y|Ys], [Z|Zs], Closure) :- once_for(Closure, X, Y, Z), map_once(Xs, Ys, Zs, Closure).

once_for(Closure, X, Y, Z) :- call(Closure, X, Y, Z), !.

% Effects happen one at a time and in order, so a program has nothing to lock.

%! with_mutex(+Mutex, :Goal): As once/1.
with_mutex(_, Goal) :- once(Goal).

%! mutex_create(?Mutex): Gives an unbound Mutex a new name.
mutex_create(Mutex) :- ( var(Mutex) -> gensym('$mutex', Mutex) ; true ).

%! mutex_destroy(+Mutex): Does nothing.
mutex_destroy(_).

%! mutex_lock(+Mutex): Does nothing, as effects are never concurrent within a query.
mutex_lock(_).

%! mutex_unlock(+Mutex): Does nothing.
mutex_unlock(_).

%! thread_self(-Name): Name is `main`.
thread_self(main).
