//! Calls, and the arrangements of them that each kind of out-of-order work looks for.

use super::body::{Body, Generator, Kind, Style, Value, compound, names};
use super::features::Feature;
use std::fmt::Write;

/// The variable that holds what the earlier turns of a fold came to.
pub const ACCUMULATOR: &str = "Before";

#[derive(Clone, Copy)]
pub enum Shape {
    Fork,
    Search,
    Loops,
}

/// The elements of a list that one loop makes for the next.
struct List {
    name: String,
    kind: Kind,
}

impl Generator {
    pub fn shape(&mut self, body: &mut Body) {
        let any = self.pick([Shape::Fork, Shape::Search, Shape::Loops]);
        match self.feature().shape().filter(|_| self.chance(65)).unwrap_or(any) {
            Shape::Search if body.can_branch(6) => self.apart(body, Self::search),
            Shape::Loops if body.can_repeat(5) => self.loops(body),
            _ => self.apart(body, Self::fork),
        }
    }

    /// Mostly in a clause of its own, where the effects around it do not hold it back.
    pub fn apart(&mut self, body: &mut Body, shape: fn(&mut Self, &mut Body)) {
        if self.chance(15) {
            return shape(self, body);
        }
        let (inputs, mut clause) = (body.values.clone(), body.nested());
        shape(self, &mut clause);
        let head = compound(&self.predicate_name(), &names(&clause.values));
        self.add_clause(&head, &clause);
        body.push(head);
        body.values.extend_from_slice(&clause.values[inputs.len()..]);
        body.runs = clause.runs;
    }

    pub fn add_clause(&mut self, head: &str, body: &Body) {
        writeln!(self.clauses, "{head} :- {}.", body.text()).unwrap();
    }

    /// The start of a clause that is given each integer in scope by this chance, and most other values.
    pub fn callee(&mut self, int_percent: u8, body: &Body) -> Body {
        let mut clause = body.deeper();
        clause.values.retain(|(kind, _)| self.chance(if *kind == Kind::Int { int_percent } else { 85 }));
        if clause.style == Style::Effects && self.chance(50) || clause.style == Style::Pure && self.chance(20)
        {
            clause.style = self.pick([Style::Logical, Style::Pure]);
        }
        clause
    }

    fn output_kind(&mut self) -> Kind {
        let feature = self.feature();
        feature.kind(self.chance(50)).filter(|_| self.chance(80)).unwrap_or(Kind::Int)
    }

    fn outputs(&mut self, least: usize) -> Vec<Value> {
        (0..self.random.usize(least..=2)).map(|_| (self.output_kind(), self.variable())).collect()
    }

    /// Defines a predicate whose clauses begin as `start` and go on by `fill`, and calls it.
    pub fn define(
        &mut self,
        start: Body,
        outputs: &[Value],
        body: &mut Body,
        fill: impl Fn(&mut Self, &mut Body),
    ) {
        let (name, arguments) = (self.predicate_name(), names(&[&start.values, outputs].concat()));
        let head = compound(&name, &arguments);
        let guards = self.guards(&start);
        let is_dynamic = self.chance(if self.has(Feature::Determinism) { 70 } else { 8 });
        let (mut clauses, mut runs) = (Vec::new(), 0);
        for guard in &guards {
            let mut clause = start.nested();
            guard.iter().for_each(|guard| clause.push(guard));
            fill(self, &mut clause);
            outputs.iter().for_each(|output| self.bind(output, &mut clause));
            if clause.style == Style::Effects && self.chance(50) {
                clause.push(format!("show({})", clause.all_values()));
            }
            runs = if guards[0].is_some() { clause.runs.max(runs) } else { clause.runs + runs };
            clauses.push(clause);
        }
        if is_dynamic {
            writeln!(self.clauses, ":- dynamic({name}/{}).", arguments.len()).unwrap();
        }
        clauses.iter().for_each(|clause| self.add_clause(&head, clause));
        body.push(head);
        body.values.extend_from_slice(outputs);
        body.runs = runs;
    }

    /// The first goal of each clause. Guards exclude each other.
    fn guards(&mut self, start: &Body) -> Vec<Option<String>> {
        let (int, bound) = (self.int(&mut start.nested()), self.random.u8(1..5));
        let may_test = start.style > Style::Logical;
        let odds = if self.has(Feature::Determinism) { 3 } else { 12 };
        match self.random.u8(..if self.has_room(start) { odds } else { 3 * odds }) {
            0 if may_test => vec![Some(format!("{int} < {bound}")), Some(format!("{int} >= {bound}"))],
            1 if may_test => vec![Some(format!("{int} > {bound}, !")), None],
            2 if start.can_branch(8) => vec![None, None],
            _ => vec![None],
        }
    }

    pub fn call(&mut self, body: &mut Body) {
        let (start, outputs) = (self.callee(60, body), self.outputs(0));
        self.define(start, &outputs, body, |this, clause| this.goals(3, clause));
    }

    /// A call that takes a while, before or after what else it does.
    pub fn slow_call(&mut self, start: Body, outputs: &[Value], body: &mut Body) {
        self.define(start, outputs, body, |this, clause| {
            let is_late = this.chance(70);
            if is_late {
                this.pause(clause);
            }
            if this.chance(70) {
                let feature = this.feature();
                this.read(feature, clause);
            }
            if this.chance(40) {
                this.goals(2, clause);
            }
            if !is_late {
                this.pause(clause);
            }
        });
    }

