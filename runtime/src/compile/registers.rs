//! Where each variable is on the current path. A variable reaches the environment only when a
//! call or a choice point forces it there, and the environment is made only then.

use super::TooLarge;
use super::generate::Generator;
use super::rule::{Action, Goal, StepIndex, Term, Variable};
use super::variables::Variables;
use crate::code::{Instruction, REGISTER_COUNT, Register, Slot};

/// With more variables than this in registers, they are moved to the environment.
pub const CROWDED: usize = 512;
/// How many steps ahead to look for the call that a variable is an argument of.
const LOOKAHEAD: usize = 16;

#[derive(Clone, Default)]
pub struct Places {
    /// Two variables may share a register.
    pub registers: Vec<(Variable, Register)>,
    pub saved: Variables,
    pub has_environment: bool,
    /// The machine's own register still holds the clause's cut barrier.
    pub has_barrier: bool,
    /// Nothing has been bound since woken goals last had their turn.
    pub has_woken_nothing: bool,
    /// The steps at which the open scopes end, innermost last.
    pub scopes: Vec<StepIndex>,
}

impl Generator<'_> {
    pub fn register_of(&self, variable: Variable) -> Option<Register> {
        self.places.registers.iter().find(|place| place.0 == variable).map(|place| place.1)
    }

    pub fn is_barrier_at_hand(&self, variable: Variable) -> bool {
        self.places.has_barrier && variable == self.rule.barrier()
    }

    /// Whether the variable has not been given a value on this path.
    pub fn is_new(&self, variable: Variable) -> bool {
        self.register_of(variable).is_none()
            && !self.places.saved.contains(variable)
            && !self.is_barrier_at_hand(variable)
    }

    pub fn as_new_variable(&self, term: &Term) -> Option<Variable> {
        match *term {
            Term::Variable(variable) if self.is_new(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn keep_only(&mut self, is_needed: impl Fn(Variable) -> bool) {
        self.places.registers.retain(|place| is_needed(place.0));
    }

    fn is_free(&self, register: Register) -> bool {
        !self.temporaries.contains(&register) && self.places.registers.iter().all(|place| place.1 != register)
    }

    fn free_register(&mut self) -> Register {
        let found = (self.first_temporary..REGISTER_COUNT)
            .map(|index| index as Register)
            .find(|&register| self.is_free(register));
        found.unwrap_or_else(|| {
            self.exceeded = Some(TooLarge("max_registers"));
            0
        })
    }

    /// A register that stays taken until the end of the step, or until `release`.
    pub fn temporary(&mut self) -> Register {
        let register = self.free_register();
        self.temporaries.push(register);
        register
    }

    pub fn release(&mut self, register: Register) {
        self.temporaries.retain(|&taken| taken != register);
    }

    /// Gives a variable a register: if possible, the one in which the next call wants it.
    pub fn assign(&mut self, variable: Variable) -> Register {
        let wanted = self.wanted_register(variable).filter(|&register| self.is_free(register));
        let register = wanted.unwrap_or_else(|| self.free_register());
        self.places.registers.push((variable, register));
        register
    }

    fn wanted_register(&self, variable: Variable) -> Option<Register> {
        let mut pending = vec![self.upcoming?];
        for _ in 0..LOOKAHEAD {
            match &self.rule.steps[pending.pop()?].action {
                Action::Goal(Goal::Call(_, terms), _) => {
                    if let Some(position) = terms
                        .iter()
                        .position(|term| matches!(*term, Term::Variable(other) if other == variable))
                    {
                        return Some(position as Register);
                    }
                }
                Action::Goal(_, next) | Action::Either { first: next, .. } => pending.push(*next),
                Action::Branch { then, otherwise, .. } => pending.extend([*otherwise, *then]),
                _ => {}
            }
        }
        None
    }

    /// Puts a variable in a register, making it if it is new.
    pub fn fetch(&mut self, variable: Variable) -> Register {
        self.register_of(variable).unwrap_or_else(|| {
            let is_new = self.is_new(variable);
            let to = self.assign(variable);
            self.fill(variable, is_new, to);
            to
        })
    }

    /// Emits the instruction that gets a variable that is in no register.
    pub fn fill(&mut self, variable: Variable, is_new: bool, to: Register) {
        let instruction = if is_new {
            Instruction::PutVariable { to }
        } else if self.places.saved.contains(variable) {
            Instruction::Load { to, slot: self.slot(variable) }
        } else {
            Instruction::GetBarrier { to }
        };
        self.emit(instruction);
    }

    pub fn slot(&mut self, variable: Variable) -> Slot {
        let next = self.slots.len();
        if next >= usize::from(Slot::MAX) {
            self.exceeded = Some(TooLarge("max_variables"));
        }
        *self.slots.entry(variable).or_insert(next as Slot)
    }

    pub fn ensure_environment(&mut self) {
        if !self.places.has_environment {
            self.places.has_environment = true;
            self.allocations.push(self.assembler.block.instructions.len());
            self.emit(Instruction::Allocate { slots: 0 });
        }
    }

    pub fn save(&mut self, variable: Variable) {
        if !self.places.saved.contains(variable) {
            self.ensure_environment();
            let (from, slot) = (self.fetch(variable), self.slot(variable));
            let shortens = u8::from(self.is_whole && variable < self.rule.arity);
            self.emit(Instruction::Store { shortens, slot, from });
            self.places.saved.insert(variable);
        }
    }

    /// Saves those of the variables that have a value.
    pub fn save_all(&mut self, live: &Variables) {
        self.ensure_environment();
        if self.places.has_barrier && live.contains(self.rule.barrier()) {
            self.fetch(self.rule.barrier());
        }
        for (variable, _) in self.places.registers.clone() {
            if live.contains(variable) {
                self.save(variable);
            }
        }
    }

    /// The places that survive a call or backtracking, of the variables needed after it.
    pub fn places_in_environment(&self, live: &Variables) -> Places {
        let mut saved = self.places.saved.clone();
        saved.intersect_with(live);
        Places { saved, has_environment: true, scopes: self.places.scopes.clone(), ..Places::default() }
    }

    /// The variables in the environment, and their slots.
    pub fn saved_slots(&mut self) -> (Vec<Variable>, Vec<Slot>) {
        let variables: Vec<Variable> = self.places.saved.iter().collect();
        let slots = variables.iter().map(|&variable| self.slot(variable)).collect();
        (variables, slots)
    }
}
