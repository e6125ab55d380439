//! A body as a list of goals, with the edges between them and the steps that they became.

use super::compiled::Compiled;
use super::source::Written;
use super::usage::{goals_in, is_construct, variables};
use crate::compile::{StepIndex, arguments, two};
use crate::database::Module;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};
use andiron_dataflow::Traits;
use rustc_hash::{FxHashMap, FxHashSet};

pub const MOST_GOALS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// A built-in, or a construct of nothing else.
    Quick,
    /// A call of a predicate that has only facts.
    Lookup,
    /// It may take any time.
    Call,
    Cut,
    /// A construct whose parts follow it.
    Group,
}

pub struct Node {
    pub goal: Cell,
    /// What of the goal it stands for itself: all of it, or a group's simple condition.
    pub own: Option<Cell>,
    pub module: Stable<Module>,
    pub class: Class,
    pub text: String,
    pub line: Option<u32>,
    pub depth: usize,
    pub branch: Option<&'static str>,
    /// Just past its last part.
    pub end: usize,
    /// The latest goal on the way here that may take any time.
    pub previous_call: Option<usize>,
    /// Its variables, but for those that arithmetic has shown to be bound.
    pub open_variables: Vec<Cell>,
}

pub struct Link {
    pub from: Option<usize>,
    pub to: usize,
    pub variables: Vec<Cell>,
}

/// What is known on one path through the body.
#[derive(Clone, Default)]
struct Path {
    /// The goals that first mention each variable: several after branches, and none for the head.
    makers: FxHashMap<Cell, Vec<usize>>,
    numbers: FxHashSet<Cell>,
    /// The latest cut, or the start of the branch.
    gate: Option<usize>,
    /// The first goal after that on this path.
    start: usize,
    previous_call: Option<usize>,
    depth: usize,
    branch: Option<&'static str>,
}

pub struct Outline<'a> {
    compiled: &'a Compiled<'a>,
    pub written: Written<'a>,
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    /// The node that each step with a literal is, or is inside.
    pub node_of_step: FxHashMap<StepIndex, usize>,
    pub is_cut_short: bool,
    /// The steps that no node has claimed yet, the first in the source last.
    unclaimed: FxHashMap<Cell, Vec<StepIndex>>,
    calls: FxHashMap<Cell, Class>,
}

fn is_conditional(goal: Cell) -> bool {
    goal.has_functor(Functor::IF_THEN) || goal.has_functor(Functor::SOFT_IF_THEN)
}

impl<'a> Outline<'a> {
    pub fn new(compiled: &'a Compiled<'a>, written: Written<'a>) -> Self {
        let (mut unclaimed, mut calls) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
        // Bodies are lowered from their end backwards.
        for step in 0..compiled.rule.steps.len() {
            let Some(source) = compiled.source(step) else { continue };
            unclaimed.entry(source).or_default().push(step);
            if let Some(callee) = compiled.callee(step) {
                let definition = compiled.engine.definition(callee.module, callee.functor);
                let has_only_facts = definition.is_some_and(|predicate| !predicate.clauses.has_rules());
                calls.insert(source, if has_only_facts { Class::Lookup } else { Class::Call });
            }
        }
        let (nodes, links, node_of_step) = Default::default();
        let mut outline =
            Outline { compiled, written, nodes, links, node_of_step, is_cut_short: false, unclaimed, calls };
        let (head, body) = compiled.head_and_body();
        let makers = variables(head, drop).into_iter().map(|variable| (variable, Vec::new())).collect();
        outline.body(body, compiled.rule.module, &mut Path { makers, ..Path::default() });
        outline
    }

    fn call_count(&self, body: Cell) -> usize {
        goals_in(body).filter(|goal| self.calls.get(goal) == Some(&Class::Call)).count()
    }

