//! Switches, and the tests that look at a term's type or its parts.

use super::Translator;
use super::flow::Arm;
use super::path::{Fact, Operand};
use crate::code::{Code, Outcomes, Register, SwitchTable, Types};
use crate::native::emit::{Condition, op};
use crate::native::helpers;
use crate::native::observe::{Kinds, Results, Seen};
use crate::native::stubs::cells;
use crate::term::{Cell, Functor, Tag};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};

/// Up to this many cases are tried in turn, the commonest first; more are halved.
const CASES_IN_TURN: usize = 6;
/// With more cases than this, the table is searched and each case is a function of its own.
const MOST_CASES: usize = 64;
const MOST_UNSEEN_CASES: usize = 8;

#[derive(Clone, Copy)]
struct Case {
    key: Cell,
    target: Code,
    times: u32,
}

fn is_structure_key(key: Cell) -> bool {
    key.is(Tag::Header) && !key.is_box_header() && key != Functor::LIST.header()
}

impl Translator<'_> {
    /// The cases to test for, the commonest first, or `None` if the table is to be searched.
    fn cases(&self, code: Code, table: &SwitchTable, seen: Seen) -> Option<Vec<Case>> {
        let times = |key| self.profile.map_or(1, |profile| profile.times_taken(code, key));
        let mut cases: Vec<Case> = table
            .cases()
            .map(|(key, offset)| Case { key, target: code.jump(offset), times: times(key) })
            .collect();
        // To know that no case applies takes all of them.
        cases.retain(|case| case.times > 0 || seen.has(Results::MISMATCH));
        cases.sort_by_key(|case| (std::cmp::Reverse(case.times), case.key.0));
        let most = if self.profile.is_some() { MOST_CASES } else { MOST_UNSEEN_CASES };
        (cases.len() <= most && !cases.iter().any(|case| case.key.is_box_header())).then_some(cases)
    }

    pub fn switch(&mut self, code: Code, from: Register, table: &SwitchTable, seen: Seen) {
        let term = self.register(from);
        let term = self.follow(term, seen.left);
        let key = match (term, self.path.fact(term)) {
            (Operand::Constant(key), _) | (_, Some(Fact::Structure(key))) => Some(key),
            (_, Some(Fact::Tagged(Tag::List))) => Some(Functor::LIST.header()),
            (_, Some(Fact::Unbound | Fact::Fresh)) => return,
            _ => None,
        };
        if let Some(key) = key {
            return self.path.program = code.jump(table.find(key));
        }
        let mut unbound = None;
        if seen.left.has(Kinds::UNBOUND) {
            let is_reference = self.has_tag(term, Tag::Reference);
            unbound = self.arm(is_reference, true, |this| this.require_unbound_reference(term));
            self.path.learn_at_least(term, Fact::Bound);
        }
        match self.cases(code, table, seen) {
            Some(cases) => {
                self.test_cases(term, cases, seen.has(Results::MISMATCH));
                self.require_bound(term);
                self.path.program = code.jump(table.otherwise);
            }
            None => {
                self.require_bound(term);
                self.commit();
                let values = [self.word(term), self.code.word(code.0 as u64)];
                let target = self.call_helper(helpers::switch as _, &values);
                let live = self.liveness.at(code);
                self.go_elsewhere(target, live);
            }
        }
        self.waiting.extend(unbound);
    }

    /// Goes on only if no case applies, and that has been seen to happen.
    fn test_cases(&mut self, term: Operand, mut cases: Vec<Case>, may_match_none: bool) {
        let (start, word) = (self.code.block, self.word(term));
        let (none, path) =
            (if may_match_none { self.code.new_block() } else { self.exit_block() }, self.path.clone());
        while let Some(&first) = cases.first() {
            let next = if cases.iter().all(|case| is_alike(case.key, first.key)) {
                none
            } else {
                self.code.new_block()
            };
            let group: Vec<Case> = cases.extract_if(.., |case| is_alike(case.key, first.key)).collect();
            if first.key.is_constant() {
                self.test_keys(term, word, group, next);
            } else {
                let tag = if is_structure_key(first.key) { Tag::Structure } else { Tag::List };
                let has_tag = self.has_tag(term, tag);
                self.code.jump_if(!has_tag, next, &[]);
                if tag == Tag::List {
                    self.take_case(term, first, Condition::Known(true));
                } else {
                    let header = self.code.load(word, -(tag as i32));
                    self.test_keys(term, header, group, none);
                }
            }
            self.code.block = start.and(Some(next)).filter(|&next| next != none);
        }
        self.code.jump(none, &[]);
        if may_match_none && start.is_some() {
            self.resume(Arm { block: none, path });
        }
    }

    fn test_keys(&mut self, term: Operand, key: Value, mut cases: Vec<Case>, none: Block) {
        if cases.len() > CASES_IN_TURN {
            let mut keys: Vec<u64> = cases.iter().map(|case| case.key.0).collect();
            let middle = *keys.select_nth_unstable(cases.len() / 2).1;
            let lower: Vec<Case> = cases.extract_if(.., |case| case.key.0 < middle).collect();
            let is_lower = self.code.compare(IntCC::UnsignedLessThan, key, middle);
            self.arm(is_lower, true, |this| this.test_keys(term, key, lower, none));
            return self.test_keys(term, key, cases, none);
        }
        for case in cases {
            let is_it = self.code.compare(IntCC::Equal, key, case.key.0);
            self.take_case(term, case, is_it);
        }
        self.code.jump(none, &[]);
    }

    fn take_case(&mut self, term: Operand, case: Case, condition: Condition) {
        if case.times == 0 {
            return self.guard(!condition);
        }
        self.branch(condition, case.target, |path| match case.key {
            key if key.is_constant() => path.replace(term, Operand::Constant(key)),
            key if is_structure_key(key) => path.learn(term, Fact::Structure(key)),
            _ => path.learn(term, Fact::Tagged(Tag::List)),
        });
    }

    /// `Guard`: small integers go to one of two targets, and anything else goes on.
    pub fn choose_by_comparison(
        &mut self,
        outcomes: Outcomes,
        (left, right): (Operand, Operand),
        [holds, fails]: [Code; 2],
        seen: Seen,
    ) {
        let (left, right) = self.follow_both(left, right, seen);
        if !seen.left.has(Kinds::SMALL) || !seen.right.has(Kinds::SMALL) {
            return;
        }
        // Going on is right for any operands, only slower.
        let are_small = self.are_small(left, right);
        let others = self.arm(!are_small, seen.has(Results::GENERAL), |_| {});
        self.waiting.extend(others);
        [left, right].into_iter().for_each(|term| self.path.learn_at_least(term, Fact::Tagged(Tag::Integer)));
        let is_so = self.compare_small(outcomes, left, right);
        self.branch(!is_so, fails, |_| {});
        self.path.program = holds;
    }

    pub fn are_identical(&mut self, left: Operand, right: Operand, seen: Seen) -> Condition {
        if seen.has(Results::GENERAL) {
            let values = [self.word(left), self.word(right)];
            let result = self.call_helper(helpers::identical as _, &values);
            return self.is_true(result);
        }
        let is_same_word = left == right;
        let left = self.resolve(left, seen.left);
        let right = if is_same_word { left } else { self.resolve(right, seen.right) };
        let is_simple = |tag| !matches!(tag, Tag::List | Tag::Structure | Tag::Boxed);
        if ![left, right].into_iter().any(|term| self.path.tag(term).is_some_and(is_simple)) {
            // Below 3 only for two different terms that have the same tag and have parts.
            let (first, second) = (self.word(left), self.word(right));
            let difference = op!(self.code, bxor(first, second));
            let (tag, tags_differ) = (self.code.and(first, 7), self.code.and(difference, 7));
            let (low, high) = (self.code.add(tag, -1), op!(self.code, ishl_imm_u(tags_differ, 2)));
            let (mixed, three) = (op!(self.code, bor(low, high)), self.code.word(3));
            let measure = self.code.select(Condition::Flag(difference, true), mixed, three);
            self.guard(Condition::Words(IntCC::UnsignedGreaterThanOrEqual, measure, three));
        }
        self.are_equal(left, right)
    }

    pub fn test_type(&mut self, term: Operand, types: Types, otherwise: Code, seen: Seen) {
        const BOXED: u16 = 1 << Tag::Boxed as u8;
        const NOT_TERMS: u16 = 1 << Tag::Header as u8;
        let term = self.resolve(term, seen.left);
        let boxes = types.0 >> 8 & 15;
        let tags = types.0 & 0xFF & !BOXED & !NOT_TERMS | if boxes == 15 { BOXED } else { 0 };
        let mut boxed = None;
        if boxes != 0 && boxes != 15 {
            let is_boxed = self.has_tag(term, Tag::Boxed);
            boxed = self.arm(is_boxed, seen.left.has(Kinds::FLOAT | Kinds::OTHER), |this| {
                let word = this.word(term);
                let header = this.code.load(word, -(Tag::Boxed as i32));
                let shifted = op!(this.code, ushr_imm_u(header, 4));
                let kind = this.code.and(shifted, 3);
                let holds = this.is_in_set(kind, boxes);
                this.test(holds, otherwise, seen);
            });
        }
        let only = |tags: u16| (tags.count_ones() == 1).then(|| Cell(tags.ilog2().into()).tag());
        let holds = match (self.path.tag(term), only(tags), only(!tags & 0xFF & !NOT_TERMS)) {
            (Some(tag), ..) => Condition::Known(tags >> tag as u8 & 1 != 0),
            (_, Some(tag), _) => self.has_tag(term, tag),
            (_, _, Some(tag)) => !self.has_tag(term, tag),
            _ => {
                let word = self.word(term);
                let tag = self.code.and(word, 7);
                self.is_in_set(tag, tags)
            }
        };
        self.test(holds, otherwise, seen);
        match only(tags) {
            Some(Tag::Reference) => self.path.learn_at_least(term, Fact::Unbound),
            Some(tag) => self.path.learn_at_least(term, Fact::Tagged(tag)),
            None if tags & Types::VARIABLE.0 == 0 => self.path.learn_at_least(term, Fact::Bound),
            None => {}
        }
        self.join([boxed]);
    }

    fn is_in_set(&mut self, index: Value, set: u16) -> Condition {
        let set = self.code.word(set.into());
        let shifted = op!(self.code, ushr(set, index));
        Condition::Flag(self.code.and(shifted, 1), true)
    }

    /// Runs `body` on a compound term's header and the address before its first argument.
    fn with_compound(
        &mut self,
        term: Operand,
        kinds: Kinds,
        mut body: impl FnMut(&mut Self, Value, (Value, i32)),
    ) -> [Option<Arm>; 2] {
        [(Tag::Structure, Kinds::STRUCTURE), (Tag::List, Kinds::LIST)].map(|(tag, kind)| {
            let has_tag = self.has_tag(term, tag);
            self.arm(has_tag, kinds.has(kind), |this| {
                let word = this.word(term);
                this.path.learn_at_least(term, Fact::Tagged(tag));
                let (header, offset) = match tag {
                    Tag::List => (this.code.word(Functor::LIST.header().0), -cells(1)),
                    _ => (this.code.load(word, -(tag as i32)), 0),
                };
                body(this, header, (word, offset - tag as i32));
            })
        })
    }

    /// The arity in a header, as a small integer.
    fn arity(&mut self, header: Value) -> Value {
        let shifted = op!(self.code, ushr_imm_u(header, 1));
        let scaled = self.code.and(shifted, (Functor::MAX_ARITY * 8) as i64);
        self.code.add(scaled, Tag::Integer as i64)
    }

    fn jump_if_seen(&mut self, condition: Condition, target: Code, seen: Seen) {
        if seen.has(Results::JUMPED) {
            self.branch(condition, target, |_| {})
        } else {
            self.guard(!condition)
        }
    }

    /// The built-in at `otherwise` is right for any arguments.
    pub fn argument(&mut self, to: Register, (index, term): (Operand, Operand), otherwise: Code, seen: Seen) {
        let (index, term) = self.follow_both(index, term, seen);
        let is_small = self.has_tag(index, Tag::Integer);
        self.jump_if_seen(!is_small, otherwise, seen);
        self.path.learn_at_least(index, Fact::Tagged(Tag::Integer));
        let arms = self.with_compound(term, seen.right, |this, header, (base, offset)| {
            let (index, arity) = (this.word(index), this.arity(header));
            let first = Cell::small(1).0 as i64;
            let (position, last) =
                (this.code.add(index, -first), this.code.add(arity, -(Tag::Integer as i64)));
            this.jump_if_seen(
                Condition::Words(IntCC::UnsignedGreaterThanOrEqual, position, last),
                otherwise,
                seen,
            );
            let place = op!(this.code, iadd(base, position));
            let argument = this.code.load(place, offset + cells(1));
            this.set_register(to, Operand::Word(argument));
        });
        self.jump_if_seen(Condition::Known(true), otherwise, seen);
        self.join(arms);
    }

    pub fn functor(&mut self, [name, arity]: [Register; 2], term: Operand, otherwise: Code, seen: Seen) {
        let term = self.follow(term, seen.left);
        let arms = self.with_compound(term, seen.left, |this, header, _| {
            let index = this.code.and(header, !0 << 32);
            let (atom, count) = (this.code.add(index, Tag::Atom as i64), this.arity(header));
            for (register, value, tag) in [(name, atom, Tag::Atom), (arity, count, Tag::Integer)] {
                this.path.learn(Operand::Word(value), Fact::Tagged(tag));
                this.set_register(register, Operand::Word(value));
            }
        });
        let is_atom = self.has_tag(term, Tag::Atom);
        let atom = self.arm(is_atom, seen.left.has(Kinds::ATOM), |this| {
            this.set_register(name, term);
            this.set_register(arity, Operand::Constant(Cell::small(0)));
        });
        self.jump_if_seen(Condition::Known(true), otherwise, seen);
        self.join(arms.into_iter().chain([atom]));
    }
}

fn is_alike(key: Cell, other: Cell) -> bool {
    (key.is_constant(), is_structure_key(key)) == (other.is_constant(), is_structure_key(other))
}
