//! Clause bodies whose variables have known kinds, so that they raise no error by accident. A
//! predicate is made for the one call of it, which bounds how often each goal can run.

use super::features::Feature;
use fastrand::Rng;

/// Bounds on how often a goal runs, on the goals in a program, and on their nesting.
const MOST_RUNS: u32 = 160;
const MOST_GOALS: usize = 22;
const DEEPEST: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// From 0 to 6.
    Int,
    /// Anything, and often unbound.
    Term,
    /// `b(Int)`, for `setarg/3`.
    Cell,
    /// `t(Cell, Cell)`, where the two may be one term.
    Twins,
    /// `c(Int)`, for `nb_setarg/3`.
    Counter,
    /// An expression that may draw a random number.
    Formula,
    /// A variable with a frozen effect. It is never aliased, which would leave the order of waking open.
    Trigger,
    /// The start of the name of a module.
    Prefix,
}

/// What goals may do. The engine takes more liberties with the earlier styles.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Style {
    /// No arithmetic, cut or negation.
    Logical,
    /// No effect that can be seen in the text.
    Pure,
    Effects,
}

pub type Value = (Kind, String);

/// A conjunction so far, and what holds at its end.
#[derive(Clone)]
pub struct Body {
    goals: Vec<String>,
    pub values: Vec<Value>,
    /// At most how often the next goal runs.
    pub runs: u32,
    pub depth: usize,
    pub style: Style,
    /// It is to have one answer at most, as in a turn of a loop.
    pub is_single: bool,
    /// It runs under a `catch/3` that catches everything.
    pub is_caught: bool,
}

impl Body {
    pub fn new() -> Body {
        let (goals, values) = (Vec::new(), Vec::new());
        Body { goals, values, runs: 1, depth: 0, style: Style::Effects, is_single: false, is_caught: false }
    }

    /// An empty conjunction that sees the same variables.
    pub fn nested(&self) -> Body {
        Body { goals: Vec::new(), ..self.clone() }
    }

    pub fn deeper(&self) -> Body {
        Body { depth: self.depth + 1, ..self.nested() }
    }

    /// For a goal whose answers are not passed on, so that it may have many.
    pub fn enclosed(&self) -> Body {
        Body { is_single: false, ..self.deeper() }
    }

    pub fn push(&mut self, goal: impl Into<String>) {
        self.goals.push(goal.into());
    }

    pub fn text(&self) -> String {
        if self.goals.is_empty() { "true".into() } else { self.goals.join(", ") }
    }

    pub fn all_values(&self) -> String {
        let shown = self.values.iter().filter(|(kind, _)| *kind != Kind::Prefix);
        format!("[{}]", shown.map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(","))
    }

    pub fn can_repeat(&self, times: u32) -> bool {
        self.runs * times <= MOST_RUNS
    }

    pub fn can_branch(&self, answers: u32) -> bool {
        !self.is_single && self.can_repeat(answers)
    }
}

pub fn names(values: &[Value]) -> Vec<String> {
    values.iter().map(|(_, name)| name.clone()).collect()
}

pub fn compound(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.into() } else { format!("{name}({})", arguments.join(",")) }
}

pub struct Generator {
    pub seed: u64,
    pub random: Rng,
    pub features: Vec<Feature>,
    pub clauses: String,
    /// Goals that put the program's dynamic predicates in their first state.
    pub setup: Vec<String>,
    names: usize,
    goals: usize,
}

