//! Built-ins: the commonest uses of a few at once, and the rest by a helper.

use super::Translator;
use super::path::{CHOICE, Fact, Operand};
use crate::builtins::Builtin;
use crate::code::{Code, Outcomes, Register};
use crate::database::Module;
use crate::machine::Choice;
use crate::native::emit::op;
use crate::native::helpers;
use crate::native::observe::{Kinds, Results, Seen, Shortcut};
use crate::native::stubs::cells;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor, Tag};
use cranelift_codegen::ir::condcodes::IntCC;

pub fn shortcut(builtin: &Builtin, seen: Seen) -> Option<Shortcut> {
    Shortcut::of(builtin).filter(|_| !seen.has(Results::GENERAL))
}

/// Whether `between/3` has counted only in small integers, up to one or without end.
pub fn counts_simply(seen: Seen) -> bool {
    seen.left.is_only(Kinds::SMALL) && (seen.right.is_only(Kinds::SMALL) || seen.right.is_only(Kinds::ATOM))
}

impl Translator<'_> {
    pub fn builtin(&mut self, builtin: Stable<Builtin>, registers: [Register; 3], seen: Seen) {
        let arguments: Vec<Operand> =
            registers[..builtin.arity].iter().map(|&register| self.register(register)).collect();
        match shortcut(&builtin, seen) {
            Some(Shortcut::NotUnifiable) => self.not_unifiable(arguments[0], arguments[1], seen),
            Some(Shortcut::Compare) => self.order_of(arguments[0], arguments[1], arguments[2], seen),
            None => {
                let mut values = vec![self.code.word(builtin.address() as u64)];
                values.extend(arguments.into_iter().map(|argument| self.word(argument)));
                let result = self.call_with_effects(helpers::inline(&builtin), &values);
                let has_succeeded = self.is_true(result);
                self.fail_if(!has_succeeded);
            }
        }
    }

    fn not_unifiable(&mut self, left: Operand, right: Operand, seen: Seen) {
        let (left, right) = self.follow_both(left, right, seen);
        let (first, second) = (self.word(left), self.word(right));
        let both = op!(self.code, band(first, second));
        // The two tags of constants differ only in their lowest bit.
        let high_bits = self.code.and(both, Tag::Atom as i64);
        let are_constants = self.code.compare(IntCC::Equal, high_bits, Tag::Atom as u64);
        self.guard(are_constants);
        [left, right].into_iter().for_each(|term| self.path.learn_at_least(term, Fact::Bound));
        let are_equal = self.are_equal(left, right);
        self.fail_if(are_equal);
    }

    fn order_of(&mut self, result: Operand, left: Operand, right: Operand, seen: Seen) {
        let (left, right) = self.follow_both(left, right, seen);
        self.require_small(left, right);
        self.require_unbound(result);
        let mut order = self.code.word(Atom::EQUALS.cell().0);
        for (outcome, name) in [(Outcomes::LESS, Atom::LESS), (Outcomes::GREATER, Atom::GREATER)] {
            let (holds, name) = (self.compare_small(outcome, left, right), self.code.word(name.cell().0));
            order = self.code.select(holds, name, order);
        }
        self.path.learn(Operand::Word(order), Fact::Tagged(Tag::Atom));
        self.bind(result, Operand::Word(order));
    }

    /// The next answer of `between/3`. Its choice point is advanced where it lies.
    pub fn count_up(&mut self, code: Code, seen: Seen) {
        // No instruction follows this one.
        self.path.program = code;
        let [value, mut limit, variable] = [0, 1, 2].map(|register| self.register(register));
        if seen.right.has(Kinds::ATOM) {
            self.require_tag(limit, Tag::Atom);
            limit = Operand::Constant(Cell::small(Cell::MAX_INTEGER));
        }
        self.require_small(value, limit);
        self.require_unbound(variable);
        let is_last = self.compare_small(Outcomes::EQUAL, value, limit);
        if seen.right.has(Kinds::ATOM) {
            self.guard(!is_last);
        }
        self.burn_fuel();
        let (word, choice) = (self.word(value), self.place_word(CHOICE));
        let last = self.arm(is_last, true, Self::trust);
        let next = self.code.add(word, (Cell::small(1).0 - Cell::small(0).0) as i64);
        self.code.store(choice, cells(Choice::HEADER_CELLS), next);
        self.join([last]);
        self.bind(variable, value);
        self.proceed();
    }

    /// The argument with a module in front, unless it has one.
    pub fn qualified(&mut self, argument: Operand, module: Stable<Module>) -> Operand {
        let argument = self.follow(argument, Kinds::INDIRECT);
        let (start, word) = (self.code.block, self.word(argument));
        let (plain, done) = (self.code.new_block(), self.code.new_block());
        let is_structure = self.has_tag(argument, Tag::Structure);
        self.code.jump_if(!is_structure, plain, &[]);
        let header = self.code.load(word, -(Tag::Structure as i32));
        let is_other = self.code.compare(IntCC::NotEqual, header, Functor::QUALIFIED.header().0);
        self.code.jump_if(is_other, plain, &[]);
        let name = self.code.load(word, cells(1) - Tag::Structure as i32);
        let (is_atom, top) = (self.code.has_low_bits(name, Tag::Atom as u8), self.top(Tag::Reference));
        self.code.jump_if(is_atom, done, &[word, top]);
        let heap = self.path.heap;
        let module_word = self.code.word(module.address() as u64);
        let values =
            [self.call_helper(helpers::qualify as _, &[word, module_word]), self.top(Tag::Reference)];
        self.code.jump(done, &values);

        (self.code.block, self.path.heap) = (Some(plain), heap);
        let term = self.top(Tag::Structure);
        for cell in [Functor::QUALIFIED.header(), module.name.cell()] {
            let cell = self.code.word(cell.0);
            self.push(cell);
        }
        self.push(word);
        let values = [term, self.top(Tag::Reference)];
        self.code.jump(done, &values);

        self.code.meet(done, start);
        let (qualified, top) = (self.code.parameter(done), self.code.parameter(done));
        self.set_heap(top);
        Operand::Word(qualified)
    }
}
