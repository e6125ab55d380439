:- include('support/show.pl').

case(is_ordset([a,b])).
case(is_ordset([b,a])).
case(is_ordset([a,a])).
case(list_to_ord_set([c,a,c], _)).
case(ord_empty(_)).
case(ord_seteq([a], [a])).
case(ord_memberchk(c, [a,b,c,d,e])).
case(ord_memberchk(_, [a])).
case(ord_add_element([a,c], b, _)).
case(ord_add_element([a,c], c, _)).
case(ord_del_element([a,b,c], b, _)).
case(ord_del_element([a,c], b, _)).
case(ord_selectchk(b, [a,b,c], _)).
case(ord_selectchk(z, [a,b,c], _)).
case(ord_intersect([a,c], [b,c])).
case(ord_disjoint([a,c], [b,d])).
case(ord_disjoint([a,c], [c])).
case(ord_subset([a,c], [a,b,c])).
case(ord_subset([a,d], [a,b,c])).
case(ord_intersection([a,b,d], [b,c,d], _)).
case(ord_intersection([a,b,d], [b,c,d], _, _)).
case(ord_intersection([[a,b,c],[b,c],[a,c]], _)).
case(ord_subtract([a,b,d], [b,c], _)).
case(ord_union([a,d], [b,d,e], _)).
case(ord_union([a,d], [b,d,e], _, _)).
case(ord_union([[c],[a,c],[b]], _)).
case(ord_union([], _)).
case(ord_symdiff([a,b,d], [b,c], _)).
