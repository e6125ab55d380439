//! What each instruction means for the tracker. The tracked interpreter calls this before every
//! instruction and at every failure; it is otherwise the same as the plain one.

use super::tracker::Tracker;
use crate::builtins::{Builtin, Role};
use crate::code::{Code, Instruction, Offset, Register};
use crate::machine::{Environment, Machine};
use crate::parallel::Activation;
use crate::speculation::Licence;
use crate::term::{Address, Cell};
use andiron_dataflow::Traits;

/// Subterms searched for unbound variables, and callers searched for a goal known to be pure.
const SUBTERMS_SEEN: usize = 128;
const CALLERS_SEEN: usize = 24;

/// What trying a stored clause costs, in calls of compiled code.
const STORED_CLAUSE_CALLS: f64 = 5.0;

/// What is left over from the previous instruction.
#[derive(Default)]
pub struct Watch {
    /// What it read lives on in registers, or chose a path. Otherwise only its bindings show it.
    pub(super) keeps_reads: bool,
    may_return: bool,
    must_end: bool,
    pub licence: Licence,
    /// Backtracking past the tracked choice points may enter a `catch/3` again.
    pub may_reenter_catch: bool,
    pub failures: u64,
}

impl Machine {
    /// Returns false if tracking must end before this instruction, which has an effect.
    #[inline(always)]
    pub(crate) fn observe_instruction(
        &mut self,
        program: Code,
        environment: Environment,
        heap: Address,
    ) -> bool {
        let Some(mut tracker) = self.tracker.take() else { return false };
        let may_go_on =
            !tracker.watch.must_end && self.observe_with(&mut tracker, program, environment, heap);
        self.tracker = Some(tracker);
        may_go_on
    }

    #[inline(always)]
    fn observe_with(
        &self,
        tracker: &mut Tracker,
        program: Code,
        environment: Environment,
        heap: Address,
    ) -> bool {
        use Instruction as I;
        tracker.catch_up(self.choice, heap);
        if tracker.has_read.get() {
            // `Fail` is reached by a test that failed, whose reads are the cause.
            tracker.settle_reads(matches!(program.instruction(), I::Fail));
        }
        if std::mem::take(&mut tracker.watch.may_return)
            && program == self.continuation
            && !tracker.leave_clause()
        {
            tracker.is_pure =
                self.is_inside_pure_goal(tracker, Activation { environment, continuation: program }, true);
        }

        let has_else = |otherwise: Offset| !matches!(program.jump(otherwise).instruction(), I::Fail);
        let (mut keeps_reads, mut is_decision) = (true, false);
        match *program.instruction() {
            I::Call { predicate } | I::Execute { predicate } | I::DeallocateExecute { predicate } => {
                let is_last = !matches!(program.instruction(), I::Call { .. });
                if !is_last {
                    tracker.call(false);
                }
                tracker.estimate.count(1.0);
                tracker.history.turn(heap, tracker.causes);
                tracker.is_pure = tracker.is_pure
                    || tracker.watch.licence.allows(self.engine.traits_of_entry(predicate))
                    || !is_last
                        && tracker.watch.licence.allows(self.engine.traits_of_site(program.jump(2).site()));
            }
            I::BeginScope { site } => {
                tracker.call(true);
                tracker.is_pure =
                    tracker.is_pure || tracker.watch.licence.allows(self.engine.traits_of_site(&site));
            }
            I::EndScope => tracker.end_scope(),
            I::Proceed | I::DeallocateProceed => tracker.watch.may_return = true,
            I::Trust { .. } | I::TrustElse => tracker.trust(self.choice),
            I::Redo { .. } => {
                // The instruction does nothing yet if the fuel is out.
                if self.fuel.get() > 0 {
                    tracker.trust(self.choice);
                    tracker.estimate.count(STORED_CLAUSE_CALLS);
                }
                tracker.watch.may_return = true;
            }
            I::Native { builtin } if builtin.is_effect() => return false,
            I::Native { builtin } => {
                self.observe_builtin(tracker, &builtin, 0..builtin.arity as Register);
                (tracker.watch.may_return, is_decision) = (true, true);
            }
            I::Inline { builtin, arguments } => {
                self.observe_builtin(tracker, &builtin, arguments.into_iter().take(builtin.arity));
                keeps_reads = builtin.name.starts_with('$');
            }
            I::Clauses { .. } => {
                tracker.estimate.count(STORED_CLAUSE_CALLS);
                (tracker.watch.may_return, is_decision) = (true, true);
            }
            I::MetaCall { .. }
            | I::SwitchList { .. }
            | I::Switch { .. }
            | I::Guard { .. }
            | I::GuardConstant { .. } => is_decision = true,
            I::NoSkipping | I::SoftCut { .. } => tracker.forget(self.choice),
            I::GetConstant { .. } | I::GetValue { .. } | I::UnifyValue { .. } | I::UnifyConstant { .. } => {
                keeps_reads = false
            }
            I::Compare { otherwise, .. } | I::CompareConstant { otherwise, .. } => {
                is_decision = has_else(otherwise);
                keeps_reads = is_decision;
            }
            I::TestOrder { left, right, otherwise, .. } | I::TestIdentical { left, right, otherwise, .. } => {
                self.read_unbound(tracker, self.register(left));
                self.read_unbound(tracker, self.register(right));
                is_decision = has_else(otherwise);
                keeps_reads = is_decision;
            }
            I::TestConstant { from, otherwise, .. }
            | I::TestType { from, otherwise, .. }
            | I::TestUnify { from, otherwise, .. } => {
                let term = self.resolve_with(tracker, self.register(from));
                if term.is_variable() {
                    tracker.read(tracker.why_unbound(term.address()));
                }
                is_decision = has_else(otherwise);
                keeps_reads = is_decision;
            }
            _ => {}
        }
        tracker.watch.keeps_reads = keeps_reads;
        if !tracker.is_pure && (is_decision || tracker.watch.licence.minds_errors()) {
            // Other choices might lead down a path with an effect.
            tracker.forget(self.choice);
        }
        true
    }

