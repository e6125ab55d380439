:- include('support/show.pl').

case(empty_assoc(_)).
case(list_to_assoc([b-2,a-1,d-4,c-3], _)).
case(list_to_assoc([a-1,a-2], _)).
case(list_to_assoc(foo, _)).
case(list_to_assoc([a], _)).
case(ord_list_to_assoc([a-1,b-2], _)).
case(ord_list_to_assoc([b-1,a-2], _)).
case((abc(A), get_assoc(b, A, _))).
case((abc(A), get_assoc(z, A, _))).
case(get_assoc(a, foo, _)).
case(get_assoc(a, _, _)).
case((abc(A), get_assoc(b, A, _, _, new))).
case((abc(A), put_assoc(b, A, new, _))).
case((abc(A), findall(K-V, gen_assoc(K, A, V), _))).
case((abc(A), assoc_to_list(A, _), assoc_to_keys(A, _), assoc_to_values(A, _))).
case((abc(A), min_assoc(A, _, _), max_assoc(A, _, _))).
case((abc(A), map_assoc(integer, A), map_assoc(succ, A, _))).
case((abc(A), del_min_assoc(A, _, _, _), del_max_assoc(A, _, _, _))).
case((abc(A), del_assoc(z, A, _, _))).
case((abc(A), once(del_assoc(a, A, _, _)))).
case(is_assoc(t(a,1,<,t,t))).
case(is_assoc(foo)).
case(scrambled(20, _)).
case(stays_balanced(300, _)).

abc(Assoc) :- list_to_assoc([a-1,b-2,c-3], Assoc).

scrambled(Count, Assoc) :-
    numlist(1, Count, Steps),
    foldl(put_step, Steps, t, Assoc).

put_step(Step, Before, After) :-
    Key is Step * Step * 37 mod 1009,
    put_assoc(Key, Before, Step, After).

stays_balanced(Count, Left) :-
    scrambled(Count, Full),
    numlist(11, Count, Steps),
    foldl(delete_step, Steps, Full, Rest),
    assoc_to_list(Rest, Left).

delete_step(Step, Before, After) :-
    Key is Step * Step * 37 mod 1009,
    once(del_assoc(Key, Before, Step, After)),
    once(is_assoc(After)).
