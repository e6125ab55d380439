//! Every mode shares the compiler, so comparing modes cannot find its faults. Here long clauses,
//! full of constructs and local variables, are compiled and also run by an interpreter in Prolog.

use fastrand::Rng;
use std::fmt::Write;

pub const PRELUDE: &str = concat!(
    include_str!("interpreter.pl"),
    r"
two(1). two(a).
same(X, X).
pass(_, _, _).

% By its name, since a clause that mentions freeze/2 changes how all others are compiled.
frozen(A, B) :- getenv('ANDIRON_FREEZE', _), call(freeze, A, ( A \== a, ( var(B) -> two(B) ; true ) )).

check(Name) :-
    warm([call(Name, 1, _, _)]),
    report(Head, (
        ( member(A, [_, 1, a, f(_), [2|_]]), member(B, [_, A, 2]) ; frozen(A, B) ),
        Head =.. [Name, A, B, _], differs(Head)
    )).
"
);

struct Generator {
    random: Rng,
    variables: usize,
}

/// A predicate and a copy of its clauses. Its entry is `run_SEED/0`.
pub fn program(seed: u64) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), variables: 0 };
    let mut text = String::new();
    for _ in 0..generator.random.usize(1..4) {
        generator.variables = generator.random.usize(3..12);
        let [first, second] =
            [0, 1].map(|index| if generator.random.bool() { format!("V{index}") } else { generator.term() });
        let body = generator.body(12, 2);
        let shown: Vec<String> = (0..4).map(|_| generator.variable()).collect();
        let rest = if generator.random.bool() {
            "pass(1,2,3), ".repeat(generator.random.usize(..10))
        } else {
            String::new()
        };
        let (head, body) =
            (format!("c{seed}({first},{second},Out)"), format!("{body}, {rest}Out = [{}]", shown.join(",")));
        writeln!(text, "{head} :- {body}.\n:- assertz(rule({head}, ({body}))).").unwrap();
    }
    text + &format!("run_{seed} :- check(c{seed}).\n")
}

impl Generator {
    fn variable(&mut self) -> String {
        format!("V{}", self.random.usize(..self.variables))
    }

    fn term(&mut self) -> String {
        match self.random.u8(..12) {
            0..=4 => self.variable(),
            5..=8 => ["1", "2", "a", "[]", "2.5"][self.random.usize(..5)].into(),
            9 => format!("f({})", self.term()),
            10 => format!("g({},{})", self.term(), self.term()),
            _ => format!("[{}|{}]", self.term(), self.variable()),
        }
    }

    fn body(&mut self, most_goals: usize, nesting: usize) -> String {
        (0..self.random.usize(1..=most_goals)).map(|_| self.goal(nesting)).collect::<Vec<_>>().join(", ")
    }

    fn test(&mut self) -> String {
        let (first, second, third) = (self.variable(), self.term(), self.variable());
        match self.random.u8(..12) {
            0 => format!("var({first})"),
            1 => format!("nonvar({first})"),
            2 => format!("{first} == {second}"),
            3 => format!("{first} \\== {second}"),
            4 => format!("{first} \\= {second}"),
            5 => format!("integer({first}), {first} > 1"),
            6 => format!("integer({first}), {third} is {first} + 1"),
            7 => format!("compound({first}), arg(1, {first}, {second})"),
            8 => format!("nonvar({first}), functor({first}, {third}, {})", self.variable()),
            9 => format!("{first} = {second}"),
            10 => format!("arg(_, g({third},{second}), {first})"),
            _ => format!("same({first},{second})"),
        }
    }

    fn goal(&mut self, nesting: usize) -> String {
        let (first, second) = (self.variable(), self.term());
        match self.random.u8(..if nesting > 0 { 24 } else { 10 }) {
            0 | 1 => format!("{first} = {second}"),
            2 => format!("two({first})"),
            3 | 4 => format!("pass({first},{second},{})", self.term()),
            5 | 6 => "true".into(),
            7 if self.random.u8(..3) == 0 => "!".into(),
            7 | 8 => format!("pass({second},1,2)"),
            9 => self.test(),
            kind => {
                let condition = if self.random.u8(..4) > 0 { self.test() } else { self.body(2, nesting - 1) };
                let (then, otherwise) = (self.body(2, nesting - 1), self.body(2, nesting - 1));
                match kind {
                    10..=14 => format!("( {condition} -> {then} ; {otherwise} )"),
                    15 => format!("( {condition} *-> {then} ; {otherwise} )"),
                    16 | 17 => format!("( {then}, true ; {otherwise} )"),
                    18 => format!("\\+ \\+ ( {then} )"),
                    19 => format!("ignore(( {condition}, {then} ))"),
                    20 => format!("( forall(( {then} ), ( {condition} )) -> true ; {otherwise} )"),
                    21 => format!("( {then}, fail ; {otherwise} )"),
                    22 => format!("call(( ( {condition} -> {then} ), true ; {otherwise} ))"),
                    _ => format!("once(( {condition}, true ; {then} ))"),
                }
            }
        }
    }
}