    /// Follows references in the heap and through tracked bindings, but not into an owner's heap.
    #[inline]
    pub(crate) fn resolve_tracked(&self, tracker: &Tracker, mut term: Cell) -> Cell {
        while term.is_variable() {
            match tracker.follow(term) {
                Some(value) => term = value,
                None if !self.owns(term.address()) || term.address().read() == term => break,
                None => term = term.address().read(),
            }
        }
        term
    }

    /// As `resolve`, while the tracker is out of the machine.
    fn resolve_with(&self, tracker: &Tracker, term: Cell) -> Cell {
        self.resolve(self.resolve_tracked(tracker, term))
    }

    /// For a test that would come out otherwise if the term's variables were bound.
    #[inline]
    fn read_unbound(&self, tracker: &Tracker, term: Cell) {
        let term = self.resolve_with(tracker, term);
        if !term.is_atomic() {
            self.read_unbound_within(tracker, term);
        }
    }

    fn read_unbound_within(&self, tracker: &Tracker, term: Cell) {
        let (mut pending, mut oldest, mut budget) =
            (smallvec::SmallVec::<[Cell; 16]>::from_elem(term, 1), Address::HIGHEST, SUBTERMS_SEEN);
        while let Some(term) = pending.pop().map(|term| self.resolve_with(tracker, term)) {
            if term.is_variable() {
                oldest = oldest.min(term.address());
            }
            let Some(rest) = budget.checked_sub(term.arity()) else {
                return tracker.read(tracker.everything());
            };
            budget = rest;
            pending.extend((0..term.arity()).map(|index| term.raw_argument(index)));
        }
        if oldest != Address::HIGHEST {
            tracker.read(tracker.why_unbound(oldest));
        }
    }

    fn observe_builtin(
        &self,
        tracker: &mut Tracker,
        builtin: &Builtin,
        arguments: impl Iterator<Item = Register>,
    ) {
        if builtin.traits.contains(Traits::SENSITIVE) {
            arguments.for_each(|register| self.read_unbound(tracker, self.register(register)));
        }
        match builtin.role {
            Some(Role::Gathers) => {
                tracker.blame_all_since(self.bags.newest_choice().unwrap_or(self.bottom_choice()))
            }
            Some(Role::Catches) => {
                // Callers were found pure on the ground that nothing catches.
                tracker.watch.licence.mind_errors();
                tracker.is_pure = false;
                tracker.forget(self.choice);
            }
            _ => {}
        }
    }

    /// Whether the code that returns to an activation, or the activation's own clause if
    /// `is_running`, lies inside a goal that has no effect down any branch.
    pub(super) fn is_inside_pure_goal(
        &self,
        tracker: &Tracker,
        activation: Activation,
        is_running: bool,
    ) -> bool {
        activation.chain().take(CALLERS_SEEN).enumerate().any(|(index, activation)| {
            let (engine, site) = (&self.engine, activation.site());
            let traits = if index == 0 && is_running {
                engine.traits_around(site)
            } else {
                engine.traits_of_site(site)
            };
            tracker.watch.licence.allows(traits)
        })
    }

    /// Ends tracking at the next instruction, before code whose cuts it cannot follow.
    pub(crate) fn distrust_search(&mut self) {
        if let Some(tracker) = &mut self.tracker {
            tracker.watch.must_end = true;
        }
    }

    /// Cuts back to the newest choice point that could cure the failure.
    #[inline(never)]
    pub(crate) fn observe_failure(&mut self, heap: Address) {
        let Some(mut tracker) = self.tracker.take() else { return };
        tracker.catch_up(self.choice, heap);
        if !self.is_valid(&tracker.watch.licence) {
            self.renew(&mut tracker.watch.licence);
            tracker.forget(self.choice);
        }
        let (target, skipped, is_tracked) = tracker.fail(|choice| self.answers_left(choice));
        if skipped > 0 {
            // A probe may be given up in the middle of a `findall/3`.
            self.bags.unwind_to(target);
            self.note_skipping();
        }
        if !is_tracked {
            if tracker.watch.may_reenter_catch {
                tracker.watch.licence.mind_errors();
            }
            let activation =
                Activation { environment: target.environment(), continuation: target.continuation() };
            tracker.is_pure =
                self.is_inside_pure_goal(&tracker, activation, target.alternative() == target.continuation());
        }
        tracker.watch.may_return = false;
        tracker.watch.failures += 1;
        self.counters.backjumps += u64::from(skipped > 0);
        self.announce_tracked_jump(target.continuation(), skipped);
        self.counters.skipped_choices += skipped as u64;
        self.set_choice(target);
        self.tracker = Some(tracker);
    }
}
