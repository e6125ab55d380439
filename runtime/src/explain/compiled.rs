//! One clause compiled as for a run, but never installed.

use crate::code::{Block, Instruction, Resumption};
use crate::compile::{Action, Goal, Rule, StepIndex, TooLarge, compile_predicate, lower_clause};
use crate::database::{Clause, Predicate, Target};
use crate::engine::Engine;
use crate::parallel::Plan;
use crate::stable::Stable;
use crate::term::Cell;
use std::sync::Arc;

pub struct Compiled<'a> {
    pub engine: &'a Engine,
    pub predicate: Stable<Predicate>,
    pub rule: Rule,
    block: Block,
}

impl<'a> Compiled<'a> {
    pub fn new(
        engine: &'a Engine,
        predicate: Stable<Predicate>,
        clause: &Arc<Clause>,
    ) -> Result<Self, TooLarge> {
        let (module, arity) = (predicate.module, predicate.functor.arity());
        let block = compile_predicate(
            engine,
            module,
            arity,
            vec![clause.clone()],
            crate::compile::Selection::Thrifty,
        )?;
        Ok(Compiled { engine, predicate, rule: lower_clause(engine, module, clause.clone())?, block })
    }

    pub fn head_and_body(&self) -> (Cell, Cell) {
        self.rule.clause.head_and_body(self.rule.clause.record.root(), Cell::follow)
    }

    /// The plan that a heartbeat would find while the call at this step runs.
    pub fn plan_at(&self, step: StepIndex) -> Option<&Plan> {
        let is_there = |resumption: &Resumption| resumption.call == step;
        self.block.instructions.iter().find_map(|instruction| match instruction {
            Instruction::Site(site) if site.resumption.as_deref().is_some_and(is_there) => {
                site.plan(self.engine).map(|(plan, _)| plan)
            }
            _ => None,
        })
    }

    /// The entry that a step calls, unless it is a built-in written in Rust.
    pub fn callee(&self, step: StepIndex) -> Option<Stable<Predicate>> {
        let Action::Goal(Goal::Call(callee, _), _) = self.rule.steps[step].action else { return None };
        let is_builtin =
            matches!(self.engine.resolve(callee.module, callee.functor), Some(Target::Builtin(_)));
        (!is_builtin).then_some(callee)
    }

    /// The steps that call the clause's own predicate.
    pub fn recursive_calls(&self) -> Vec<StepIndex> {
        (0..self.rule.steps.len()).filter(|&step| self.callee(step) == Some(self.predicate)).collect()
    }

    pub fn source(&self, step: StepIndex) -> Option<Cell> {
        self.rule.steps[step].literal.as_ref().map(|literal| literal.source)
    }
}
