:- module(shapes, [area/2, perimeter/2, describe/1, each/2, registered/1, op(200, xfx, by)]).

:- meta_predicate each(1, ?).
:- dynamic registered/1.

area(square(Side), Area) :- Area is Side * Side.
perimeter(Width by Height, Length) :- Length is 2 * (Width + Height).
describe(Shape) :- helper(Where), print(Shape-Where), nl.
each(Closure, Items) :- maplist(Closure, Items).
helper(shapes).
whose(Module) :- context_module(Module).
