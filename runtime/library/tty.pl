:- module(tty, [tty_clear/0]).

%! tty_clear: Clears the screen, if `user_output` is a terminal.
tty_clear :-
    ( stream_property(Stream, alias(user_output)), stream_property(Stream, tty(true)) -> write(Stream, '\e[H\e[2J') ; true ).
