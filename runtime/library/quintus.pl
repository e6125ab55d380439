:- module(quintus,
          [ abs/2, atom_char/2, ceiling/2, compile/1, cos/2, floor/2, genarg/3, log/2, no_style_check/1,
            on_exception/3, pow/3, prolog_flag/2, raise_exception/1, round/2, sign/2, simple/1, sin/2,
            skip_line/0, skip_line/1, sqrt/2, tan/2
          ]).

:- meta_predicate compile(:), on_exception(?, 0, 0).

%! on_exception(?Catcher, :Goal, :Recovery): As catch/3.
on_exception(Catcher, Goal, Recovery) :- catch(Goal, Catcher, Recovery).

%! raise_exception(+Ball): As throw/1.
raise_exception(Ball) :- throw(Ball).

%! compile(:Files): As consult/1.
compile(Files) :- consult(Files).

%! no_style_check(+Check): Turns off the warning `single_var` or `discontiguous`, or `all`.
no_style_check(Check) :-
    ( memberchk(Check, [single_var, all]) -> style_check(-singleton) ; true ),
    ( memberchk(Check, [(discontiguous), all]) -> style_check(-(discontiguous)) ; true ).

%! prolog_flag(?Flag, ?Value): As current_prolog_flag/2.
prolog_flag(Flag, Value) :- current_prolog_flag(Flag, Value).

%! atom_char(?Character, ?Code): As char_code/2.
atom_char(Character, Code) :- char_code(Character, Code).

%! genarg(?Index, +Term, ?Argument): As arg/3.
genarg(Index, Term, Argument) :- arg(Index, Term, Argument).

%! simple(@Term): Term is not compound.
simple(Term) :- \+ compound(Term).

%! skip_line: Reads up to and with a newline.
skip_line :- skip(0'\n).

%! skip_line(+Stream): As skip_line/0, from a stream.
skip_line(Stream) :- skip(Stream, 0'\n).

%! pow(+X, +Y, -Z): Z is X ** Y.
pow(X, Y, Z) :- Z is X ** Y.

%! abs(+X, -Y): Y is abs(X).
abs(X, Y) :- Y is abs(X).

%! ceiling(+X, -Y): Y is ceiling(X).
ceiling(X, Y) :- Y is ceiling(X).

%! cos(+X, -Y): Y is cos(X).
cos(X, Y) :- Y is cos(X).

%! floor(+X, -Y): Y is floor(X).
floor(X, Y) :- Y is floor(X).

%! log(+X, -Y): Y is log(X).
log(X, Y) :- Y is log(X).

%! round(+X, -Y): Y is round(X).
round(X, Y) :- Y is round(X).

%! sign(+X, -Y): Y is sign(X).
sign(X, Y) :- Y is sign(X).

%! sin(+X, -Y): Y is sin(X).
sin(X, Y) :- Y is sin(X).

%! sqrt(+X, -Y): Y is sqrt(X).
sqrt(X, Y) :- Y is sqrt(X).

%! tan(+X, -Y): Y is tan(X).
tan(X, Y) :- Y is tan(X).
