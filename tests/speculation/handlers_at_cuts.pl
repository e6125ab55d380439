% Each kind of cut runs the handlers that it removes at once, newest first, and keeps their bindings.
choose(Name) :- setup_call_cleanup(true, member(_, [1, 2]), write(Name)).
last_goal :- choose(a), !.
condition :- ( choose(b) -> write(then) ; true ).
negation :- \+ choose(c).
both :- choose(d), choose(e), !, write(after).
bound(R) :- call_cleanup(member(_, [1, 2]), Done = true), !, ( Done == true -> R = seen ; R = unseen ).
shared(R) :- T = state(open), call_cleanup(member(_, [1, 2]), nb_setarg(1, T, closed)), !, arg(1, T, R).
quiet(N, M) :- call_cleanup(member(_, [1, 2]), M is N+1), !, M > N.
raises(R) :- catch(once(call_cleanup(member(_, [1, 2]), throw(ball))), ball, R = caught).
main :-
    last_goal, nl, condition, nl, ( negation ; nl ), both, nl,
    bound(Seen), shared(State), raises(Caught), print([Seen, State, Caught]), nl,
    aggregate_all(count, ( between(1, 20000, N), quiet(N, _) ), Count), print(Count), nl.
