:- module('$absent', ['$absent_feature'/2]).

% The part of SWI-Prolog that an unknown predicate or function belongs to, for messages.
'$absent_feature'(Indicator, 'delimited continuations') :- ( Indicator == reset/3 ; Indicator == shift/1 ), !.
'$absent_feature'(Indicator, Feature) :-
    nonvar(Indicator), Indicator = Name/_, atom(Name),
    names(Feature, Names), memberchk(Name, Names), !.

names(tabling, [abolish_all_tables, abolish_table_subgoals, tnot, untable]).
names('library(clpfd)', [#=, #\=, #<, #>, #=<, #>=, all_distinct, all_different, ins, labeling]).
names(dicts, [del_dict, dict_create, dict_pairs, get_dict, is_dict, put_dict]).
names('rational numbers', [denominator, numerator, rationalize, rdiv]).
names(transactions, [snapshot, transaction]).
names('foreign code', [load_foreign_library, use_foreign_library]).
names('explicit threads; it runs plain goals in parallel',
      [message_queue_create, thread_create, thread_get_message, thread_join, thread_send_message]).
names(engines, [engine_create, engine_next]).
names(tries, [trie_new]).
