:- include('support/show.pl').

case(variant(f(X,Y), f(Y,X))).
case(variant(f(X,X), f(_,_))).
case(subsumes_chk(f(_), f(a))).
case(subsumes(f(_), f(a))).
case(subsumes(f(a), f(_))).
case(term_subsumer(f(a,b,a,c), f(x,b,x,y), _)).
case(same_functor(f(a,b), _)).
case(same_functor(_, f(a), _)).
case(same_functor(_, _, f, 2)).
case(same_functor(f(a), g(a))).
case(mapargs(succ, f(1,2), _)).
case(mapsubterms([a,b]>>true, f(a,g(a,c),[a]), _)).
case(mapsubterms([a,b]>>true, f(_), _)).
case(mapsubterms_var([X,v]>>var(X), f(_,g(_,a)), _)).
case(foldsubterms([X,A,B]>>(integer(X), B is A + X), f(1,g(2),[3]), 0, _)).
case(foldsubterms([x,A,A,B]>>succ(A, B), f(x,g(x),y), _, 0, _)).
