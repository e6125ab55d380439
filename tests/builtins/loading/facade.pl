:- module(facade, []).

:- reexport(shapes, except([describe/1, perimeter/2 as border])).
