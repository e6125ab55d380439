//! Seeded random programs that always end: a predicate calls only those made before it.

use fastrand::Rng;
use std::fmt::Write;

/// Bounded recursions, generators and slow steps that every program may use.
pub const PRELUDE: &str = include_str!("prelude.pl");

/// Bounds on a goal's answers and on the calls that finding them all takes.
#[derive(Clone, Copy)]
struct Cost {
    answers: u64,
    calls: u64,
}

const CHEAP: Cost = Cost { answers: 1, calls: 1 };
const MOST: Cost = Cost { answers: 300, calls: 30_000 };

impl Cost {
    fn of(answers: u64) -> Cost {
        Cost { answers, calls: 2 * answers }
    }

    fn then(self, next: Cost) -> Cost {
        Cost {
            answers: self.answers.saturating_mul(next.answers),
            calls: self.calls.saturating_add(self.answers.saturating_mul(next.calls)),
        }
    }

    fn or(self, other: Cost) -> Cost {
        Cost { answers: self.answers + other.answers, calls: self.calls + other.calls }
    }

    fn once(self) -> Cost {
        Cost { answers: 1, ..self }
    }

    fn is_affordable(self) -> bool {
        self.answers <= MOST.answers && self.calls <= MOST.calls
    }
}

struct Generator {
    random: Rng,
    /// Name, arity and cost of the predicates so far.
    defined: Vec<(String, usize, Cost)>,
    variables: usize,
    /// Chances in a hundred of a goal with an effect, and of one that is not logical.
    effects: u8,
    impurity: u8,
    /// Errors may be raised, because the program runs under `catch/3`.
    may_raise: bool,
}