    fn body(&mut self, body: Cell, module: Stable<Module>, path: &mut Path) {
        let mut pending = vec![(body, module)];
        while let Some((goal, module)) = pending.pop() {
            match goal.functor().map(|functor| (functor.name(), functor.arity())) {
                _ if self.nodes.len() >= MOST_GOALS => return self.is_cut_short = true,
                Some((Atom::COMMA | Atom::AMPERSAND, 2)) if !self.calls.contains_key(&goal) => {
                    pending.extend(arguments(goal).rev().map(|part| (part, module)));
                }
                Some((Atom::COLON, 2)) if let Some(name) = two(goal).0.as_atom() => {
                    pending.push((two(goal).1, self.compiled.engine.module_for_code(name)));
                }
                _ => self.goal(goal, module, path),
            }
        }
    }

    fn goal(&mut self, goal: Cell, module: Stable<Module>, path: &mut Path) {
        let is_choice = is_conditional(goal)
            || goal.has_functor(Functor::DISJUNCTION)
            || goal.has_functor(Functor::new(Atom::BAR, 2));
        let calls = self.call_count(goal);
        let class = match self.calls.get(&goal) {
            Some(&class) => class,
            None if goal == Atom::CUT.cell() => Class::Cut,
            None if is_construct(goal) && calls > usize::from(!is_choice) => {
                return self.group(goal, is_choice, module, path);
            }
            None if calls > 0 => Class::Call,
            None => Class::Quick,
        };
        let index = self.add(goal, Some(goal), self.written.text(goal), class, module, path);
        if class == Class::Call {
            path.previous_call = Some(index);
        }
    }

    fn group(&mut self, goal: Cell, is_choice: bool, module: Stable<Module>, path: &mut Path) {
        let first = if is_conditional(goal) { goal } else { goal.raw_argument(0).follow() };
        let conditional = (is_choice && is_conditional(first)).then(|| two(first));
        let simple = conditional.map(|parts| parts.0).filter(|&condition| self.call_count(condition) <= 1);
        let text = match (simple, conditional, goal.functor()) {
            (Some(condition), ..) => format!("if {}", self.written.text(condition)),
            (_, Some(_), _) => "if".into(),
            (.., Some(functor)) if !is_choice => self.compiled.engine.atoms.name(functor.name()).into(),
            _ => "either".into(),
        };
        let mut before = path.clone();
        let index = self.add(goal, simple, text, Class::Group, module, path);
        let enter = |path: &Path, start, branch| Path {
            gate: Some(index),
            start,
            previous_call: None,
            depth: path.depth + 1,
            branch,
            ..path.clone()
        };
        let mut ends = vec![enter(path, index + 1, None)];
        let inner = &mut ends[0];
        match conditional {
            Some((condition, then)) if simple.is_some() => {
                inner.previous_call = (self.call_count(condition) > 0).then_some(index);
                inner.branch = Some("then");
                self.body(then, module, inner);
            }
            Some((condition, then)) => {
                self.body(condition, module, inner);
                let arrow = if first.has_functor(Functor::IF_THEN) { "->" } else { "*->" };
                self.add(Cell::NIL, None, arrow.into(), Class::Cut, module, inner);
                self.body(then, module, inner);
            }
            None if is_choice => self.body(first, module, inner),
            None => arguments(goal).for_each(|part| self.body(part, module, inner)),
        }
        if is_choice && !is_conditional(goal) {
            before =
                enter(&before, self.nodes.len(), Some(if conditional.is_some() { "else" } else { "or" }));
            self.body(two(goal).1, module, &mut before);
            ends.push(before);
        }
        for (variable, makers) in ends.into_iter().flat_map(|end| end.makers) {
            let known = path.makers.entry(variable).or_default();
            known.extend(makers);
            known.sort_unstable();
            known.dedup();
        }
        self.nodes[index].end = self.nodes.len();
        path.previous_call = Some(index);
    }

