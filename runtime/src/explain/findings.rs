//! From what a clause allows to sentences.

use super::chances::{Chance, Pair, pairs};
use super::compiled::Compiled;
use super::effects::{Effect, effect_of};
use super::loops::Loop;
use super::outline::{Class, MOST_GOALS, Outline};
use super::source::Sources;
use super::usage::goals_in;
use super::words::{goals, listed, sentence};
use super::{ClauseGraph, Edge, Finding, Goal, Name, Verdict};
use crate::compile::arguments;
use crate::term::{Atom, Cell};

const AHEAD: &str = "another worker can work out its answers for later turns";

struct Study<'a> {
    compiled: &'a Compiled<'a>,
    outline: Outline<'a>,
    pairs: Vec<Pair>,
    effects: Vec<Option<Effect>>,
    verdicts: Vec<Option<Verdict>>,
    findings: Vec<Finding>,
}

pub fn explain_clause<'a>(
    compiled: &'a Compiled<'a>,
    number: usize,
    sources: &mut Sources<'_>,
) -> ClauseGraph {
    let (engine, rule) = (compiled.engine, &compiled.rule);
    let outline = Outline::new(compiled, sources.written(&rule.clause, rule.module));
    let nodes = outline.nodes.iter();
    let effects = nodes.clone().map(|node| effect_of(engine, rule, node, sources)).collect();
    let verdicts = nodes.map(|node| (node.class == Class::Call).then_some(Verdict::Sequential)).collect();
    let mut study = Study { compiled, outline, pairs: Vec::new(), effects, verdicts, findings: Vec::new() };
    study.pairs = pairs(compiled, &study.outline);
    let looping = study.tell_of_loop();
    for node in (0..study.outline.nodes.len()).filter(|node| !looping.contains(node)) {
        study.tell_of_goal(node);
    }
    study.tell_of_quick_goals();
    study.tell_of_effects();
    study.findings.sort_by_key(|finding| finding.verdict);
    study.into_graph(number, sources.place(&rule.clause))
}

