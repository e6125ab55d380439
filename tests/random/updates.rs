//! Scripts that change a dynamic predicate while calls of it are under way. Each is run on the
//! database and on a list, where the logical update view comes by itself.

use fastrand::Rng;

pub const PRELUDE: &str = concat!(
    include_str!("interpreter.pl"),
    r"
:- dynamic(row/3).

step(_, []).
step(Store, [First|Rest]) :- step(Store, First), step(Store, Rest).
step(Store, add(End, Key, Value, Body)) :- flag(serial, Serial, Serial + 1), add(Store, End, row(Key, Value, Serial), Body).
step(Store, times(Count, Steps)) :- forall(between(1, Count, _), step(Store, Steps)).
step(Store, each(Way, Key, Value, Most, Steps)) :-
    forall(limit(Most, find(Store, Way, row(Key, Value, Serial))), ( note(Serial), step(Store, Steps) )).
step(Store, clear(Key, Value)) :- clear(Store, row(Key, Value, _)).
step(database, heat) :- warm([row(1, 1, _)]).
step(list, heat).

note(Serial) :- flag(digest, Digest, (Digest * 31 + Serial + 1) mod 1000000007).

add(database, front, Head, Body) :- asserta(( Head :- Body )).
add(database, back, Head, Body) :- assertz(( Head :- Body )).
add(list, front, Head, Body) :- nb_getval(rows, Rows), nb_setval(rows, [Head-Body|Rows]).
add(list, back, Head, Body) :- nb_getval(rows, Rows), append(Rows, [Head-Body], More), nb_setval(rows, More).

find(database, call, Head) :- call(Head).
find(database, clause, Head) :- clause(Head, _).
find(database, retract, Head) :- retract(( Head :- _ )).
find(list, call, Head) :- listed(Head, Body), ( Body == ! -> ! ; call(Body) ).
find(list, clause, Head) :- listed(Head, _).
find(list, retract, Head) :- listed(Head, _), arg(3, Head, Serial), clear(list, row(_, _, Serial)).

listed(Head, Body) :- nb_getval(rows, Rows), member(Row, Rows), copy_term(Row, Head-Body).

clear(database, Head) :- retractall(Head).
clear(list, Head) :- nb_getval(rows, Rows), findall(Row, ( member(Row, Rows), Row \= Head-_ ), Rest), nb_setval(rows, Rest).

digest(Store, Script, Digest) :-
    flag(serial, _, 0), flag(digest, _, 0), nb_setval(rows, []), retractall(row(_, _, _)),
    step(Store, [Script, each(clause, _, _, 10000, [])]), !,
    flag(digest, Digest, 0).

check(Seed, Script) :- report(Seed, \+ ( digest(database, Script, Digest), digest(list, Script, Digest) )).
"
);

const KEYS: [&str; 13] =
    ["1", "1", "2", "3", "a", "1.0", "\"a\"", "f(_)", "f(1)", "[_]", "[]", "1152921504606846976", "_"];

/// Its entry is `run_SEED/0`.
pub fn program(seed: u64) -> String {
    format!("run_{seed} :- check({seed}, {}).\n", steps(&mut Rng::with_seed(seed), 20, 2))
}

fn steps(random: &mut Rng, most: usize, nesting: usize) -> String {
    let steps: Vec<String> = (0..random.usize(most / 2..=most)).map(|_| step(random, nesting)).collect();
    format!("[{}]", steps.join(","))
}

fn step(random: &mut Rng, nesting: usize) -> String {
    let [key, value, wanted] = [(); 3].map(|()| KEYS[random.usize(..KEYS.len())]);
    let pattern = [format!("{wanted},_"), format!("_,{wanted}"), format!("{key},{value}"), "_,_".into()];
    let pattern = &pattern[random.usize(..pattern.len())];
    match random.u8(..if nesting > 0 { 14 } else { 8 }) {
        0..=4 => {
            let end = if random.bool() { "front" } else { "back" };
            let body = ["fail", "!", "(true;true)"].get(random.usize(..20)).unwrap_or(&"true");
            format!("add({end},{key},{value},{body})")
        }
        5 => format!("clear({wanted},{})", if random.bool() { "_" } else { value }),
        6 | 7 => format!("each(retract,{pattern},{},[])", random.usize(1..4)),
        8 => format!("times({},{})", random.usize(2..8), steps(random, 4, 0)),
        9 if nesting > 1 => "heat".into(),
        _ => {
            let way = ["call", "call", "clause", "retract"][random.usize(..4)];
            format!("each({way},{pattern},{},{})", random.usize(1..12), steps(random, 2, nesting - 1))
        }
    }
}
