//! The places between calls at which woken goals and cleanup handlers get their turn.

use super::generate::Generator;
use super::rule::{Action, Goal, StepIndex, Term, Test, Variable};
use crate::code::{Instruction, SideExit, Source};
use crate::database::MAX_ARITY;
use crate::stable::Stable;

impl Generator<'_> {
    /// `None` if more variables are live than a call can pass. What is due then waits for a call.
    fn side_exit(&mut self, start: StepIndex) -> Option<Stable<SideExit>> {
        let made: Vec<Variable> =
            self.live_at(start).iter().filter(|&variable| !self.is_new(variable)).collect();
        (made.len() <= MAX_ARITY).then_some(())?;
        let mut source = |variable| match self.register_of(variable) {
            _ if self.places.saved.contains(variable) => Source::Slot(self.slot(variable)),
            Some(register) => Source::Register(register),
            None => Source::CutBarrier,
        };
        let parameters = made.into_iter().map(|variable| (variable, source(variable))).collect();
        Some(self.assembler.block.keep_exit(SideExit {
            rule: self.rule.clone(),
            start,
            end: self.end,
            parameters,
            has_environment: self.places.has_environment,
            rest: Default::default(),
        }))
    }

    /// Before a step: runs the goals that bindings since the last look have woken, and leaves a test
    /// that would bind an attributed variable to its general form.
    pub fn look_for_woken_goals(&mut self, index: StepIndex) {
        let rule = self.rule;
        let step = &rule.steps[index];
        if step.follows_waking
            && !matches!(step.action, Action::Goal(Goal::Call(..), _))
            && !std::mem::replace(&mut self.places.has_woken_nothing, true)
            && let Some(exit) = self.side_exit(index)
        {
            self.emit(Instruction::Wake { exit });
        }
        let Some(general) = step.general else { return };
        let unified = match &step.action {
            Action::Goal(Goal::Inline(_, terms), _) => &terms[..],
            Action::Branch { tests, .. } if let Some(Test::Unify(term, _)) = tests.last() => {
                std::slice::from_ref(term)
            }
            _ => &[],
        };
        for term in unified {
            if let Term::Variable(variable) = *term
                && !self.is_new(variable)
                && let from = self.fetch(variable)
                && let Some(exit) = self.side_exit(general)
            {
                self.emit(Instruction::IfAttributed { from, exit });
            }
        }
    }

    /// After a cut that may remove the choice point of a cleanup handler.
    pub fn after_cut(&mut self, next: StepIndex) {
        let exit = self.side_exit(next);
        self.emit(Instruction::AfterCut { exit });
    }
}