impl Study<'_> {
    fn say(&mut self, verdict: Verdict, text: String) {
        self.findings.push(Finding { verdict, text: sentence(text) });
    }

    fn mark(&mut self, node: usize, verdict: Verdict) {
        self.verdicts[node] = Some(self.verdicts[node].map_or(verdict, |known| known.min(verdict)));
    }

    fn names(&self, variables: &[Cell]) -> Vec<String> {
        variables.iter().map(|&variable| self.outline.written.name(variable)).collect()
    }

    /// Returns the recursive calls, if they need no more words.
    fn tell_of_loop(&mut self) -> Vec<usize> {
        let Some(shape) = self.compiled.shape_of_loop() else { return Vec::new() };
        let steps = self.compiled.recursive_calls();
        let calls: Vec<usize> =
            steps.iter().filter_map(|step| self.outline.node_of_step.get(step).copied()).collect();
        if let Loop::Carried(position) = shape {
            calls.iter().for_each(|&call| self.outline.link_carried(call, position));
        }
        let head = self.compiled.head_and_body().0;
        let argument = |position: usize| {
            let text = self.outline.written.text(head.raw_argument(position).follow());
            format!("argument {} ({text})", position + 1)
        };
        let has_effect = (0..self.effects.len()).any(|node| {
            !calls.contains(&node) && self.effects[node].as_ref().is_some_and(|effect| !effect.is_doubtful)
        });
        let verdict = match shape {
            Loop::Split { .. } if has_effect => Verdict::Waits,
            Loop::Split { .. } | Loop::Unwinds => Verdict::Loop,
            Loop::Carried(_) | Loop::CarriedBack | Loop::Unpredictable => Verdict::Waits,
            Loop::TooLight => Verdict::Sequential,
        };
        let text = match shape {
            Loop::Split { .. } if has_effect => format!(
                "the turns of this loop have an effect, so a later turn runs early only as far as that. If \
                 a turn has a costly call with no effect, {AHEAD}"
            ),
            Loop::Split { driver, is_list } => format!(
                "this loop over the {} in {} is split: another worker takes half of the turns that remain",
                if is_list { "list" } else { "counter" },
                argument(driver)
            ),
            Loop::Carried(position) => format!(
                "each turn needs {} from the turn before, so the loop is not split. If a turn has a costly \
                 call that does not depend on it, {AHEAD}",
                argument(position)
            ),
            Loop::Unwinds => String::from(
                "this recursion works on the way back: once it is deep, another worker takes the older \
                 half of the waiting calls",
            ),
            Loop::CarriedBack => format!(
                "this recursion works on the way back, where each turn needs the result of the one before. \
                 If a turn has a costly call that does not depend on it, {AHEAD}"
            ),
            Loop::TooLight => String::from(
                "this loop is not split: a turn calls only built-ins, so it is cheaper to run than to hand \
                 over",
            ),
            Loop::Unpredictable => String::from(
                "this loop is not split: no argument steps through a list or counts by a constant, in the \
                 same way on every path",
            ),
        };
        self.say(verdict, text);
        calls.iter().for_each(|&call| self.mark(call, verdict));
        if matches!(shape, Loop::Split { .. } | Loop::Carried(_)) { calls } else { Vec::new() }
    }

    fn tell_of_goal(&mut self, node: usize) {
        if !self.outline.is_slow(node) {
            return;
        }
        self.tell_of_callee(node);
        let pairs = self.pairs.iter().filter(|pair| pair.later == node);
        let mut beside: Vec<usize> =
            pairs.clone().filter(|pair| pair.chance == Chance::Ready).map(|pair| pair.running).collect();
        beside.sort_unstable();
        beside.dedup();
        let previous = self.outline.nodes[node].previous_call;
        let inside_previous = previous.map_or(0..0, |previous| previous..self.outline.nodes[previous].end);
        let stream = pairs.clone().rfind(|pair| matches!(pair.chance, Chance::Stream(_)));
        let last = stream.or_else(|| pairs.clone().rfind(|pair| inside_previous.contains(&pair.running)));
        let last = last.map(|pair| (pair.running, pair.chance));
        if !beside.is_empty() {
            self.tell_of_parallel(node, &beside);
        }
        let (this, maker) = (node + 1, last.map_or(0, |last| last.0 + 1));
        let (verdict, text) = match last.map(|last| last.1).zip(previous) {
            Some((Chance::Ready, _)) => return,
            Some((Chance::Stream(variable), _)) => {
                self.mark(maker - 1, Verdict::Stream);
                let name = self.outline.written.name(variable);
                (
                    Verdict::Stream,
                    format!("goal {this} can consume {name} while goal {maker} is still producing it"),
                )
            }
            Some((Chance::Guess(variable), _)) => {
                self.mark(maker - 1, Verdict::Guess);
                let name = self.outline.written.name(variable);
                let guess = format!("on the guess that goal {maker} leaves {name} unbound");
                let text = format!(
                    "goal {this} can start beside goal {maker}, {guess}, as it would the tail of a difference list"
                );
                (Verdict::Guess, text)
            }
            Some((Chance::Unready, previous)) => (Verdict::Waits, self.needs(node, previous)),
            None => match previous {
                Some(previous) if beside.is_empty() => (Verdict::Waits, self.barrier(node, previous)),
                _ => return,
            },
        };
        self.mark(node, verdict);
        self.say(verdict, text);
    }

    fn tell_of_callee(&mut self, node: usize) {
        let (engine, goal) = (self.compiled.engine, &self.outline.nodes[node]);
        let callee = goal.goal.functor().and_then(|functor| engine.definition(goal.module, functor));
        let Some(callee) = callee.filter(|&callee| callee != self.compiled.predicate) else { return };
        let (loops, name) = (engine.loops_of(callee), Name::of(callee).shown(engine));
        let has_effect = self.effects[node].as_ref().is_some_and(|effect| !effect.is_doubtful);
        if !has_effect && loops.iter().any(|shape| matches!(shape, Loop::Split { .. } | Loop::Unwinds)) {
            self.say(
                Verdict::Loop,
                format!("goal {} calls {name}, a loop that is split among workers", node + 1),
            );
            self.mark(node, Verdict::Loop);
        } else if !callee.module.is_user()
            && !callee.meta_arguments().is_empty()
            && loops.iter().any(|shape| matches!(shape, Loop::Split { .. } | Loop::Carried(_)))
        {
            let text = format!(
                "goal {} calls {name}, whose turns keep their order. If a turn has a costly call that depends \
                 on no earlier turn, {AHEAD}",
                node + 1
            );
            self.say(Verdict::Waits, text);
        }
    }

    /// The variable that the goal just before would stream to this one, were it unbound at the call.
    fn output_through_head(&self, node: usize, beside: &[usize], shared: &[Cell]) -> Option<Cell> {
        let producer = &self.outline.nodes[*beside.last().filter(|&&last| last + 1 == node)?];
        let output = arguments(producer.goal).next_back().filter(|output| shared.contains(output))?;
        self.compiled.engine.grows(producer.goal, output, producer.module).then_some(output)
    }

    fn tell_of_parallel(&mut self, node: usize, beside: &[usize]) {
        let nodes = &self.outline.nodes;
        let mut shared = nodes[node].open_variables.clone();
        shared.retain(|variable| beside.iter().any(|&other| nodes[other].open_variables.contains(variable)));
        let proviso = match shared.len() {
            0 => String::new(),
            1 => format!(", if {} is bound by then", listed(&self.names(&shared))),
            _ => format!(", if {} are bound by then", listed(&self.names(&shared))),
        };
        let has_effect = self.effects[node].as_ref().is_some_and(|effect| !effect.is_doubtful);
        let extent = if has_effect { ", but only as far as its first effect" } else { "" };
        self.say(
            Verdict::Parallel,
            format!("goal {} can run beside {}{proviso}{extent}", node + 1, goals(beside)),
        );
        if let Some(output) = self.output_through_head(node, beside, &shared) {
            let name = self.outline.written.name(output);
            let text = format!(
                "if {name} is unbound, goal {} can consume it while goal {node} produces it",
                node + 1
            );
            self.say(Verdict::Stream, text);
        }
        beside.iter().chain([&node]).for_each(|&node| self.mark(node, Verdict::Parallel));
    }

    /// Whether a goal is, or takes a variable that comes from, a goal no earlier than `from` that may be slow.
    fn stems_from_call(&self, node: usize, from: usize) -> bool {
        let mut stems = vec![false; node + 1];
        for index in from..=node {
            stems[index] = index < node && self.outline.is_slow(index)
                || self.outline.inputs(index).any(|input| stems[input.0]);
        }
        stems[node]
    }

    fn needs(&self, node: usize, previous: usize) -> String {
        let inputs =
            self.outline.inputs(node).filter(|input| input.0 >= previous || self.outline.is_slow(input.0));
        let mut parts: Vec<String> = inputs
            .map(|(from, variables)| format!("{} from goal {}", self.names(variables).join(", "), from + 1))
            .collect();
        parts.dedup();
        let text = format!("goal {} needs {}", node + 1, listed(&parts));
        match (parts.is_empty(), self.stems_from_call(node, previous)) {
            (true, _) => format!("goal {} needs what goal {} makes", node + 1, previous + 1),
            (_, true) => text,
            _ => format!(
                "{text}, and a quick goal waits its turn: here, until goal {} has an answer",
                previous + 1
            ),
        }
    }

    /// Why no plan of the previous call reaches this goal.
    fn barrier(&self, node: usize, previous: usize) -> String {
        let nodes = &self.outline.nodes;
        let cuts = |goal: Cell| goals_in(goal).any(|part| part == Atom::CUT.cell());
        let (this, that) = (node + 1, previous + 1);
        match (previous..=node)
            .rfind(|&index| nodes[index].class == Class::Cut || index > previous && cuts(nodes[index].goal))
        {
            Some(cut) if nodes[cut].class == Class::Cut => {
                format!(
                    "goal {this} cannot start before {}, which waits for goal {that}",
                    self.outline.cut(cut)
                )
            }
            Some(cut) => format!("goal {this} waits for goal {that}, because goal {} holds a cut", cut + 1),
            None if nodes[previous].end > node => format!("goal {this} waits for its condition, goal {that}"),
            None => format!("goal {this} waits until goal {that} has committed to its outcome"),
        }
    }

    fn tell_of_quick_goals(&mut self) {
        let of_class = |class| -> Vec<usize> {
            (0..self.outline.nodes.len()).filter(|&node| self.outline.nodes[node].class == class).collect()
        };
        let (calls, lookups) = (of_class(Class::Call), of_class(Class::Lookup));
        if lookups.len() > 1 || !lookups.is_empty() && calls.len() < 2 {
            let verb = if lookups.len() == 1 { "looks" } else { "look" };
            self.say(
                Verdict::Sequential,
                format!("{} only {verb} up facts, which is too quick to hand over", goals(&lookups)),
            );
        }
        if self.findings.is_empty() {
            let text = match calls[..] {
                [] => "it calls only built-ins, which are too quick to hand over".into(),
                [_] => format!("only {} can take long, so there is nothing to run beside it", goals(&calls)),
                _ => format!("{} are in different branches, so they never run together", goals(&calls)),
            };
            self.say(Verdict::Sequential, text);
        }
    }

    fn tell_of_effects(&mut self) {
        let mut told = Vec::<(String, bool, Vec<usize>)>::new();
        for (node, effect) in std::mem::take(&mut self.effects).into_iter().enumerate() {
            let Some(Effect { text, is_doubtful }) = effect else { continue };
            if !is_doubtful {
                self.mark(node, Verdict::Effect);
            }
            match told.iter_mut().find(|known| known.0 == text) {
                Some(known) => known.2.push(node),
                None => told.push((text, is_doubtful, vec![node])),
            }
        }
        for (text, is_doubtful, nodes) in told {
            let (goals, has_one) = (goals(&nodes), nodes.len() == 1);
            let outcome = match (is_doubtful, has_one) {
                (true, _) => format!("{goals} may have an effect"),
                (_, true) => format!("the effect of {goals} waits its turn"),
                _ => format!("the effects of {goals} wait their turn"),
            };
            self.say(Verdict::Effect, format!("{outcome}: {text}"));
        }
        if self.outline.is_cut_short {
            self.say(Verdict::Sequential, format!("only the first {MOST_GOALS} goals are shown"));
        }
    }

    fn into_graph(self, number: usize, place: Option<(String, u32)>) -> ClauseGraph {
        let edges = self.outline.links.iter().map(|link| {
            let pair =
                self.pairs.iter().find(|pair| (Some(pair.running), pair.later) == (link.from, link.to));
            let verdict = match (pair.map(|pair| pair.chance), self.verdicts[link.to]) {
                _ if link.variables.is_empty() => Verdict::Sequential,
                (Some(Chance::Stream(_)), Some(verdict)) if verdict <= Verdict::Stream => Verdict::Stream,
                (Some(Chance::Guess(_)), Some(verdict)) if verdict <= Verdict::Guess => Verdict::Guess,
                _ => Verdict::Waits,
            };
            Edge { from: link.from, to: link.to, variables: self.names(&link.variables), verdict }
        });
        let (edges, head) = (edges.collect(), self.outline.written.text(self.compiled.head_and_body().0));
        let goals = self.outline.nodes.into_iter().zip(self.verdicts).map(|(node, verdict)| Goal {
            text: node.text,
            line: node.line,
            depth: node.depth,
            branch: node.branch,
            verdict,
        });
        ClauseGraph { number, place, head, goals: goals.collect(), edges, findings: self.findings }
    }
}
