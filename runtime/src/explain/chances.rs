//! What the plans of a clause's call sites allow. The conditions follow those of
//! `parallel/heartbeat.rs` and `parallel/streams.rs`, which also look at the values of variables.

use super::compiled::Compiled;
use super::outline::Outline;
use crate::compile::{Action, StepIndex};
use crate::parallel::Plan;
use crate::term::Cell;

/// What a heartbeat can do with a later goal while an earlier one runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Chance {
    Ready,
    Stream(Cell),
    Guess(Cell),
    Unready,
}

pub struct Pair {
    pub running: usize,
    pub later: usize,
    pub chance: Chance,
}

struct Survey<'a> {
    compiled: &'a Compiled<'a>,
    outline: &'a Outline<'a>,
    pairs: Vec<Pair>,
}

/// Every slow goal that is in the plan of an earlier one.
pub fn pairs(compiled: &Compiled, outline: &Outline) -> Vec<Pair> {
    let mut survey = Survey { compiled, outline, pairs: Vec::new() };
    survey.read_plans();
    survey.pairs
}

impl Survey<'_> {
    fn read_plans(&mut self) {
        for step in (0..self.compiled.rule.steps.len()).rev() {
            if let Some(&running) = self.outline.node_of_step.get(&step)
                && self.outline.is_slow(running)
                && self.compiled.callee(step).is_some()
                && let Some(plan) = self.compiled.plan_at(step)
            {
                self.read_plan(plan, step, running);
            }
        }
    }

    fn read_plan(&mut self, plan: &Plan, mut step: StepIndex, running: usize) {
        let steps = &self.compiled.rule.steps;
        for (index, literal) in plan.literals.iter().enumerate() {
            // A literal's last goal is the one that those before it feed.
            let mut node = None;
            for _ in &literal.sources {
                while let Action::Join { next, .. } = steps[step].action {
                    step = next;
                }
                node = self.outline.node_of_step.get(&step).copied();
                step = steps[step].literal.as_ref().map_or(step, |literal| literal.end);
            }
            if let Some(later) =
                node.filter(|&later| later > running && literal.is_heavy && self.outline.is_slow(later))
            {
                self.pairs.push(Pair { running, later, chance: self.chance(plan, index, running, later) });
            }
        }
    }

    fn chance(&self, plan: &Plan, index: usize, running: usize, later: usize) -> Chance {
        if plan.graph.generators(index).is_empty() {
            return Chance::Ready;
        }
        let (engine, producer) = (self.compiled.engine, &self.outline.nodes[running]);
        let shared = self.outline.inputs(later).filter(|input| input.0 == running).flat_map(|input| input.1);
        let shared: Vec<Cell> = shared.copied().collect();
        let is_streaming = |pair: &Pair| pair.running == running && matches!(pair.chance, Chance::Stream(_));
        let may_read = plan.within_reach_of_stream(engine, 0).any(|reader| reader == index)
            && !self.pairs.iter().any(is_streaming);
        let grows = |&&variable: &&Cell| may_read && engine.grows(producer.goal, variable, producer.module);
        if let Some(&variable) = shared.iter().find(grows) {
            return Chance::Stream(variable);
        }
        let parameters = plan.literals[index].parameters.iter();
        let fed = parameters
            .clone()
            .filter(|&&variable| plan.generator(variable).is_some_and(|maker| maker < index));
        let has_input = parameters.clone().any(|&variable| plan.generator(variable).is_none());
        match shared[..] {
            [hole]
                if fed.count() == 1
                    && has_input
                    && engine.leaves_open(producer.goal, hole, producer.module) =>
            {
                Chance::Guess(hole)
            }
            _ => Chance::Unready,
        }
    }
}
