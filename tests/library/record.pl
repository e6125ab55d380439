:- include('support/show.pl').

:- use_module(library(record)).
:- record point(x:integer = 0, y:integer = 0, label).

case(default_point(_)).
case((make_point([y(2), label(a)], Point), point_y(Point, _), point_data(label, Point, _), is_point(Point))).
case(make_point([x(1), z(2)], _, _)).
case(make_point([z(2)], _)).
case(set_x_of_point(5, point(0, 1, a), _)).
case(set_x_of_point(a, point(0, 1, a), _)).
case(is_point(point(a, 1, a))).
