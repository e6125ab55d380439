:- include('support/show.pl').

case(freeze(a, writeln(now))).
case(freeze(_, true)).
case((freeze(X, writeln(woke(X))), writeln(before), X = 1)).
case((freeze(X, writeln(first)), freeze(X, writeln(second)), X = 1)).
case((freeze(X, writeln(x)), freeze(Y, writeln(y)), X = Y, writeln(aliased), Y = 1)).
case((freeze(X, writeln(x)), freeze(Y, writeln(y)), f(Y,X) = f(1,2))).
case((freeze(X, X > 1), member(X, [1,2,3]))).
case((freeze(X, member(_, [a,b])), X = 1)).
case((freeze(X, Y = 1), freeze(Y, _ = 2), X = 0)).
case(frozen(_, _)).
case(frozen(a, _)).
case((freeze(X, a), freeze(X, b), frozen(X, _))).
