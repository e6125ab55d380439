//! Calls: getting the arguments into their registers, and describing the continuation.

use super::generate::Generator;
use super::rule::{Action, Goal, StepIndex, Term};
use crate::builtins::{Builtin, EFFECT};
use crate::code::{Instruction, Register, Site};
use crate::database::Predicate;
use crate::speculation::Sequel;
use crate::stable::Stable;

/// An environment larger than this could overshoot the slack between safepoints.
const LARGE_ENVIRONMENT: usize = 256;

impl Generator<'_> {
    /// `steps` is this call's step and the next; without them it is a last call.
    pub fn call(
        &mut self,
        predicate: Stable<Predicate>,
        terms: &[Term],
        steps: Option<(StepIndex, StepIndex)>,
    ) -> Option<StepIndex> {
        let Some((call, next)) = steps.filter(|&(_, next)| !self.is_exit(next)) else {
            self.pass(terms, &|_| false);
            self.milestone(predicate);
            let has_environment = self.places.has_environment;
            self.emit(if has_environment {
                Instruction::DeallocateExecute { predicate }
            } else {
                Instruction::Execute { predicate }
            });
            return None;
        };
        let live = self.live_at(next);
        self.save_all(&live);
        self.pass(terms, &|variable| live.contains(variable));
        self.milestone(predicate);
        if self.slots.len() > LARGE_ENVIRONMENT {
            self.emit(Instruction::RequestSafepoint);
        }
        self.places = self.places_in_environment(&live);
        let (variables, slots) = self.saved_slots();
        // System code counts on its own choice points being the newest, which a frame would upset.
        let site = if !self.rule.module.is_system() {
            Site::resumable(slots, variables, self.rule.clone(), call, self.end)
        } else {
            let sequel = Sequel::of(self.rule, (next, self.end), |_| EFFECT);
            Box::new(Site { sequel, ..*Site::plain(slots) })
        };
        let site = self.assembler.block.keep_site(site);
        self.emit(Instruction::Call { predicate });
        self.emit(Instruction::Site(site));
        if self.may_return_without_calling(next) {
            self.emit(Instruction::CheckHeap);
        }
        Some(next)
    }

    fn milestone(&mut self, predicate: Stable<Predicate>) {
        if let Some(recurrence) =
            self.rule.recurrence.as_ref().filter(|recurrence| recurrence.predicate == predicate)
        {
            self.emit(Instruction::Milestone { from: recurrence.driver as Register });
        }
    }

    /// Whether some path from here builds a term and then returns. Arithmetic is left out: its few
    /// cells for each environment are within what the stack has already been allowed.
    fn may_return_without_calling(&self, start: StepIndex) -> bool {
        const BUDGET: usize = 64;
        let mut pending = vec![(start, false)];
        for _ in 0..BUDGET {
            let Some((step, builds)) = pending.pop() else { return false };
            match &self.rule.steps[step].action {
                _ if self.is_exit(step) && builds => return true,
                Action::Goal(Goal::Call(..), _) | Action::Exit | Action::Fail | Action::Detour(_) => {}
                Action::Goal(Goal::Unify(left, right), next) => {
                    let is_built = |term| matches!(term, &Term::Compound(..) | &Term::Template(_));
                    pending.push((*next, builds || is_built(left) || is_built(right)));
                }
                Action::Goal(_, next) | Action::Join { next, .. } => pending.push((*next, builds)),
                Action::Branch { then: first, otherwise: second, .. } | Action::Either { first, second } => {
                    pending.extend([(*first, builds), (*second, builds)]);
                }
            }
        }
        true
    }

    /// Puts each term in its argument register, in an order that overwrites nothing still needed.
    fn pass(&mut self, terms: &[Term], must_save: &dyn Fn(usize) -> bool) {
        self.upcoming = None;
        let mut pending: Vec<(Register, &Term)> = (0..).zip(terms).collect();
        let mut uses = rustc_hash::FxHashMap::default();
        terms
            .iter()
            .for_each(|term| term.for_each_variable(&mut |variable| *uses.entry(variable).or_insert(0) += 1));
        while !pending.is_empty() {
            self.keep_only(|variable| uses.get(&variable).is_some_and(|&count| count > 0));
            let is_ready = |&(target, term): &(Register, &Term)| {
                let is_already_there =
                    matches!(*term, Term::Variable(variable) if self.register_of(variable) == Some(target));
                let mut occupants = self.places.registers.iter().filter(|place| place.1 == target);
                is_already_there || occupants.all(|place| uses[&place.0] == term.occurrences(place.0))
            };
            let Some(position) = pending.iter().position(is_ready) else {
                self.vacate(pending[0].0);
                continue;
            };
            let (target, term) = pending.remove(position);
            self.build_into(term, target);
            self.export();
            term.for_each_variable(&mut |variable| {
                *uses.entry(variable).or_default() -= 1;
                if must_save(variable) {
                    self.save(variable);
                }
            });
        }
    }

    fn vacate(&mut self, from: Register) {
        let to = self.temporary();
        self.release(to);
        self.emit(Instruction::Move { to, from });
        self.places.registers.iter_mut().filter(|place| place.1 == from).for_each(|place| place.1 = to);
    }

    pub fn inline(&mut self, builtin: Stable<Builtin>, terms: &[Term]) {
        let mut arguments = [0; 3];
        if let ("functor", [term, name, arity]) = (builtin.name, terms)
            && self.as_new_variable(term).is_none()
            && let from = self.operand(term)
            && let (Some(name), Some(arity)) = (self.as_new_variable(name), self.as_new_variable(arity))
            && name != arity
        {
            let (name, arity, otherwise) =
                (self.assign(name), self.assign(arity), self.assembler.new_label());
            self.emit(Instruction::Functor { name, arity, from, otherwise: otherwise.0 });
            let general = vec![
                Instruction::PutVariable { to: name },
                Instruction::PutVariable { to: arity },
                Instruction::Inline { arguments: [from, name, arity], builtin },
                Instruction::Jump { offset: self.assembler.here().0 },
            ];
            return self.asides.push((otherwise, general));
        }
        for (argument, term) in arguments.iter_mut().zip(terms) {
            *argument = self.operand(term);
        }
        self.emit(Instruction::Inline { arguments, builtin });
    }
}
