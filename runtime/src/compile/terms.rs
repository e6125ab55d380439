//! Building terms, and matching against them.

use super::generate::Generator;
use super::registers::CROWDED;
use super::rule::{Template, Term, Variable};
use super::variables::Variables;
use crate::code::{Instruction, Register};
use crate::term::Functor;
use std::collections::VecDeque;

/// Where a term is to be built.
#[derive(Clone, Copy)]
enum Target {
    Register(Register),
    Temporary,
    Variable(Variable),
}

impl Generator<'_> {
    /// A register that holds the term.
    pub fn operand(&mut self, term: &Term) -> Register {
        match *term {
            Term::Variable(variable) => self.fetch(variable),
            _ => self.build(term, Target::Temporary),
        }
    }

    /// The register is written only after every register that the term needs has been read.
    pub fn build_into(&mut self, term: &Term, to: Register) {
        match *term {
            Term::Variable(variable) => match self.register_of(variable) {
                Some(from) if from == to => {}
                Some(from) => self.emit(Instruction::Move { to, from }),
                None => {
                    self.fill(variable, self.is_new(variable), to);
                    self.places.registers.push((variable, to));
                }
            },
            _ => _ = self.build(term, Target::Register(to)),
        }
    }

    fn claim(&mut self, target: Target) -> Register {
        match target {
            Target::Register(register) => register,
            Target::Temporary => self.temporary(),
            Target::Variable(variable) => self.assign(variable),
        }
    }

    fn build(&mut self, term: &Term, target: Target) -> Register {
        let instruction: &dyn Fn(Register) -> Instruction = match *term {
            Term::Compound(functor, ref arguments) => return self.build_compound(functor, arguments, target),
            Term::Template(ref template) => return self.build_template(template, target),
            Term::Variable(variable) => return self.fetch(variable),
            Term::Constant(value) => &move |to| Instruction::PutConstant { to, value },
            Term::Float(value) => &move |to| Instruction::PutFloat { to, value },
        };
        let to = self.claim(target);
        self.emit(instruction(to));
        to
    }

    fn build_compound(&mut self, functor: Functor, arguments: &[Term], target: Target) -> Register {
        let is_simple = |term: &Term| matches!(term, Term::Variable(_) | Term::Constant(_));
        let mut sources: Vec<_> =
            arguments.iter().map(|term| (!is_simple(term)).then(|| self.operand(term))).collect();
        let built: Vec<Register> = sources.iter().flatten().copied().collect();
        for (source, term) in sources.iter_mut().zip(arguments) {
            if let Term::Variable(variable) = *term {
                *source = self.register_of(variable);
            }
        }
        if let (Functor::LIST, [Some(head), Some(tail)]) = (functor, &sources[..]) {
            built.into_iter().for_each(|register| self.release(register));
            let to = self.claim(target);
            self.emit(Instruction::PutPair { to, head: *head, tail: *tail });
            return to;
        }
        for ((term, source), index) in
            arguments.iter().zip(sources).zip(u16::from(functor != Functor::LIST)..)
        {
            let instruction = match (term, source) {
                (&Term::Constant(value), _) => Instruction::SetConstant { index, value },
                (&Term::Variable(variable), None) if self.is_new(variable) => {
                    Instruction::SetVariable { index, to: self.assign(variable) }
                }
                (&Term::Variable(variable), None) if self.places.saved.contains(variable) => {
                    Instruction::SetSlot { index, slot: self.slot(variable) }
                }
                (_, Some(from)) => Instruction::SetValue { index, from },
                (_, None) => Instruction::SetValue { index, from: self.operand(term) },
            };
            self.emit(instruction);
        }
        built.into_iter().for_each(|register| self.release(register));
        let to = self.claim(target);
        self.emit(if functor == Functor::LIST {
            Instruction::PutList { to }
        } else {
            Instruction::PutStructure { to, functor }
        });
        to
    }

    fn build_template(&mut self, template: &Template, target: Target) -> Register {
        let is_ground = template.variables.is_empty();
        let from = if is_ground { self.claim(target) } else { self.temporary() };
        let kept = self.assembler.block.keep_template(template.record.clone());
        self.emit(Instruction::PutTemplate { to: from, template: kept });
        for &(variable, index) in &template.variables {
            let depth = (template.record.size() - index) as u32;
            let was_in_register = self.register_of(variable).is_some();
            let instruction = if self.is_new(variable) {
                Instruction::TemplateVariable { to: self.assign(variable), depth }
            } else {
                Instruction::TemplateValue { from: self.fetch(variable), depth }
            };
            self.emit(instruction);
            if !was_in_register && self.places.registers.len() > CROWDED {
                self.save(variable);
                self.places.registers.pop();
            }
        }
        if is_ground {
            return from;
        }
        self.release(from);
        let to = self.claim(target);
        self.emit(Instruction::Move { to, from });
        to
    }

    pub fn unify(&mut self, left: &Term, right: &Term, live_after: &Variables) {
        let is_variable = |term: &Term| matches!(term, Term::Variable(_));
        let is_swapped = self.as_new_variable(right).is_some() || !is_variable(left);
        let (left, right) = if is_swapped { (right, left) } else { (left, right) };
        match self.as_new_variable(left) {
            Some(variable) if right.occurrences(variable) == 0 => {
                if let Term::Variable(other) = *right {
                    let from = self.fetch(other);
                    let to = self.assign(variable);
                    self.emit(Instruction::Shorten { to, from });
                } else {
                    self.build(right, Target::Variable(variable));
                }
            }
            _ => {
                let from = self.operand(left);
                self.match_term(from, right, live_after);
            }
        }
    }

    /// Unifies a register with a term, outside in.
    pub fn match_term(&mut self, from: Register, whole: &Term, live_after: &Variables) {
        if matches!(whole, Term::Compound(..)) {
            self.keep_only(|variable| live_after.contains(variable) || whole.occurrences(variable) > 0);
        }
        let mut pending = VecDeque::from([(from, whole)]);
        while let Some((from, term)) = pending.pop_front() {
            let Term::Compound(functor, arguments) = term else {
                let instruction = match *term {
                    Term::Constant(value) => Instruction::GetConstant { from, value },
                    _ => Instruction::GetValue { left: from, right: self.operand(term) },
                };
                self.emit(instruction);
                continue;
            };
            self.release(from);
            if *functor == Functor::LIST && self.match_pair(from, arguments, &mut pending) {
                continue;
            }
            self.emit(match *functor {
                Functor::LIST => Instruction::GetList { from },
                functor => Instruction::GetStructure { from, functor },
            });
            for argument in arguments {
                let instruction = match *argument {
                    Term::Constant(value) => Instruction::UnifyConstant { value },
                    Term::Variable(variable) if !self.is_new(variable) => {
                        Instruction::UnifyValue { from: self.fetch(variable) }
                    }
                    Term::Variable(variable)
                        if !live_after.contains(variable) && whole.occurrences(variable) == 1 =>
                    {
                        Instruction::UnifyVoid { count: 1 }
                    }
                    _ => Instruction::UnifyVariable { to: self.receive(argument, &mut pending) },
                };
                self.emit(instruction);
            }
        }
    }

    /// The register for an argument that is a new variable, or a term to be matched later.
    fn receive<'t>(&mut self, argument: &'t Term, pending: &mut VecDeque<(Register, &'t Term)>) -> Register {
        if let Some(variable) = self.as_new_variable(argument) {
            return self.assign(variable);
        }
        let register = self.temporary();
        pending.push_back((register, argument));
        register
    }

    /// The commonest list patterns take one instruction.
    fn match_pair<'t>(
        &mut self,
        from: Register,
        parts: &'t [Term],
        pending: &mut VecDeque<(Register, &'t Term)>,
    ) -> bool {
        let is_received =
            |term: &Term| matches!(term, Term::Compound(..)) || self.as_new_variable(term).is_some();
        if !is_received(&parts[1]) {
            return false;
        }
        let instruction = match parts[0] {
            ref head if is_received(head) => Instruction::GetPairVariables {
                from,
                head: self.receive(head, pending),
                tail: self.receive(&parts[1], pending),
            },
            Term::Variable(variable) if let Some(head) = self.register_of(variable) => {
                Instruction::GetPairValueVariable { from, head, tail: self.receive(&parts[1], pending) }
            }
            _ => return false,
        };
        self.emit(instruction);
        true
    }
}
