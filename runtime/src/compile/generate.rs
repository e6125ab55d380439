//! Walks a rule's steps, one path at a time, and emits their instructions.

use super::TooLarge;
use super::assembler::{Assembler, Label};
use super::registers::{CROWDED, Places};
use super::rule::{Action, Fragment, Goal, Rule, StepIndex, Term, Variable};
use super::variables::Variables;
use crate::code::{Instruction, Register, Site, Slot};
use crate::engine::{Backtracking, Engine};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// More steps than this without a call could overshoot the slack between safepoints.
const LONG_CLAUSE: usize = 24;

/// A path still to be generated.
struct Path {
    label: Label,
    step: StepIndex,
    places: Places,
    is_alternative: bool,
}

pub struct Generator<'a> {
    pub engine: &'a Engine,
    pub assembler: &'a mut Assembler,
    pub rule: &'a Arc<Rule>,
    pub end: Option<StepIndex>,
    pub places: Places,
    pub temporaries: Vec<Register>,
    pub first_temporary: usize,
    pub slots: FxHashMap<Variable, Slot>,
    /// Where the `Allocate` instructions are, whose size is known last.
    pub allocations: Vec<usize>,
    /// Where to start looking for the next call.
    pub upcoming: Option<StepIndex>,
    /// Rare cases to emit out of line: where they start, and their instructions.
    pub asides: Vec<(Label, Vec<Instruction>)>,
    pub exceeded: Option<TooLarge>,
    /// It is a clause from its start, and no fragment.
    pub is_whole: bool,
    /// Each output still to be made, and the register with the variable that is to be bound to it.
    pub outputs: Vec<(Variable, Register)>,
    paths: Vec<Path>,
    joins: FxHashMap<StepIndex, Label>,
}

/// Returns the position of the clause's first instruction.
pub fn generate_clause(
    engine: &Engine,
    assembler: &mut Assembler,
    rule: &Arc<Rule>,
) -> Result<usize, TooLarge> {
    generate(engine, assembler, &Fragment::new(rule, rule.entry, None, (0..rule.arity).collect()), true)
}

pub fn generate_fragment(
    engine: &Engine,
    assembler: &mut Assembler,
    fragment: &Fragment,
) -> Result<usize, TooLarge> {
    generate(engine, assembler, fragment, false)
}

fn generate(
    engine: &Engine,
    assembler: &mut Assembler,
    fragment: &Fragment,
    is_whole: bool,
) -> Result<usize, TooLarge> {
    let first_temporary = fragment.rule.widest_call.max(fragment.parameters.len());
    if first_temporary > crate::database::MAX_ARITY {
        return Err(TooLarge("max_procedure_arity"));
    }
    let start = assembler.target();
    let registers = fragment.parameters.iter().copied().zip(0..).collect();
    // A call gives woken goals their turn. A shape may be entered after a stored head, with no call.
    let has_woken_nothing = is_whole && !fragment.rule.clause.is_hidden();
    let mut generator = Generator {
        engine,
        assembler,
        rule: &fragment.rule,
        end: fragment.end,
        places: Places { registers, has_barrier: is_whole, has_woken_nothing, ..Places::default() },
        temporaries: Vec::new(),
        first_temporary,
        slots: FxHashMap::default(),
        allocations: Vec::new(),
        upcoming: None,
        asides: Vec::new(),
        exceeded: None,
        is_whole,
        outputs: Vec::new(),
        paths: Vec::new(),
        joins: FxHashMap::default(),
    };
    generator.set_outputs_aside(&fragment.outputs);
    generator.path(fragment.start);
    while let Some(path) = generator.paths.pop() {
        generator.resume(path);
    }
    generator.finish().map(|()| start)
}

