% A goal that never returns runs into its time limit, even if a later goal is sure to fail.
forever :- forever.
no([]) :- fail.
yes(_).
job :- forever, yes(1), no([]), yes(2).
main :- ( catch(call_with_time_limit(0.2, job), time_limit_exceeded, writeln(timeout)) -> true ; writeln(failed) ).
