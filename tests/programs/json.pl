:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
:- set_prolog_flag(double_quotes, codes).

value(V) --> blanks, bare(V), blanks.

bare(obj(Ps)) --> "{", !, blanks, sequence(pair, ",", Ps), "}".
bare(Vs)      --> "[", !, blanks, sequence(value, ",", Vs), "]".
bare(str(S))  --> quoted(S), !.
bare(true)    --> "true", !.
bare(false)   --> "false", !.
bare(null)    --> "null", !.
bare(N)       --> number(N).

pair(K-V) --> blanks, quoted(K), blanks, ":", value(V).

quoted(A) --> "\"", chars(Cs), { atom_codes(A, Cs) }.

chars([])     --> "\"", !.
chars([C|Cs]) --> "\\", !, escape(C), chars(Cs).
chars([C|Cs]) --> [C], chars(Cs).

escape(0'\n) --> "n", !.
escape(C)    --> "u", !, xdigit(A), xdigit(B), xdigit(D), xdigit(E),
                 { C is A<<12 + B<<8 + D<<4 + E }.
escape(C)    --> [C].

% Paths through a document, by backtracking.
leaf(obj(Ps), [K|Path], X) :- !, member(K-V, Ps), leaf(V, Path, X).
leaf(Vs, [I|Path], X)      :- is_list(Vs), !, nth0(I, Vs, V), leaf(V, Path, X).
leaf(X, [], X).

emit(obj(Ps)) --> !, "{", sequence(emit_pair, ",", Ps), "}".
emit(str(S))  --> !, "\"", atom(S), "\"".
emit(Vs)      --> { is_list(Vs) }, !, "[", sequence(emit, ",", Vs), "]".
emit(X)       --> atom(X).

emit_pair(K-V) --> emit(str(K)), ":", emit(V).

peek(C), [C] --> [C].

document('{"name": "caf\\u0065", "tags": ["a", "b c"], "size": {"w": 1.5e2, "h": -3}, "ok": true}').
document('[ [], {}, null ]').
document('[1, 2,]').

main :-
    forall(document(Text),
           (   atom_codes(Text, Codes), phrase((peek(First), value(V)), Codes)
           ->  format("~c: ~q~n", [First, V]),
               forall(leaf(V, Path, X), ( atomic_list_concat(Path, '.', P), format("  ~w = ~q~n", [P, X]) )),
               once(phrase(emit(V), Out)), format("  ~s~n", [Out])
           ;   format("not JSON: ~w~n", [Text])
           )).