impl Generator<'_> {
    pub fn emit(&mut self, instruction: Instruction) {
        self.places.has_woken_nothing &= !instruction.may_bind();
        self.assembler.emit(instruction);
    }

    fn set_outputs_aside(&mut self, outputs: &[Variable]) {
        for &variable in outputs {
            let (from, to) = (self.fetch(variable), self.first_temporary as Register);
            self.first_temporary += 1;
            self.emit(Instruction::Move { to, from });
            self.keep_only(|other| other != variable);
            self.outputs.push((variable, to));
        }
    }

    /// Hands the outputs that have just been made to the fragment's caller.
    pub fn export(&mut self) {
        while let Some(position) = self.outputs.iter().position(|output| !self.is_new(output.0))
            && let Some(builtin) = crate::builtins::find(&crate::builtins::sealed("$export"), 2)
        {
            let (variable, carrier) = self.outputs.remove(position);
            let arguments = [carrier, self.fetch(variable), 0];
            // The carrier has no attributes, so this wakes nothing.
            self.assembler
                .emit(Instruction::Inline { arguments, builtin: crate::stable::Stable::new(builtin) });
        }
    }

    pub fn is_exit(&self, step: StepIndex) -> bool {
        Some(step) == self.end || matches!(self.rule.steps[step].action, Action::Exit)
    }

    pub fn live_at(&self, step: StepIndex) -> Variables {
        if self.is_exit(step) { Variables::default() } else { self.rule.steps[step].live.clone() }
    }

    fn finish(mut self) -> Result<(), TooLarge> {
        for (label, instructions) in std::mem::take(&mut self.asides) {
            self.assembler.place(label);
            instructions.into_iter().for_each(|instruction| self.emit(instruction));
        }
        for &position in &self.allocations {
            self.assembler.block.instructions[position] =
                Instruction::Allocate { slots: self.slots.len() as Slot };
        }
        self.exceeded.map_or(Ok(()), Err)
    }

    /// The label of a path that starts from the current places, and is generated later.
    fn defer(&mut self, step: StepIndex, places: Places, is_alternative: bool) -> Label {
        if !is_alternative && matches!(self.rule.steps[step].action, Action::Fail) && Some(step) != self.end {
            return Label::FAIL;
        }
        let label = self.assembler.new_label();
        self.paths.push(Path { label, step, places, is_alternative });
        label
    }

    fn resume(&mut self, path: Path) {
        self.places = path.places;
        if path.is_alternative {
            let (_, slots) = self.saved_slots();
            let site = self.assembler.block.keep_site(Site::plain(slots));
            self.emit(Instruction::Site(site));
        }
        self.assembler.place(path.label);
        if path.is_alternative {
            self.emit(Instruction::TrustElse);
            self.places.has_woken_nothing = true;
        }
        self.path(path.step);
    }

    fn path(&mut self, start: StepIndex) {
        let (mut next, mut length) = (Some(start), 0);
        while let Some(index) = next {
            let is_call = matches!(self.rule.steps[index].action, Action::Goal(Goal::Call(..), _));
            length = if is_call { 0 } else { length + 1 };
            if length == LONG_CLAUSE {
                self.emit(Instruction::RequestSafepoint);
            }
            next = self.step(index);
        }
    }

    /// Returns the step with which this path goes on.
    fn step(&mut self, index: StepIndex) -> Option<StepIndex> {
        let rule = self.rule;
        let step = &rule.steps[index];
        self.temporaries.clear();
        self.upcoming = Some(index);
        self.keep_only(|variable| step.live.contains(variable));
        if self.is_exit(index) {
            self.emit(if self.places.has_environment {
                Instruction::DeallocateProceed
            } else {
                Instruction::Proceed
            });
            return None;
        }
        self.look_for_woken_goals(index);
        self.mark_scopes(index);
        if self.places.registers.len() > CROWDED {
            self.save_all(&step.live);
            self.places = self.places_in_environment(&step.live);
        }
        match &step.action {
            Action::Goal(Goal::Call(predicate, terms), next) => {
                return self.call(*predicate, terms, Some((index, *next)));
            }
            Action::Goal(goal, next) => {
                self.goal(goal, *next);
                self.export();
                return Some(*next);
            }
            Action::Branch { tests, then, otherwise } => {
                let label = self.defer(*otherwise, self.places.clone(), false);
                tests.iter().for_each(|test| self.test(test, label));
                return Some(*then);
            }
            Action::Either { first, second } => {
                let live = self.live_at(*second);
                self.save_all(&live);
                let alternative = self.defer(*second, self.places_in_environment(&live), true).0;
                self.emit(Instruction::TryElse { alternative });
                return Some(*first);
            }
            Action::Join { variables, next } => return self.join(index, variables, *next),
            Action::Detour(next) => return self.detour(*next),
            Action::Exit | Action::Fail => self.emit(Instruction::Fail),
        }
        None
    }

    fn mark_scopes(&mut self, index: StepIndex) {
        let steps = &self.rule.steps;
        while self.places.scopes.pop_if(|end| *end == index).is_some() {
            self.emit(Instruction::EndScope);
        }
        let has_paths =
            matches!(steps[index].action, Action::Either { .. } | Action::Goal(Goal::MarkChoice(_), _));
        if let Some(literal) = &steps[index].literal
            && has_paths
            && self.engine.options.backtracking == Backtracking::Intelligent
            && steps[literal.end].weight > 0
            && !self.is_exit(literal.end)
            && !literal
                .variables
                .iter()
                .any(|&variable| self.is_new(variable) && steps[literal.end].live.contains(variable))
        {
            self.places.scopes.push(literal.end);
            let site = Site::resumable(Vec::new(), Vec::new(), self.rule.clone(), index, self.end);
            let site = self.assembler.block.keep_site(site);
            self.emit(Instruction::BeginScope { site });
        }
    }

    fn goal(&mut self, goal: &Goal, next: StepIndex) {
        let live_after = &self.rule.steps[next].live;
        match *goal {
            Goal::Unify(ref left, ref right) => self.unify(left, right, live_after),
            Goal::Evaluate(ref result, ref expression) => self.evaluate(result, expression, live_after),
            Goal::Inline(builtin, ref terms) => self.inline(builtin, terms),
            Goal::MarkChoice(variable) if live_after.contains(variable) => {
                let to = self.assign(variable);
                self.emit(Instruction::GetChoice { to });
            }
            Goal::Cut(variable) if self.is_barrier_at_hand(variable) => self.emit(Instruction::NeckCut),
            Goal::Cut(variable) if self.places.saved.contains(variable) => {
                let slot = self.slot(variable);
                self.emit(Instruction::CutSlot { slot });
                self.after_cut(next);
            }
            Goal::Cut(variable) => {
                let from = self.fetch(variable);
                self.emit(Instruction::Cut { from });
                self.after_cut(next);
            }
            Goal::SoftCut(variable) => {
                let from = self.fetch(variable);
                self.emit(Instruction::SoftCut { from });
            }
            Goal::NoSkipping => self.emit(Instruction::NoSkipping),
            Goal::MarkChoice(_) | Goal::Call(..) => {}
        }
    }

    fn join(&mut self, index: StepIndex, variables: &[Variable], next: StepIndex) -> Option<StepIndex> {
        if self.is_exit(next) {
            return Some(next);
        }
        let live = self.live_at(next);
        self.save_all(&live);
        for &variable in variables.iter().filter(|&&variable| live.contains(variable)) {
            self.places.registers.clear();
            self.save(variable);
        }
        self.places = self.places_in_environment(&live);
        if let Some(label) = self.joins.get(&index) {
            self.emit(Instruction::Jump { offset: label.0 });
            return None;
        }
        self.joins.insert(index, self.assembler.here());
        Some(next)
    }

    fn detour(&mut self, next: StepIndex) -> Option<StepIndex> {
        if self.is_exit(next) {
            return Some(next);
        }
        let parameters: Vec<Variable> =
            self.live_at(next).iter().filter(|&variable| !self.is_new(variable)).collect();
        let terms: Vec<Term> = parameters.iter().map(|&variable| Term::Variable(variable)).collect();
        if terms.len() > crate::database::MAX_ARITY {
            return Some(next);
        }
        self.first_temporary = self.first_temporary.max(terms.len());
        let rest = self.engine.database.fragment(Fragment::new(self.rule, next, self.end, parameters));
        self.call(rest, &terms, None)
    }
}