    /// A call with no effect that fails on some values of one integer, which a thief may find out early.
    pub fn filter(&mut self, int: &str, body: &mut Body) {
        let mut start = self.callee(0, body);
        start.values.extend(body.values.iter().find(|value| value.1 == int).cloned());
        start.style =
            if body.style == Style::Logical || self.chance(50) { Style::Logical } else { Style::Pure };
        self.define(start, &[], body, |this, clause| {
            if this.chance(20) {
                this.goal(clause);
            }
            this.test(clause);
        });
    }

    /// Goals that do not need each other's results.
    fn fork(&mut self, body: &mut Body) {
        let before = body.values.clone();
        for _ in 0..self.random.usize(2..=3) {
            let mut older = body.nested();
            older.values.clone_from(&before);
            older.is_single |= self.chance(60);
            let (start, outputs) = (self.callee(60, &older), self.outputs(0));
            self.slow_call(start, &outputs, body);
            if self.chance(20) {
                self.goal(body);
            } else if !body.is_single && self.chance(15) {
                self.test(body);
            }
        }
        if !body.is_single && self.chance(30) {
            let int = self.int(body);
            self.filter(&int, body);
        }
    }

    /// Generators that are mostly independent, and tests that mostly blame an early one.
    pub fn search(&mut self, body: &mut Body) {
        let mut chosen = Vec::new();
        if self.chance(40) {
            self.pause(body);
        }
        for index in 0..self.random.usize(2..=3) {
            if index == 0 && self.chance(60) {
                chosen.push(self.generator(body));
                continue;
            }
            let (start, output) = (self.callee(10, body), (Kind::Int, self.variable()));
            chosen.push(output.1.clone());
            let mut outputs = vec![output];
            if self.chance(30) {
                outputs.extend(self.outputs(1));
            }
            self.define(start, &outputs, body, |this, clause| {
                this.generator(clause);
                let feature = this.feature();
                this.read(feature, clause);
                if this.chance(25) {
                    this.goal(clause);
                }
            });
        }
        if self.chance(85) {
            let early = self.random.usize(..chosen.len() - 1);
            self.filter(&chosen[early], body);
        }
        if self.chance(30) {
            self.test(body);
        }
    }

    /// One loop, or a pipeline of them.
    fn loops(&mut self, body: &mut Body) {
        let longest = (5..=12).rev().find(|&length| body.can_repeat(length)).unwrap_or(5);
        let length = self.random.u32(5..=longest);
        let mut list = None;
        if self.chance(65) {
            let digits: Vec<String> = (0..length).map(|_| self.digit().to_string()).collect();
            let name = self.variable();
            body.push(format!("{name} = [{}]", digits.join(",")));
            list = Some(List { name, kind: Kind::Int });
        }
        while self.chance(30) && self.has_room(body) {
            let made = List { name: self.variable(), kind: self.output_kind() };
            self.recursion(list.as_ref(), length, Some(&made), body);
            list = Some(made);
        }
        self.recursion(list.as_ref(), length, None, body);
    }

    /// Goes over a list or counts down. It makes a list, or else folds its turns' results into one.
    fn recursion(&mut self, over: Option<&List>, length: u32, made: Option<&List>, body: &mut Body) {
        let (name, mut turn) = (self.predicate_name(), self.callee(30, body));
        let fixed = names(&turn.values);
        (turn.runs, turn.is_single, turn.style) = (body.runs * length, true, body.style);
        let goal = |first: &str, rest: &str| {
            compound(&name, &[&[first.into()], &fixed[..], &[rest.into()]].concat())
        };
        let item = self.declare(over.map_or(Kind::Int, |list| list.kind), &mut turn);
        let (start, end, next) = match over {
            Some(list) => (list.name.clone(), "[]", format!("[{item}|Rest]")),
            None => {
                turn.push(format!("Count > 0, Rest is Count - 1, {item} is Count mod 7"));
                (length.to_string(), "0", "Count".into())
            }
        };
        let is_on_return = self.chance(20);
        let (base, head, again) = match made {
            Some(_) => ("[]", "[Result|Results]", "Results"),
            None if is_on_return => ("0", "Sum", "Before"),
            None => ("Sum,Sum", "Before,Last", "Sum,Last"),
        };
        if is_on_return {
            turn.push(goal("Rest", again));
        }
        if made.is_none() && self.chance(if self.has(Feature::VariableOrder) { 80 } else { 25 }) {
            turn.values.push((Kind::Int, ACCUMULATOR.into()));
        }

        let feature = self.feature();
        if !(self.chance(60) && self.surround(feature, &mut turn)) {
            let (mut start, outputs) = (self.callee(80, &turn), self.outputs(1));
            if start.style == Style::Effects && self.chance(60) {
                start.style = Style::Pure;
            }
            self.slow_call(start, &outputs, &mut turn);
        }
        if turn.style == Style::Effects && self.chance(80) {
            self.write(feature, &mut turn);
        }
        if self.chance(50) {
            self.goals(2, &mut turn);
        }
        match made {
            Some(list) => self.bind(&(list.kind, "Result".into()), &mut turn),
            None => {
                let int = self.int(&mut turn);
                turn.push(format!("Sum is (3 * Before + {int}) mod 7"));
            }
        }
        if !is_on_return {
            turn.push(goal("Rest", again));
        }
        let cut = if over.is_some() { "" } else { " :- !" };
        writeln!(self.clauses, "{}{cut}.", goal(end, base)).unwrap();
        self.add_clause(&goal(&next, head), &turn);
        let results = match made {
            Some(list) => list.name.clone(),
            None if is_on_return => self.declare(Kind::Int, body),
            None => format!("0,{}", self.declare(Kind::Int, body)),
        };
        body.push(goal(&start, &results));
    }
}