    fn add(
        &mut self,
        goal: Cell,
        own: Option<Cell>,
        text: String,
        class: Class,
        module: Stable<Module>,
        path: &mut Path,
    ) -> usize {
        let index = self.nodes.len();
        let whole = (own != Some(goal)).then_some(goal);
        for part in whole.into_iter().chain(own.into_iter().flat_map(goals_in)) {
            let step = self.unclaimed.get_mut(&part).and_then(Vec::pop);
            self.node_of_step.extend(step.map(|step| (step, index)));
        }
        let mentioned = own.map_or(Vec::new(), |own| variables(own, drop));
        let has_effect = || self.compiled.engine.traits_of_goal(goal, module).contains(Traits::EFFECT);
        let follows_all =
            class == Class::Cut || class == Class::Quick && (goal == Atom::FAIL.cell() || has_effect());
        self.link(index, &mentioned, follows_all, path);
        if class == Class::Cut {
            (path.gate, path.start) = (Some(index), index + 1);
        }
        let is_arithmetic = |functor: Functor| {
            let name = self.compiled.engine.atoms.name(functor.name());
            functor.arity() == 2 && matches!(name, "is" | "<" | ">" | "=<" | ">=" | "=:=" | "=\\=")
        };
        if own.and_then(Cell::functor).is_some_and(is_arithmetic) {
            path.numbers.extend(&mentioned);
        }
        let earliest = self.nodes.last().and_then(|last| last.line).unwrap_or(self.compiled.rule.clause.line);
        let line = self.written.line(goal, earliest);
        line.into_iter().for_each(|line| self.written.pass(goal, line));
        let mut open_variables = variables(goal, drop);
        open_variables.retain(|variable| !path.numbers.contains(variable));
        self.nodes.push(Node {
            goal,
            own,
            module,
            class,
            text,
            line,
            depth: path.depth,
            branch: path.branch.take(),
            end: index + 1,
            previous_call: path.previous_call,
            open_variables,
        });
        index
    }

    fn link(&mut self, to: usize, mentioned: &[Cell], follows_all: bool, path: &mut Path) {
        let first = self.links.len();
        for &variable in mentioned {
            for &maker in path.makers.entry(variable).or_insert(vec![to]).iter().filter(|&&maker| maker != to)
            {
                match self.links[first..].iter_mut().find(|link| link.from == Some(maker)) {
                    Some(link) => link.variables.push(variable),
                    None => self.links.push(Link { from: Some(maker), to, variables: vec![variable] }),
                }
            }
        }
        if follows_all {
            for earlier in path.start..to {
                if !self.links.iter().any(|link| link.from == Some(earlier)) {
                    self.links.push(Link { from: Some(earlier), to, variables: Vec::new() });
                }
            }
        }
        if !self.links[first..].iter().any(|link| link.from >= path.gate) {
            self.links.push(Link { from: path.gate, to, variables: Vec::new() });
        }
    }

    /// Shows where a recursive call gets an argument that the head mentions too, but only as a result.
    pub fn link_carried(&mut self, call: usize, position: usize) {
        let Some(argument) = arguments(self.nodes[call].goal).nth(position) else { return };
        let mentions =
            |node: &Node| node.own.is_some_and(|own| arguments(own).any(|other| other == argument));
        let maker = self.nodes[..call].iter().position(mentions).filter(|_| argument.is_variable());
        if maker.is_some() && !self.links.iter().any(|link| link.to == call && link.from == maker) {
            self.links.retain(|link| link.to != call || !link.variables.is_empty() || link.from > maker);
            self.links.push(Link { from: maker, to: call, variables: vec![argument] });
        }
    }

    pub fn is_slow(&self, node: usize) -> bool {
        matches!(self.nodes[node].class, Class::Call | Class::Group)
    }

    /// The links that bring variables to a node, or into a group from before it.
    pub fn inputs(&self, node: usize) -> impl Iterator<Item = (usize, &[Cell])> {
        let inside = node..self.nodes[node].end;
        self.links.iter().filter_map(move |link| {
            let from = link.from.filter(|&from| from < node && inside.contains(&link.to))?;
            (!link.variables.is_empty()).then_some((from, &link.variables[..]))
        })
    }

    /// `the cut on line 7`, or `the cut (goal 3)` if lines are not known.
    pub fn cut(&self, node: usize) -> String {
        let Node { text, line, .. } = &self.nodes[node];
        let name = if text == "!" { "the cut".into() } else { format!("the {text}") };
        line.map_or(format!("{name} (goal {})", node + 1), |line| format!("{name} on line {line}"))
    }
}
