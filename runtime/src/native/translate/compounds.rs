//! Reading and building compound terms.

use super::Translator;
use super::flow::Arm;
use super::path::{Fact, Mode, Operand, Pointer};
use crate::code::Register;
use crate::native::emit::Condition;
use crate::native::observe::{Kinds, Results, Seen};
use crate::native::stubs::cells;
use crate::term::{Functor, Tag};
use cranelift_codegen::ir::condcodes::IntCC;

impl Translator<'_> {
    /// Begins to read a term with this functor, or to build one. Returns the path that builds it,
    /// where the current one reads it.
    pub fn get_compound(&mut self, from: Register, functor: Functor, seen: Seen) -> Option<Arm> {
        let term = self.register(from);
        let term = self.follow(term, seen.left);
        let (tag, kind, fact) = match functor {
            Functor::LIST => (Tag::List, Kinds::LIST, Fact::Tagged(Tag::List)),
            _ => (Tag::Structure, Kinds::STRUCTURE, Fact::Structure(functor.header())),
        };
        let is_tag_known = self.path.tag(term).is_some() || self.path.fact(term) == Some(Fact::Bound);
        let has_tag = if is_tag_known || seen.left.has(kind) || seen.has(Results::MISMATCH) {
            self.has_tag(term, tag)
        } else {
            Condition::Known(false)
        };
        let building = self.arm(!has_tag, !seen.left.is_only(kind), |this| {
            this.require_variable(term, seen, Self::fail_if);
            let (variable, built) = (this.word(term), this.top(tag));
            if tag == Tag::Structure {
                let header = this.code.word(functor.header().0);
                this.push(header);
            }
            let remaining = functor.arity();
            this.path.mode = Mode::Building { variable, term: built, fact, remaining, fresh: Vec::new() };
            this.end_argument(0);
        });
        let base = self.word(term);
        match self.path.fact(term) {
            Some(Fact::Structure(header)) => self.fail_if(Condition::Known(header != functor.header())),
            _ if tag == Tag::Structure => {
                let header = self.code.load(base, -(tag as i32));
                let is_same = self.code.compare(IntCC::Equal, header, functor.header().0);
                if seen.has(Results::MISMATCH) { self.fail_if(!is_same) } else { self.guard(is_same) }
            }
            _ => {}
        }
        if !seen.has(Results::MATCH) {
            self.give_up();
        }
        self.path.learn(term, fact);
        let next = Pointer { base, offset: cells(usize::from(tag == Tag::Structure)) - tag as i32 };
        self.path.mode = Mode::Reading { next, remaining: functor.arity() };
        self.end_argument(0);
        building
    }

    fn end_argument(&mut self, count: usize) {
        let (Mode::Reading { remaining, .. } | Mode::Building { remaining, .. }) = &mut self.path.mode else {
            return;
        };
        *remaining -= count;
        if *remaining == 0
            && let Mode::Building { variable, term, fact, fresh, .. } = std::mem::take(&mut self.path.mode)
        {
            self.path.learn(Operand::Word(term), fact);
            self.bind(Operand::Word(variable), Operand::Word(term));
            fresh.into_iter().for_each(|variable| self.path.learn(Operand::Word(variable), Fact::Fresh));
        }
    }

    /// The next argument if the term is being read; otherwise that argument becomes `value`.
    pub fn exchange_argument(&mut self, value: Option<Operand>) -> Option<Operand> {
        let found = match (&mut self.path.mode, value) {
            (Mode::Reading { next, .. }, _) => {
                next.offset += cells(1);
                Some(self.code.load(next.base, next.offset - cells(1)))
            }
            (_, Some(value)) => {
                let value = self.shorten(value);
                let word = self.word(value);
                self.push(word);
                None
            }
            (_, None) => {
                let variable = self.reference_above_top(0);
                self.push(variable);
                if let Mode::Building { fresh, .. } = &mut self.path.mode {
                    fresh.push(variable);
                }
                Some(variable)
            }
        };
        self.end_argument(1);
        found.map(Operand::Word)
    }

    pub fn unify_variable(&mut self, to: Register) {
        if let Some(argument) = self.exchange_argument(None) {
            self.set_register(to, argument);
        }
    }

    pub fn skip_arguments(&mut self, count: usize) {
        if let Mode::Reading { next, .. } = &mut self.path.mode {
            next.offset += cells(count);
            self.end_argument(count);
        } else {
            (0..count).for_each(|_| _ = self.exchange_argument(None));
        }
    }

    pub fn new_variable_above_top(&mut self, index: i32) -> Operand {
        let variable = self.reference_above_top(index);
        self.put_above_top(index, variable);
        self.path.learn(Operand::Word(variable), Fact::Fresh);
        Operand::Word(variable)
    }

    /// Takes the cells that have been laid above the heap's top as a term.
    pub fn complete_term(&mut self, tag: Tag, fact: Fact, size: usize) -> Operand {
        let term = Operand::Word(self.top(tag));
        self.path.learn(term, fact);
        self.path.heap.offset += cells(size);
        term
    }
}
