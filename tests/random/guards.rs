//! Predicates of several clauses that are chosen by keys and guards, and that calculate and recurse.
//! They are made hot on some kinds of argument, and then checked on every kind.

use fastrand::Rng;
use std::fmt::Write;

pub const PRELUDE: &str = concat!(
    include_str!("interpreter.pl"),
    r#"
value(small, X) :- member(X, [0, 1, 2, -7]).
value(float, X) :- member(X, [1.0, -0.0, 2.5, -1.0e308]).
value(edge, X) :- member(X, [1152921504606846975, -1152921504606846976, 9007199254740993, -1]).
value(big, X) :- member(X, [1152921504606846976, -9223372036854775809]).
value(special, X) :- member(E, [nan, inf]), X is E.
value(other, X) :- member(X, [_, a, "a", 1 + 2, [1]]).

check(Name, Kinds) :-
    report(Head, (
        member(First-Second, Kinds),
        findall(Goal, ( value(First, X), value(Second, Y), Goal =.. [Name, 2, X, Y, _] ), Goals),
        warm(Goals),
        value(_, A), ( value(_, B) ; B = A ), Head =.. [Name, 2, A, B, _],
        differs(Head)
    )).
"#
);

const KINDS: [&str; 9] = ["small", "small", "small", "float", "float", "edge", "big", "other", "_"];
const NUMBERS: [&str; 13] = [
    "0",
    "1",
    "1",
    "2",
    "3",
    "8",
    "(-1)",
    "(-7)",
    "1.0",
    "2.5",
    "2147483648",
    "1152921504606846975",
    "1152921504606846976",
];
const PATTERNS: [&str; 5] = ["a", "\"a\"", "[_|_]", "_+_", "[]"];
const COMPARISONS: [&str; 6] = ["<", ">", "=<", ">=", "=:=", "=\\="];
const ORDERS: [&str; 6] = ["==", "\\==", "@<", "@>=", "=", "\\="];
const TYPES: [&str; 8] = ["var", "nonvar", "integer", "float", "number", "atomic", "atom", "compound"];
const UNARY: [&str; 12] =
    ["-", "abs", "\\", "sign", "float", "truncate", "round", "floor", "ceiling", "sqrt", "log", "+"];
const BINARY: [&str; 16] =
    ["+", "+", "-", "-", "*", "*", "/", "//", "mod", "rem", "div", "min", "max", "/\\", "\\/", "xor"];

struct Generator {
    random: Rng,
    /// The variables `V0` onwards that are in the head, or that some goal so far may have bound.
    variables: usize,
    /// The leaf that the clause may call. A leaf calls nothing, so native code copies it.
    leaf: Option<String>,
}

