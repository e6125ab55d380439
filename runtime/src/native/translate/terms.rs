//! Following references, binding, and unification.

use super::Translator;
use super::path::{Fact, Operand};
use crate::native::emit::{Condition, field, op};
use crate::native::helpers;
use crate::native::observe::{Kinds, Results, Seen};
use crate::native::stubs::cells;
use crate::term::{Cell, Functor, Tag};
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;

impl Translator<'_> {
    fn is_own(&mut self, reference: Value) -> Condition {
        let base = self.code.get(field!(heap_base));
        let offset = op!(self.code, isub(reference, base));
        Condition::Words(IntCC::UnsignedLessThan, offset, self.code.get(field!(heap_span)))
    }

    /// A variable whose binding has been put off still looks unbound.
    fn require_no_binding_due(&mut self, term: Value) {
        for (variable, _) in self.path.bindings.clone() {
            self.guard(Condition::Words(IntCC::NotEqual, term, variable));
        }
    }

    /// The commonest case runs straight through; the others are out of line.
    fn follow_fully(&mut self, term: Value, kinds: Kinds) -> Operand {
        let start = self.code.block;
        let (other, foreign, done) = (self.code.cold_block(), self.code.cold_block(), self.code.new_block());
        let is_reference = self.code.has_low_bits(term, Tag::Reference as u8);
        let (hop, side, unusual) = (self.code.new_block(), self.code.cold_block(), self.code.cold_block());
        self.code.set_cold_if(hop, !kinds.has(Kinds::USUALLY_INDIRECT | Kinds::USUALLY_UNBOUND));
        let mut targets = [(done, is_reference), (hop, !is_reference)];
        if kinds.has(Kinds::USUALLY_INDIRECT | Kinds::USUALLY_UNBOUND) {
            targets.reverse();
        }
        self.code.jump_if(targets[0].1, side, &[]);
        self.code.jump(targets[0].0, &[term]);
        self.code.block = Some(side);
        self.code.jump(targets[1].0, &[term]);

        self.code.block = Some(hop);
        let reference = self.code.parameter(hop);
        let is_own = self.is_own(reference);
        self.code.jump_if(!is_own, foreign, &[]);
        let next = self.code.load(reference, 0);
        let mut tests = [
            self.code.has_low_bits(next, Tag::Reference as u8),
            Condition::Words(IntCC::NotEqual, next, reference),
        ];
        if kinds.has(Kinds::USUALLY_UNBOUND) {
            tests.reverse();
        }
        self.code.jump_if(tests[0], other, &[]);
        self.code.jump(done, &[next]);
        self.code.block = Some(other);
        self.code.jump_if(!tests[1], unusual, &[]);
        self.code.jump(hop, &[next]);
        self.code.block = Some(unusual);
        self.code.jump(done, &[next]);

        self.code.block = Some(foreign);
        self.code.call_quietly(self.stubs.resolve_foreign, &[reference]);
        let found = self.code.get(field!(tier.result));
        self.code.jump(done, &[found]);

        self.code.meet(done, start);
        let resolved = self.code.parameter(done);
        self.require_no_binding_due(resolved);
        self.path.replace(Operand::Word(term), Operand::Word(resolved));
        self.path.learn(Operand::Word(resolved), Fact::Resolved);
        Operand::Word(resolved)
    }

    /// As `Machine::shorten`.
    pub fn shorten(&mut self, term: Operand) -> Operand {
        let (Operand::Word(word), None, start @ Some(_)) = (term, self.path.fact(term), self.code.block)
        else {
            return term;
        };
        let (hop, done) = (self.code.cold_block(), self.code.new_block());
        let is_reference = self.code.has_low_bits(word, Tag::Reference as u8);
        self.code.jump_if(is_reference, hop, &[word]);
        self.code.jump(done, &[word]);

        self.code.block = Some(hop);
        let reference = self.code.parameter(hop);
        let is_own = self.is_own(reference);
        self.code.jump_if(!is_own, done, &[reference]);
        let next = self.code.load(reference, 0);
        self.code.jump_if(Condition::Words(IntCC::Equal, next, reference), done, &[next]);
        let is_reference = self.code.has_low_bits(next, Tag::Reference as u8);
        self.code.jump_if(is_reference, hop, &[next]);
        self.code.jump(done, &[next]);

        self.code.meet(done, start);
        Operand::Word(self.code.parameter(done))
    }

    /// Follows references if any have been seen here. The result may still be one.
    pub fn follow(&mut self, term: Operand, kinds: Kinds) -> Operand {
        match term {
            Operand::Word(word) if self.path.fact(term).is_none() && kinds.has(Kinds::INDIRECT) => {
                self.follow_fully(word, kinds)
            }
            _ => term,
        }
    }

    /// The result is a value or an unbound variable.
    pub fn resolve(&mut self, term: Operand, kinds: Kinds) -> Operand {
        let term = self.follow(term, kinds);
        match (term, self.path.fact(term)) {
            (_, None | Some(Fact::Resolved)) if !kinds.has(Kinds::UNBOUND) => self.require_bound(term),
            (_, None | Some(Fact::Resolved)) if kinds.is_only(Kinds::UNBOUND) => self.require_unbound(term),
            (Operand::Word(word), None) => return self.follow_fully(word, kinds),
            _ => {}
        }
        term
    }

    pub fn require_tag(&mut self, term: Operand, tag: Tag) {
        let has_tag = self.has_tag(term, tag);
        self.guard(has_tag);
        self.path.learn_at_least(term, Fact::Tagged(tag));
    }

    pub fn require_bound(&mut self, term: Operand) {
        let is_reference = self.has_tag(term, Tag::Reference);
        self.guard(!is_reference);
        self.path.learn_at_least(term, Fact::Bound);
    }

    pub fn require_unbound(&mut self, term: Operand) {
        let is_reference = self.has_tag(term, Tag::Reference);
        self.guard(is_reference);
        self.require_unbound_reference(term);
    }

    /// For a term just found to be a reference.
    pub fn require_unbound_reference(&mut self, term: Operand) {
        if let (Operand::Word(reference), None) = (term, self.path.fact(term)) {
            let is_own = self.is_own(reference);
            self.guard(is_own);
            let next = self.code.load(reference, 0);
            self.guard(Condition::Words(IntCC::Equal, next, reference));
            self.require_no_binding_due(reference);
        }
        self.path.learn_at_least(term, Fact::Unbound);
    }

    pub fn are_equal(&mut self, left: Operand, right: Operand) -> Condition {
        match (left, right, self.path.tag(left).zip(self.path.tag(right))) {
            _ if left == right => Condition::Known(true),
            (Operand::Constant(_), Operand::Constant(_), _) => Condition::Known(false),
            (_, _, Some((first, second))) if first != second => Condition::Known(false),
            _ => Condition::Words(IntCC::Equal, self.word(left), self.word(right)),
        }
    }

    pub fn bind(&mut self, variable: Operand, value: Operand) {
        let address = self.word(variable);
        if self.path.fact(variable) == Some(Fact::Fresh) {
            let word = self.word(value);
            self.code.store(address, 0, word);
            self.path
                .facts
                .retain(|known| known.0 != address && !matches!(known.1, Fact::Resolved | Fact::Unbound));
            if self.path.attempts.is_empty() {
                self.path.checkpoint = None;
            }
        } else {
            if self.path.attempts.is_empty() {
                self.write_binding(address, value);
            } else {
                self.path.bindings.push((address, value));
            }
            self.path.forget_variables();
        }
        self.path.replace(variable, value);
    }

    pub fn write_binding(&mut self, variable: Value, value: Operand) {
        let (start, value) = (self.code.block, self.word(value));
        let (write, done) = (self.code.new_block(), self.code.new_block());
        let (old, watched) = (self.code.cold_block(), self.code.cold_block());
        let boundary = self.code.get(field!(boundary));
        self.code.jump_if(Condition::Words(IntCC::UnsignedLessThan, variable, boundary), old, &[]);
        self.code.jump(write, &[]);

        self.code.block = Some(old);
        let watch = self.code.get(field!(watch));
        self.code.jump_if(Condition::Words(IntCC::UnsignedLessThan, variable, watch), watched, &[]);
        let trail = self.code.get(field!(trail_top));
        self.code.store(trail, 0, variable);
        let trail = self.code.add(trail, cells(1).into());
        self.code.set(field!(trail_top), trail);
        self.code.jump(write, &[]);

        self.code.block = Some(write);
        self.code.store(variable, 0, value);
        self.code.jump(done, &[self.path.heap.base]);

        self.code.block = Some(watched);
        self.store_heap();
        self.code.call_quietly(self.stubs.bind_watched, &[variable, value]);
        let top = self.code.get(field!(tier.result));
        let base = self.code.add(top, -i64::from(self.path.heap.offset));
        self.code.jump(done, &[base]);

        self.code.meet(done, start);
        self.path.heap.base = self.code.parameter(done);
        self.path.checkpoint = None;
    }

    /// For a term that is not what was wanted: goes on only if it is an unbound variable.
    pub fn require_variable(
        &mut self,
        term: Operand,
        seen: Seen,
        mismatch: impl FnOnce(&mut Self, Condition),
    ) {
        let is_reference = self.has_tag(term, Tag::Reference);
        let is_known = matches!(is_reference, Condition::Known(_));
        if !is_known && !seen.has(Results::MISMATCH | Results::BINDS_LEFT) {
            return self.give_up();
        }
        if is_known || seen.has(Results::MISMATCH) {
            mismatch(self, !is_reference);
        } else {
            self.guard(is_reference);
        }
        if is_known || seen.has(Results::BINDS_LEFT) {
            self.require_unbound_reference(term);
        } else {
            self.give_up();
        }
    }

    pub fn unify_constant(
        &mut self,
        term: Operand,
        value: Cell,
        seen: Seen,
        mismatch: impl FnOnce(&mut Self, Condition),
    ) {
        let (term, value) = (self.follow(term, seen.left), Operand::Constant(value));
        let is_equal = self.are_equal(term, value);
        let mut same = None;
        if seen.has(Results::MATCH) && !seen.has(Results::MISMATCH | Results::BINDS_LEFT) {
            self.guard(is_equal);
            return self.path.replace(term, value);
        } else if seen.has(Results::MATCH | Results::MISMATCH) || self.path.tag(term).is_some() {
            same = self.arm(is_equal, seen.has(Results::MATCH), |this| this.path.replace(term, value));
        } else if self.path.fact(term) == Some(Fact::Bound) {
            same = self.split(is_equal);
        }
        self.require_variable(term, seen, mismatch);
        self.bind(term, value);
        self.join([same]);
    }

    pub fn unify(&mut self, left: Operand, right: Operand, seen: Seen) {
        const BINDS: [Results; 3] = [Results::BINDS_LEFT, Results::BINDS_RIGHT, Results::ALIASES];
        let may_bind = BINDS.into_iter().any(|result| seen.has(result));
        if !may_bind && !seen.has(Results::MISMATCH | Results::GENERAL) {
            let (left, right) = (self.follow(left, seen.left), self.follow(right, seen.right));
            let are_equal = self.are_equal(left, right);
            return self.guard(are_equal);
        }
        if seen == Seen::EVERYTHING {
            let are_equal = self.are_equal(left, right);
            let same = self.split(are_equal);
            self.unify_in_general(left, right);
            return self.join([same]);
        }
        let is_same_word = left == right;
        let left = self.resolve(left, seen.left);
        let right = if is_same_word { left } else { self.resolve(right, seen.right) };
        let mut arms = Vec::new();
        if seen.has(Results::MATCH | Results::MISMATCH | Results::ALIASES) {
            let are_equal = self.are_equal(left, right);
            arms.push(self.arm(are_equal, seen.has(Results::MATCH), |_| {}));
        }
        let is_variable = self.has_tag(left, Tag::Reference);
        let mut aliased = None;
        arms.push(self.arm(is_variable, seen.has(Results::BINDS_LEFT | Results::ALIASES), |this| {
            let is_variable = this.has_tag(right, Tag::Reference);
            if seen.has(Results::ALIASES) {
                aliased = this.arm(is_variable, true, |this| this.alias(left, right));
            } else {
                this.guard(!is_variable);
            }
            this.path.learn_at_least(right, Fact::Bound);
            this.bind(left, right);
        }));
        self.path.learn_at_least(left, Fact::Bound);
        let is_variable = self.has_tag(right, Tag::Reference);
        arms.extend([
            aliased,
            self.arm(is_variable, seen.has(Results::BINDS_RIGHT), |this| this.bind(right, left)),
        ]);
        self.path.learn_at_least(right, Fact::Bound);
        if seen.has(Results::MISMATCH) {
            let (first, second) = (self.word(left), self.word(right));
            let either = op!(self.code, bor(first, second));
            let has_constant = Condition::Flag(self.code.and(either, Tag::Barrier as i64), true);
            self.fail_if(has_constant);
        }
        if seen.has(Results::GENERAL) {
            if let Some(functor) = seen.clash {
                self.fail_on_clash(left, right, functor);
            }
            self.unify_in_general(left, right)
        } else {
            self.give_up()
        }
        self.join(arms);
    }

    /// Records that are tried against each other mostly differ in some constant. Finding it first
    /// spares the choice point, the bindings and their undoing.
    fn fail_on_clash(&mut self, left: Operand, right: Operand, functor: Functor) {
        let (start, done) = (self.code.block, self.code.new_block());
        let tag = if functor == Functor::LIST { Tag::List } else { Tag::Structure };
        let terms = [left, right].map(|term| {
            let (has_tag, word) = (self.has_tag(term, tag), self.word(term));
            self.code.jump_if(!has_tag, done, &[]);
            if tag == Tag::Structure {
                let header = self.code.load(word, -(tag as i32));
                let is_other = self.code.compare(IntCC::NotEqual, header, functor.header().0);
                self.code.jump_if(is_other, done, &[]);
            }
            word
        });
        let mut clashes = self.code.word(0);
        for index in 0..functor.arity() {
            let offset = cells(index + usize::from(tag == Tag::Structure)) - tag as i32;
            let [first, second] = terms.map(|term| self.code.load(term, offset));
            // Only constants have both of the upper bits of their tags set.
            let both = op!(self.code, band(first, second));
            let shifted = op!(self.code, iadd(both, both));
            let are_constants = op!(self.code, band(both, shifted));
            let more = op!(self.code, bor(clashes, are_constants));
            clashes = self.code.select(Condition::Words(IntCC::NotEqual, first, second), more, clashes);
        }
        let has_clash = Condition::Flag(self.code.and(clashes, 4), true);
        self.fail_if(has_clash);
        self.code.jump(done, &[]);
        self.code.meet(done, start);
    }

    fn unify_in_general(&mut self, left: Operand, right: Operand) {
        self.commit();
        let values = [self.word(left), self.word(right)];
        let result = self.call_with_effects(helpers::unify as _, &values);
        let has_unified = self.is_true(result);
        self.fail_if(!has_unified);
    }

    /// Binds the younger of two different variables to the older.
    fn alias(&mut self, left: Operand, right: Operand) {
        if self.wakes {
            return self.give_up();
        }
        let (left, right) = (self.word(left), self.word(right));
        let (younger, older) = (op!(self.code, umax(left, right)), op!(self.code, umin(left, right)));
        self.bind(Operand::Word(younger), Operand::Word(older));
    }
}
