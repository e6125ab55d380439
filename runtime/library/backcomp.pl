:- module(backcomp,
          [ 'C'/3, atom_prefix/2, checklist/2, concat/3, concat_atom/2, concat_atom/3, flush/0,
            free_variables/2, hash_term/2, merge/3, merge_set/3, proper_list/1, sformat/2,
            string_to_list/2, sublist/3, substring/4, write_ln/1
          ]).

:- meta_predicate checklist(1, +), sublist(1, +, -).

%! concat_atom(+Parts, -Atom): An old name of atomic_list_concat/2.
concat_atom(Parts, Atom) :- atomic_list_concat(Parts, Atom).

%! concat_atom(?Parts, +Separator, ?Atom): An old name of atomic_list_concat/3.
concat_atom(Parts, Separator, Atom) :- atomic_list_concat(Parts, Separator, Atom).

%! 'C'(?List, ?Head, ?Tail): List is [Head|Tail], as in old translations of grammar rules.
'C'([Head|Tail], Head, Tail).

%! atom_prefix(+Atom, +Prefix): Atom starts with Prefix.
atom_prefix(Atom, Prefix) :- sub_atom(Atom, 0, _, _, Prefix), !.

%! checklist(:Closure, +List): An old name of maplist/2.
checklist(Closure, List) :- maplist(Closure, List).

%! sublist(:Closure, +List, -Included): An old name of include/3.
sublist(Closure, List, Included) :- include(Closure, List, Included).

%! concat(?Start, ?End, ?Atom): An old name of atom_concat/3.
concat(Start, End, Atom) :- atom_concat(Start, End, Atom).

%! flush: An old name of flush_output/0.
flush :- flush_output.

%! free_variables(@Term, -Variables): An old name of term_variables/2.
free_variables(Term, Variables) :- term_variables(Term, Variables).

%! hash_term(@Term, -Hash): An old name of term_hash/2.
hash_term(Term, Hash) :- term_hash(Term, Hash).

%! merge(+Sorted1, +Sorted2, -Merged): Merges sorted lists, keeping duplicates.
merge(Xs, Ys, Merged) :- append(Xs, Ys, All), msort(All, Merged).

%! merge_set(+Set1, +Set2, -Union): An old name of ord_union/3.
merge_set(Xs, Ys, Union) :- ord_union(Xs, Ys, Union).

%! proper_list(@Term): An old name of is_list/1.
proper_list(Term) :- is_list(Term).

%! sformat(-String, +Format): As sformat/3 with no arguments.
sformat(String, Format) :- format(string(String), Format, []).

%! string_to_list(?String, ?Codes): An old name of string_codes/2.
string_to_list(String, Codes) :- string_codes(String, Codes).

%! substring(+String, +Start, +Length, -Part): Part has Length characters from Start, which counts from 1.
substring(String, Start, Length, Part) :- Before is Start - 1, sub_string(String, Before, Length, _, Part).

%! write_ln(+Term): An old name of writeln/1.
write_ln(Term) :- writeln(Term).