/// A program, whose entry is `run_SEED/0`.
pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let (effects, impurity) = ([0, 0, 0, 3, 10][random.usize(..5)], [0, 10, 25, 40][random.usize(..4)]);
    let may_raise = random.u8(..4) == 0;
    let mut generator = Generator { random, defined: Vec::new(), variables: 0, effects, impurity, may_raise };
    let mut text = String::new();
    let count = generator.random.usize(3..9);
    for index in 0..count {
        generator.predicate(&format!("p{seed}_{index}"), index, index + 1 == count, &mut text);
    }
    let (name, arity, _) = generator.defined[count - 1].clone();
    generator.variables = 4;
    let goal = format!("{name}({})", (0..arity).map(|_| generator.variable()).collect::<Vec<_>>().join(","));
    let all = match generator.random.u8(..3) {
        0 => format!("findall({goal}, {goal}, L), show(L)"),
        _ => format!("( {goal}, show({goal}), fail ; true )"),
    };
    let guarded = if may_raise { format!("catch(({all}), Ball, ball(Ball))") } else { all };
    writeln!(text, "main_{seed} :- {guarded}.").unwrap();
    writeln!(text, "run_{seed} :- prepare(main_{seed}), reset, write('{seed}: '), main_{seed}, report.")
        .unwrap();
    text
}

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn variable(&mut self) -> String {
        format!("V{}", self.random.usize(..self.variables))
    }

    fn constant(&mut self) -> String {
        let boxed = ["2.5", "2.5", "\"text\"", "123456789012345678901234567890"][self.random.usize(..4)];
        ["1", "2", "3", "1", "2", "a", "b", boxed][self.random.usize(..8)].into()
    }

    fn term(&mut self) -> String {
        match self.random.u8(..20) {
            0..=13 => self.variable(),
            14..=16 => self.constant(),
            17 => "_".into(),
            18 => format!("f({})", self.term()),
            _ => format!("[{}|{}]", self.term(), self.variable()),
        }
    }

    fn predicate(&mut self, name: &str, depth: usize, is_top: bool, text: &mut String) {
        let arity = if is_top { self.random.usize(2..5) } else { self.random.usize(1..4) };
        let mut cost = Cost { answers: 0, calls: 0 };
        if self.chance(10) {
            writeln!(text, ":- dynamic({name}/{arity}).").unwrap();
        }
        for _ in 0..self.random.usize(1..if depth < 2 { 5 } else { 4 }) {
            self.variables = arity + self.random.usize(..3);
            let is_fact = !is_top && self.chance(if depth < 2 { 80 } else { 25 });
            let argument = |index| match self.random.u8(..10) {
                0..=5 if is_fact => self.constant(),
                0 | 9 => self.term(),
                _ => format!("V{index}"),
            };
            let head = (0..arity).map(argument).collect::<Vec<_>>().join(",");
            let (body, own) =
                if is_fact { ("true".into(), CHEAP) } else { self.body(if is_top { 7 } else { 4 }, 2) };
            writeln!(text, "{name}({head}) :- {body}.").unwrap();
            cost = cost.or(own);
        }
        self.defined.push((name.into(), arity, cost));
    }

    fn body(&mut self, most_goals: usize, nesting: usize) -> (String, Cost) {
        let (mut goals, mut cost) = (Vec::new(), CHEAP);
        for _ in 0..self.random.usize(1..=most_goals) {
            let (goal, own) = self.goal(nesting);
            if cost.then(own).is_affordable() {
                goals.push(goal);
                cost = cost.then(own);
            }
        }
        (if goals.is_empty() { "true".into() } else { goals.join(", ") }, cost)
    }

    fn goal(&mut self, nesting: usize) -> (String, Cost) {
        if self.chance(self.effects) {
            return (self.effect(), Cost::of(3));
        }
        if self.chance(self.impurity) {
            return if nesting > 0 && self.chance(60) {
                self.construct(nesting - 1)
            } else {
                (self.test(), CHEAP)
            };
        }
        let (first, second) = (self.term(), self.term());
        match self.random.u8(..26) {
            0..=10 if !self.defined.is_empty() => {
                let (name, arity, cost) = self.defined[self.random.usize(..self.defined.len())].clone();
                (format!("{name}({})", (0..arity).map(|_| self.term()).collect::<Vec<_>>().join(",")), cost)
            }
            0..=13 => (format!("n({})", self.variable()), Cost::of(3)),
            14 => (format!("loose({first})"), Cost::of(3)),
            15 => (format!("same({first},{second})"), Cost::of(2)),
            16 => (format!("slow({})", self.variable()), Cost { answers: 3, calls: 64 }),
            17 => (format!("pick({first},[1,{second},3],_)"), Cost::of(3)),
            18 => (format!("{first} = {second}"), CHEAP),
            19 => (format!("fact({first})"), Cost::of(2)),
            20 if nesting > 0 => {
                let ((left, one), (right, other)) = (self.body(2, nesting - 1), self.body(2, nesting - 1));
                (format!("( {left}, true ; {right} )"), one.or(other))
            }
            21 | 22 => self.built_in_generator(),
            _ => self.recursion(),
        }
    }

    /// Each keeps its alternatives in another way than a clause does.
    fn built_in_generator(&mut self) -> (String, Cost) {
        let (first, second, new) = (self.term(), self.term(), format!("N{}", self.random.u32(..)));
        let goal = match self.random.u8(..6) {
            0 => format!("between(1,3,{new}), {first} = {new}"),
            1 => format!("member({first},[2,{second},a])"),
            2 => format!("append({first},_,[1,{second}])"),
            3 => format!("sub_atom(abc,_,1,_,{new}), {first} = {new}"),
            4 => format!("arg({new},g(1,{second},3),{first})"),
            _ => format!("clause(stored({first}),true)"),
        };
        (goal, Cost::of(3))
    }

    fn effect(&mut self) -> String {
        match self.random.u8(..10) {
            7 => format!("b_setval(passed,{})", self.term()),
            8 => format!("b_getval(passed,{})", self.term()),
            9 => {
                let (new, before, after) =
                    (format!("B{}", self.random.u32(..)), self.constant(), self.constant());
                format!("{new} = box({before}), n({}), change({new},{after}), show({new})", self.variable())
            }
            0 | 1 => format!("show({})", self.term()),
            2 => "bump".into(),
            3 => format!("( fact({0}) -> true ; assertz(fact({0})) )", self.constant()),
            4 => format!("ignore(retract(fact({})))", self.constant()),
            5 if self.may_raise => format!("( {} == 3 -> throw(three) ; true )", self.variable()),
            _ => format!("once(fact({}))", self.term()),
        }
    }

    fn test(&mut self) -> String {
        let (first, second, constant) = (self.variable(), self.term(), self.constant());
        match self.random.u8(..14) {
            0 | 1 => "!".into(),
            2 => format!("var({first})"),
            3 => format!("nonvar({first})"),
            4 => format!("{first} == {second}"),
            5 | 6 => format!("{first} \\== {second}"),
            7 => format!("{first} \\= {second}"),
            8 => format!("{first} @> {constant}"),
            9 => format!("kind({first},{second})"),
            10 => format!("copy_term({first},{second})"),
            11 if self.may_raise => format!("{second} is 6 // ({first} - 1)"),
            12 if self.may_raise => format!("{first} > 1"),
            11 => format!("integer({first}), {second} is {first} + 1"),
            _ => format!("integer({first}), {first} > 1"),
        }
    }

    fn construct(&mut self, nesting: usize) -> (String, Cost) {
        let [(first, one), (second, two), (third, three)] = [3, 2, 2].map(|most| self.body(most, nesting));
        match self.random.u8(..14) {
            0 | 1 => (format!("\\+ ( {first} )"), one.once()),
            2 | 3 => (format!("( {first} -> {second} ; {third} )"), one.once().then(two).or(three)),
            4 => (format!("( {first} *-> {second} ; {third} )"), one.then(two).or(three)),
            5 => (format!("once(( {first} ))"), one.once()),
            6 => (format!("findall({}, ( {first} ), {})", self.term(), self.variable()), one.once()),
            7 => (format!("forall(( {first} ), ( {second} ))"), one.then(two).once()),
            8 => (format!("call(( {first} ))"), one),
            9 => (format!("limit(2, ( {first} ))"), one),
            10 => {
                let new = format!("C{}", self.random.u32(..));
                (format!("aggregate_all(count, ( {first} ), {new}), {} = {new}", self.variable()), one.once())
            }
            11 => (format!("setup_call_cleanup(true, once(( {first} )), bump)"), one.once()),
            12 => {
                let (thrown, caught) = (self.term(), self.term());
                let goal = format!("( {first}, ( {second} -> throw(up({thrown})) ; true ) )");
                (
                    format!("catch({goal}, up(Up{0}), ( Up{0} = {caught}, {third} ))", self.random.u32(..)),
                    one.then(two.once()).or(three),
                )
            }
            _ => (
                format!("catch(( {first}, {} > 1 ), error(_, _), ( {second} ))", self.variable()),
                one.or(two),
            ),
        }
    }

    fn closure(&mut self, arity: usize) -> (String, Cost) {
        let fitting: Vec<_> = self.defined.iter().filter(|known| known.1 >= arity).cloned().collect();
        if fitting.is_empty() || self.chance(30) {
            return (
                if arity == 1 {
                    ["n", "loose", "slow"][self.random.usize(..3)]
                } else {
                    ["same", "kind"][self.random.usize(..2)]
                }
                .into(),
                Cost { answers: 3, calls: 64 },
            );
        }
        let (name, own, cost) = fitting[self.random.usize(..fitting.len())].clone();
        let given: Vec<String> = (arity..own).map(|_| self.term()).collect();
        (if given.is_empty() { name } else { format!("{name}({})", given.join(",")) }, cost)
    }

    fn recursion(&mut self) -> (String, Cost) {
        let shape = self.random.u8(..12);
        let (mut closure, mut each) = self.closure(if shape < 4 { 1 } else { 2 });
        let length = self.random.usize(2..7);
        if length > 3 || self.chance(40) {
            (closure, each) = (format!("first({closure})"), each.once());
        }
        let items: Vec<String> = (0..length)
            .map(|_| if self.chance(50) { self.term() } else { self.random.u8(1..4).to_string() })
            .collect();
        let (list, result) = (format!("[{}]", items.join(",")), self.variable());
        let cost = (0..length).fold(CHEAP, |cost, _| cost.then(each));
        let goal = match shape {
            0 => format!("each({list},{closure})"),
            1 => format!("maplist({closure},{list})"),
            2 => format!("keep({list},{closure},{result})"),
            3 if self.chance(50) => format!("sum({list},{closure},{result})"),
            3 => format!("total({list},{closure},0,{result})"),
            4 => format!("{}({list},{closure},{result})", if self.chance(50) { "map" } else { "back" }),
            5 => format!("count({length},{closure},{result})"),
            6 => format!("maplist({closure},{list},{result})"),
            7 => format!("tree({list},{closure},{result})"),
            _ => {
                let (stream, (consumer, other)) = (format!("S{}", self.random.u32(..)), self.closure(1));
                let cost = (0..length).fold(cost, |cost, _| cost.then(other.once()));
                return (
                    match self.random.u8(..4) {
                        3 => format!(
                            "tree({list},{closure},{stream}), leaves({stream},first({consumer}),{result},[])"
                        ),
                        0 => format!("emit({list},{closure},{stream},[]), drain({stream},first({consumer}))"),
                        1 if self.chance(40) => format!(
                            "flow({list},{closure},{stream}), once(n({result})), drain({stream},first({consumer}))"
                        ),
                        1 => format!("flow({list},{closure},{stream}), drain({stream},first({consumer}))"),
                        _ => format!(
                            "flow({list},{closure},{stream}), flow({stream},first(kind),{stream}b), keep({stream}b,{consumer},{result})"
                        ),
                    },
                    cost,
                );
            }
        };
        (goal, cost)
    }
}
