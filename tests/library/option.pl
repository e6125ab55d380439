:- include('support/show.pl').

case(option(a(_), [b(1),a(2),a(3)])).
case(option(a(_), [a=1])).
case(option(a(3), [a(2),a(3)])).
case(option(a(_), [])).
case(option(a(_), [b(1)], default)).
case(option(a(_), [a(1)], default)).
case(option(a(2), [a(1)], 2)).
case(select_option(a(_), [b(1),a(2),c(3)], _)).
case(select_option(a(_), [a=2,c(3)], _)).
case(select_option(a(_), [b(1)], _, default)).
case(merge_options([b(1),a(2)], [c(3),a=4], _)).
case(merge_options([], [c(3),a=4], _)).
case(meta_options(==(goal), [goal(run),size(1)], _)).