/// Its entry is `run_SEED/0`.
pub fn program(seed: u64) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), variables: 0, leaf: None };
    let (leaf, name) = (format!("leaf{seed}"), format!("g{seed}"));
    let mut text = generator.predicate(&leaf, 3);
    generator.leaf = Some(leaf);
    text += &generator.predicate(&name, 5);
    let kinds = [(); 2].map(|()| format!("{}-{}", generator.pick(&KINDS), generator.pick(&KINDS)));
    text + &format!("run_{seed} :- check({name}, [{}]).\n", kinds.join(","))
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn predicate(&mut self, name: &str, most_clauses: usize) -> String {
        let mut text = String::new();
        if self.random.u8(..4) == 0 {
            writeln!(text, ":- dynamic({name}/4).").unwrap();
        }
        for _ in 0..self.random.usize(1..=most_clauses) {
            let (head, body) = self.clause(name);
            writeln!(text, "{head} :- {body}.\n:- assertz(rule({head}, ({body}))).").unwrap();
        }
        text
    }

    fn clause(&mut self, name: &str) -> (String, String) {
        let mut goals = Vec::new();
        let [first, second] = [0, 1].map(|index| match self.random.u8(..12) {
            0 | 1 => {
                let number = self.pick(&NUMBERS);
                goals.push(format!("V{index} = {number}"));
                number.into()
            }
            2 => {
                goals.push(format!("V{index} = 5"));
                self.pick(&PATTERNS).into()
            }
            _ => format!("V{index}"),
        });
        self.variables = 2;
        goals.extend((0..self.random.usize(..3)).map(|_| self.test()));
        goals.extend(self.random.bool().then(|| "!".into()));
        goals.extend((0..self.random.usize(..4)).map(|_| self.goal(2)));
        let (left, right) = (self.variable(), self.variable());
        goals.push(match self.random.u8(..6) {
            0 if self.leaf.is_some() => {
                format!("Depth > 0, Less is Depth - 1, {name}(Less,{left},{right},Out)")
            }
            1 if self.leaf.is_some() => {
                format!("Depth > 0, Less is Depth - 1, {name}(Less,{left},{right},Inner), Out = Inner-{left}")
            }
            2 => format!("Out = f({left},{right})"),
            _ => format!("Out is {}", self.expression(2)),
        });
        (format!("{name}(Depth,{first},{second},Out)"), goals.join(", "))
    }

    fn variable(&mut self) -> String {
        format!("V{}", self.random.usize(..self.variables))
    }

    fn new_variable(&mut self) -> String {
        self.variables += 1;
        format!("V{}", self.variables - 1)
    }

    fn expression(&mut self, depth: usize) -> String {
        match self.random.u8(..if depth > 0 { 11 } else { 4 }) {
            0 => self.pick(&NUMBERS).into(),
            1..=3 => self.variable(),
            4 => format!("{}({})", self.pick(&UNARY), self.expression(depth - 1)),
            5 => {
                let places = match self.random.u8(..3) {
                    0 => format!("{} rem 70", self.variable()),
                    _ => self.pick(&["0", "1", "7", "59", "60", "64"]).into(),
                };
                format!("{}({},{places})", self.pick(&["<<", ">>"]), self.expression(depth - 1))
            }
            _ => format!(
                "{}({},{})",
                self.pick(&BINARY),
                self.expression(depth - 1),
                self.expression(depth - 1)
            ),
        }
    }

    fn test(&mut self) -> String {
        match self.random.u8(..8) {
            0..=3 => format!("{} {} {}", self.expression(0), self.pick(&COMPARISONS), self.expression(0)),
            4 => format!("{} {} {}", self.expression(1), self.pick(&COMPARISONS), self.expression(1)),
            5 => format!("{} {} {}", self.variable(), self.pick(&ORDERS), self.expression(0)),
            _ => format!("{}({})", self.pick(&TYPES), self.variable()),
        }
    }

    fn goal(&mut self, nesting: usize) -> String {
        let (value, left, right) = (self.expression(2), self.variable(), self.variable());
        match (self.random.u8(..if nesting > 0 { 12 } else { 8 }), self.leaf.clone()) {
            (0 | 1, Some(leaf)) => format!("{leaf}(0,{left},{right},{})", self.new_variable()),
            (2, _) if self.random.bool() => "!".into(),
            (2, _) => format!("compare(_,{left},{right})"),
            (3, _) if self.random.bool() => self.test(),
            (3, _) => format!("between(0,1,{})", self.new_variable()),
            (..8, _) => format!("{} is {value}", self.new_variable()),
            (kind, _) => {
                let condition = if self.random.bool() { self.test() } else { self.goal(nesting - 1) };
                // Both branches make the same next variable, if they make any.
                let known = self.variables;
                let then = self.goal(nesting - 1);
                self.variables = known;
                let otherwise = self.goal(nesting - 1);
                match kind {
                    8 | 9 => format!("( {condition} -> {then} ; {otherwise} )"),
                    10 => format!("( {condition} *-> {then} ; {otherwise} )"),
                    _ => format!("( {condition}, {then} ; {otherwise} )"),
                }
            }
        }
    }
}
