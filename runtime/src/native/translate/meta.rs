//! `call/N` of an ordinary predicate that the machine has called that way before.

use super::Translator;
use super::flow::Arm;
use super::path::Operand;
use crate::code::{Code, Register};
use crate::database::Module;
use crate::machine::call::{CachedCall, CallCache};
use crate::native::emit::{Condition, field, op};
use crate::native::liveness::Live;
use crate::native::observe::Kinds;
use crate::native::stubs::cells;
use crate::term::{Atom, Cell, Functor, Tag};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};
use std::mem::offset_of;

/// Goals with more arguments of their own are left to the helper.
const MOST_OWN_ARGUMENTS: usize = 12;

impl Translator<'_> {
    pub fn meta_call(&mut self, code: Code, extra: usize, module: &Module) {
        let is_seen = |&own: &usize| {
            self.profile.is_some_and(|profile| profile.times_taken(code, Cell::count(own)) > 0)
        };
        let arities: Vec<usize> = (0..=MOST_OWN_ARGUMENTS).filter(is_seen).collect();
        if !arities.is_empty() && self.code.block.is_some() {
            let general = Arm { block: self.code.new_block(), path: self.path.clone() };
            let (goal, module) = self.strip_module(module.name, general.block);
            let header = self.header_of(goal, general.block);
            let entry = self.cached_entry(module, header, extra, general.block);
            let arity = self.code.and(header, u32::MAX.into());
            for own in arities {
                let has_arity = self.code.compare(
                    IntCC::Equal,
                    arity,
                    Functor::new(Atom::NIL, own).header().0 & u64::from(u32::MAX),
                );
                self.arm(has_arity, true, |this| this.spread(goal, own, extra, entry));
            }
            self.code.jump(general.block, &[]);
            self.resume(general);
        }
        self.transfer(code);
    }

    /// The goal inside one wrapper at most, and its module.
    fn strip_module(&mut self, module: Atom, general: Block) -> (Value, Value) {
        let (goal, done) = (self.register(0), self.code.new_block());
        let goal = self.follow(goal, Kinds::INDIRECT);
        let unwrapped = [self.word(goal), self.code.word(module.cell().0)];
        let is_structure = self.has_tag(goal, Tag::Structure);
        self.code.jump_if(!is_structure, done, &unwrapped);
        let [header, name, inner] = [0, 1, 2].map(|index| cells(index) - Tag::Structure as i32);
        let header = self.code.load(unwrapped[0], header);
        let is_other = self.code.compare(IntCC::NotEqual, header, Functor::QUALIFIED.header().0);
        self.code.jump_if(is_other, done, &unwrapped);
        let (name, inner) = (self.code.load(unwrapped[0], name), self.code.load(unwrapped[0], inner));
        let is_atom = self.code.has_low_bits(name, Tag::Atom as u8);
        self.code.jump_if(!is_atom, general, &[]);
        let inner = self.follow(Operand::Word(inner), Kinds::INDIRECT);
        let values = [self.word(inner), name];
        self.code.jump(done, &values);
        self.code.block = Some(done);
        (self.code.parameter(done), self.code.parameter(done))
    }

    /// The functor of an atom or a structure.
    fn header_of(&mut self, goal: Value, general: Block) -> Value {
        let done = self.code.new_block();
        let (is_atom, as_header) = (
            self.code.has_low_bits(goal, Tag::Atom as u8),
            self.code.add(goal, Tag::Header as i64 - Tag::Atom as i64),
        );
        self.code.jump_if(is_atom, done, &[as_header]);
        let is_structure = self.code.has_low_bits(goal, Tag::Structure as u8);
        self.code.jump_if(!is_structure, general, &[]);
        let header = self.code.load(goal, -(Tag::Structure as i32));
        // A further wrapper must not pass for a predicate named `:`.
        let is_wrapper = self.code.compare(IntCC::Equal, header, Functor::QUALIFIED.header().0);
        self.code.jump_if(is_wrapper, general, &[]);
        self.code.jump(done, &[header]);
        self.code.block = Some(done);
        self.code.parameter(done)
    }

    fn cached_entry(&mut self, module: Value, own: Value, extra: usize, general: Block) -> Value {
        let step = Functor::new(Atom::NIL, extra).header().0 - Functor::new(Atom::NIL, 0).header().0;
        let (header, twice) = (self.code.add(own, step as i64), op!(self.code, iadd(module, module)));
        let sum = op!(self.code, iadd(header, twice));
        let hash = op!(self.code, imul_imm_u(sum, CallCache::MULTIPLIER as i64));
        let index = op!(self.code, ushr_imm_u(hash, i64::from(CallCache::SHIFT)));
        let offset = op!(self.code, ishl_imm_u(index, i64::from(size_of::<CachedCall>().ilog2())));
        let machine = self.code.machine;
        let cached = op!(self.code, iadd(machine, offset));
        for (offset, wanted) in
            [(offset_of!(CachedCall, module), module), (offset_of!(CachedCall, header), header)]
        {
            let found = self.code.load(cached, field!(calls) + offset as i32);
            self.code.jump_if(Condition::Words(IntCC::NotEqual, found, wanted), general, &[]);
        }
        let predicate = self.code.load(cached, field!(calls) + offset_of!(CachedCall, predicate) as i32);
        self.code.load(predicate, crate::database::Predicate::ENTRY_OFFSET as i32)
    }

    fn spread(&mut self, goal: Value, own: usize, extra: usize, entry: Value) {
        let further: Vec<Operand> = (1..=extra).map(|register| self.register(register as Register)).collect();
        let own_arguments: Vec<Operand> = (1..=own)
            .map(|index| Operand::Word(self.code.load(goal, cells(index) - Tag::Structure as i32)))
            .collect();
        for (register, argument) in (0..).zip(own_arguments.into_iter().chain(further)) {
            self.set_register(register, argument);
        }
        self.path.barrier_level = Some(0);
        self.go_elsewhere(entry, Live::first(own + extra));
    }
}