impl Generator {
    pub fn new(seed: u64, random: Rng, features: Vec<Feature>) -> Generator {
        Generator { seed, random, features, clauses: String::new(), setup: Vec::new(), names: 0, goals: 0 }
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    pub fn pick<T, const N: usize>(&mut self, items: [T; N]) -> T {
        self.random.choice(items).unwrap()
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    pub fn feature(&mut self) -> Feature {
        self.features[self.random.usize(..self.features.len())]
    }

    pub fn digit(&mut self) -> u8 {
        self.random.u8(..7)
    }

    pub fn variable(&mut self) -> String {
        self.names += 1;
        format!("V{}", self.names)
    }

    pub fn predicate_name(&mut self) -> String {
        self.names += 1;
        format!("p{}_{}", self.seed, self.names)
    }

    /// A variable that the caller is about to bind.
    pub fn declare(&mut self, kind: Kind, body: &mut Body) -> String {
        let name = self.variable();
        body.values.push((kind, name.clone()));
        name
    }

    /// A value in scope, the newest as often as not, or else a new one.
    pub fn value(&mut self, kind: Kind, body: &mut Body) -> String {
        let known: Vec<&Value> = body.values.iter().filter(|value| value.0 == kind).collect();
        match known.last() {
            None if kind == Kind::Int => self.digit().to_string(),
            None => self.make(kind, body),
            Some(newest) if self.chance(35) => newest.1.clone(),
            Some(_) => known[self.random.usize(..known.len())].1.clone(),
        }
    }

    pub fn int(&mut self, body: &mut Body) -> String {
        self.value(Kind::Int, body)
    }

    pub fn make(&mut self, kind: Kind, body: &mut Body) -> String {
        let name = self.variable();
        self.bind(&(kind, name.clone()), body);
        name
    }

    pub fn bind_new(&mut self, kind: Kind, body: &mut Body) {
        self.make(kind, body);
    }

    /// Gives an unbound variable a value made from those in scope.
    pub fn bind(&mut self, value: &Value, body: &mut Body) {
        let (kind, name) = value;
        let (one, other, constant) = (self.int(body), self.int(body), self.digit());
        let is_known = body.values.iter().any(|known| known.0 == *kind);
        let goal = match kind {
            Kind::Int if body.style == Style::Logical || self.chance(25) => format!("turn({one},{name})"),
            Kind::Int => format!("{name} is ({one} + 2 * {other} + {constant}) mod 7"),
            Kind::Term | Kind::Cell if is_known && self.chance(60) => {
                format!("{name} = {}", self.value(*kind, body))
            }
            Kind::Term | Kind::Trigger => format!("fresh({name})"),
            Kind::Cell if self.chance(50) => format!("{name} = b({one})"),
            Kind::Cell => format!("cell({one},{name})"),
            Kind::Twins => {
                format!("{name} = t({},{})", self.value(Kind::Cell, body), self.value(Kind::Cell, body))
            }
            Kind::Counter => format!("counter({one},{name})"),
            Kind::Formula => format!("formula({},{name})", self.random.u8(..3)),
            Kind::Prefix => format!("nb_getval(prefix,{name})"),
        };
        body.push(goal);
        body.values.push(value.clone());
    }

    pub fn has_room(&self, body: &Body) -> bool {
        self.goals < MOST_GOALS && body.depth < DEEPEST
    }

    pub fn goals(&mut self, most: usize, body: &mut Body) {
        for _ in 0..self.random.usize(most.min(1)..=most) {
            self.goal(body);
        }
    }

    pub fn goal(&mut self, body: &mut Body) {
        self.goals += 1;
        let (feature, has_room) = (self.feature(), self.has_room(body));
        match self.random.u8(..20) {
            0..=3 if body.style == Style::Effects => self.write(feature, body),
            0..=7 => self.read(feature, body),
            8 | 9 if has_room && self.surround(feature, body) => {}
            10 if has_room => self.call(body),
            11 if has_room => self.shape(body),
            12 | 13 if has_room && body.style > Style::Logical => self.control(body),
            14 | 15 => _ = self.generator(body),
            16 | 17 if !body.is_single => self.test(body),
            18 => self.pause(body),
            _ => self.read(feature, body),
        }
    }

    /// Work for the other side of a fork to overlap with.
    pub fn pause(&mut self, body: &mut Body) {
        body.push(self.pick(["blink", "blink", "nap", "doze"]));
    }

    pub fn generator(&mut self, body: &mut Body) -> String {
        let answers = self.random.u32(2..=4);
        if !body.can_branch(answers) {
            return self.make(Kind::Int, body);
        }
        let (first, other) = (self.random.u32(..3), self.int(body));
        let name = self.declare(Kind::Int, body);
        body.push(match self.random.u8(..4) {
            0 if body.style > Style::Logical => format!("between({first},{},{name})", first + answers - 1),
            1 if answers == 3 => format!("member({name},[{first},{other},5])"),
            _ => format!("one_of_{answers}({name})"),
        });
        body.runs *= answers;
        name
    }

    pub fn condition(&mut self, body: &mut Body) -> String {
        let (one, other, constant) = (self.int(body), self.int(body), self.digit());
        match self.random.u8(..if body.style == Style::Logical { 2 } else { 5 }) {
            0 => format!("odd({one})"),
            1 => format!("high({one})"),
            2 => format!("{one} =\\= {constant}"),
            3 => format!("({one} + {other}) mod 3 > 0"),
            _ => format!("{one} >= {other}"),
        }
    }

    pub fn test(&mut self, body: &mut Body) {
        let condition = self.condition(body);
        body.push(condition);
    }

    /// Runs a goal only now and then.
    pub fn seldom(&mut self, goal: &str, body: &mut Body) {
        let (int, constant) = (self.int(body), self.random.u8(1..5));
        body.push(format!("( {int} == {constant} -> {goal} ; true )"));
    }

    /// Some goals and the binding of an output, in a conjunction of their own.
    fn branch(&mut self, output: &Value, body: &Body) -> Body {
        let mut branch = body.deeper();
        self.goals(2, &mut branch);
        self.bind(output, &mut branch);
        branch
    }

    fn control(&mut self, body: &mut Body) {
        let (mut inner, output) = (body.enclosed(), (Kind::Int, self.variable()));
        let name = &output.1;
        if self.chance(40) && body.can_branch(2) {
            let [left, right] = [(); 2].map(|()| self.branch(&output, body));
            body.push(format!("( {} ; {} )", left.text(), right.text()));
            body.runs = left.runs + right.runs;
            return body.values.push(output);
        }
        if self.chance(50) {
            self.shape(&mut inner);
        } else {
            self.goals(3, &mut inner);
        }
        let (int, goals) = (self.int(&mut inner), inner.text());
        match self.random.u8(..5) {
            0 => body.push(format!("( \\+ ( {goals} ) -> {name} = 1 ; {name} = 2 )")),
            1 => body.push(format!("findall({int}, ( {goals} ), {name}s), digest({name}s,{name})")),
            2 => body.push(format!("aggregate_all(count, ( {goals} ), {name}s), {name} is {name}s mod 7")),
            3 => body.push(format!("once(( {goals}, {name} = {int} ; {name} = 0 ))")),
            _ => {
                let otherwise = self.branch(&output, body);
                body.push(format!("( {goals} -> {name} = {int} ; {} )", otherwise.text()));
                body.runs = otherwise.runs;
            }
        }
        body.values.push(output);
    }
}
