:- include('support/show.pl').

case((gensym(node, _), gensym(node, _), gensym(edge, _))).
case((reset_gensym(node), gensym(node, _), gensym(edge, _))).
case((reset_gensym, gensym(node, _), gensym(edge, _))).
case(gensym(_, _)).
