:- include('support/show.pl').

case(when(nonvar(a), writeln(now))).
case(when(nonvar(_), true)).
case((when(ground(X+Y), writeln(X+Y)), X = 1, writeln(half), Y = f(Z), writeln(nearly), Z = 2)).
case((when((nonvar(X) ; nonvar(Y)), writeln(once)), X = 1, Y = 2)).
case(when((nonvar(_) ; nonvar(_)), true)).
case((when((nonvar(X), nonvar(Y)), writeln(both)), Y = 1, writeln(half), X = 2)).
case((when((nonvar(X), nonvar(_)), true), X = 1)).
case((when(?=(X, Y), writeln(same)), X = Y)).
case((when(?=(X, Y), writeln(differ)), X = f(_), writeln(half), Y = g(_))).
case((when(?=(f(_,X), f(_,Y)), writeln(differ)), X = 1, Y = 2)).
case((when(nonvar(X), writeln(first)), when(nonvar(X), writeln(second)), X = 1)).
case((when(nonvar(X), X > 1), member(X, [1,2]))).
case(when(_, true)).
case(when(later, true)).
case((when(ground(f(X,_)), true), X = g(_))).
case(\+ \+ ( length(Open, 20000), when(ground(Open), Woken = true), maplist(=(a), Open), Woken == true )).
