//! What the interpreter notes about an instruction that it is about to run.

use crate::builtins::{Builtin, COUNT_UP};
use crate::code::{Code, Instruction};
use crate::machine::numbers::{as_floats, on_one_small, on_small};
use crate::machine::{Environment, Machine};
use crate::term::{Address, Atom, Cell, Functor, Tag};
use std::ops::BitOr;

/// Wider terms are not searched for constants that differ.
const WIDEST_CLASH: usize = 8;

/// What an operand has been.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Kinds(u16);

impl Kinds {
    pub const UNBOUND: Kinds = Kinds(1);
    pub const LIST: Kinds = Kinds(2);
    pub const STRUCTURE: Kinds = Kinds(4);
    pub const FLOAT: Kinds = Kinds(8);
    pub const ATOM: Kinds = Kinds(16);
    pub const SMALL: Kinds = Kinds(32);
    pub const OTHER: Kinds = Kinds(64);
    /// It was reached through a reference.
    pub const INDIRECT: Kinds = Kinds(128);
    /// The profile adds one of these, unless it was most often a value.
    pub const USUALLY_INDIRECT: Kinds = Kinds(256);
    pub const USUALLY_UNBOUND: Kinds = Kinds(512);

    pub fn has(self, kinds: Kinds) -> bool {
        self.0 & kinds.0 != 0
    }

    pub fn is_only(self, kinds: Kinds) -> bool {
        self.0 & (Kinds::INDIRECT.0 - 1) & !kinds.0 == 0 && self.has(kinds)
    }
}

/// How an instruction has turned out.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Results(u8);

impl Results {
    pub const NONE: Results = Results(0);
    pub const MATCH: Results = Results(1);
    pub const MISMATCH: Results = Results(2);
    pub const BINDS_LEFT: Results = Results(4);
    pub const BINDS_RIGHT: Results = Results(8);
    /// Two variables were unified.
    pub const ALIASES: Results = Results(16);
    /// It took the general routine.
    pub const GENERAL: Results = Results(32);
    pub const WENT_ON: Results = Results(64);
    pub const JUMPED: Results = Results(128);
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Seen {
    pub left: Kinds,
    pub right: Kinds,
    pub results: Results,
    /// For a unification: the functor of two terms that had different constants in one place.
    pub clash: Option<Functor>,
}

impl Seen {
    pub const EVERYTHING: Seen =
        Seen { left: Kinds(255), right: Kinds(255), results: Results(!0), clash: None };

    pub fn has(self, results: Results) -> bool {
        self.results.0 & results.0 != 0
    }

    pub fn add(&mut self, other: Seen) {
        *self = Seen {
            left: self.left | other.left,
            right: self.right | other.right,
            results: self.results | other.results,
            clash: self.clash,
        };
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitOr for Results {
    type Output = Results;

    fn bitor(self, other: Results) -> Results {
        Results(self.0 | other.0)
    }
}

#[derive(Clone, Copy)]
pub struct Observation {
    pub code: Code,
    pub seen: Seen,
    /// The case that a switch took, or the arity of the goal of `call/N`.
    pub case: Option<Cell>,
}

/// The built-ins whose simplest uses native code does by itself.
#[derive(Clone, Copy)]
pub enum Shortcut {
    NotUnifiable,
    Compare,
}

impl Shortcut {
    pub fn of(builtin: &Builtin) -> Option<Shortcut> {
        match (builtin.name, builtin.arity) {
            ("\\=", 2) => Some(Shortcut::NotUnifiable),
            ("compare", 3) => Some(Shortcut::Compare),
            _ => None,
        }
    }
}

/// Whether this is the alternative of `between/3`.
pub fn is_counting(code: Code) -> bool {
    code == Code::of(&COUNT_UP)
}

fn matching(term: Cell, is_match: bool) -> Results {
    match term.is_variable() {
        true => Results::BINDS_LEFT,
        false if is_match => Results::MATCH,
        false => Results::MISMATCH,
    }
}

fn unifying(left: Cell, right: Cell) -> Results {
    match (left.is_variable(), right.is_variable()) {
        _ if left == right => Results::MATCH,
        (true, true) => Results::ALIASES,
        (true, false) => Results::BINDS_LEFT,
        (false, true) => Results::BINDS_RIGHT,
        _ if left.points_to_heap() && right.points_to_heap() => Results::GENERAL,
        _ => Results::MISMATCH,
    }
}

fn general_unless(is_simple: bool) -> Results {
    if is_simple { Results::NONE } else { Results::GENERAL }
}

impl Machine {
    fn kinds_of(&self, raw: Cell) -> (Cell, Kinds) {
        let term = self.resolve(raw);
        let kind = match term.tag() {
            Tag::Reference => Kinds::UNBOUND,
            Tag::List => Kinds::LIST,
            Tag::Structure => Kinds::STRUCTURE,
            Tag::Atom => Kinds::ATOM,
            Tag::Integer => Kinds::SMALL,
            _ if term.as_float().is_some() => Kinds::FLOAT,
            _ => Kinds::OTHER,
        };
        (term, if term == raw { kind } else { kind | Kinds::INDIRECT })
    }

    fn see_two(&self, left: Cell, right: Cell, judge: impl FnOnce(Cell, Cell) -> Results) -> Seen {
        let ((first, left), (second, right)) = (self.kinds_of(left), self.kinds_of(right));
        Seen { left, right, results: judge(first, second), clash: None }
    }

    fn see_one(&self, term: Cell, judge: impl FnOnce(Cell) -> Results) -> Seen {
        let (term, left) = self.kinds_of(term);
        Seen { left, results: judge(term), ..Seen::default() }
    }

    fn see_unification(&self, left: Cell, right: Cell) -> Seen {
        let (first, second) = (self.resolve(left), self.resolve(right));
        let differ = |index| {
            let (first, second) = (first.raw_argument(index), second.raw_argument(index));
            first.is_constant() && second.is_constant() && first != second
        };
        let clash = first.functor().filter(|&functor| {
            second.has_functor(functor) && functor.arity() <= WIDEST_CLASH && (0..functor.arity()).any(differ)
        });
        Seen { clash, ..self.see_two(left, right, unifying) }
    }

    fn see_constant(&self, term: Cell, value: Cell) -> Seen {
        self.see_one(term, |term| matching(term, term == value))
    }

    /// `argument` is the next argument to match, or null while a term is being built.
    #[inline(never)]
    pub(crate) fn observe_for_compiler(&mut self, code: Code, environment: Environment, argument: Address) {
        use crate::arithmetic::Binary;
        use Instruction as I;
        if self.engine.options.eager {
            return;
        }
        let at = |register| self.register(register);
        let binary = |function, left, right| {
            self.see_two(left, right, |left, right| {
                general_unless(on_small(function, left, right).is_some() || as_floats(left, right).is_some())
            })
        };
        let comparison = |left, right| {
            self.see_two(left, right, |left, right| {
                general_unless(left.both_small(right) || as_floats(left, right).is_some())
            })
        };
        let mut case = None;
        let seen = match *code.instruction() {
            I::GetConstant { from, value } | I::TestUnify { from, value, .. } => {
                self.see_constant(at(from), value)
            }
            I::UnifyConstant { value } if argument != Address::NULL => {
                self.see_constant(argument.read(), value)
            }
            I::GetValue { left, right } => self.see_unification(at(left), at(right)),
            I::UnifyValue { from } if argument != Address::NULL => {
                self.see_unification(argument.read(), at(from))
            }
            I::GetStructure { from, functor } => {
                self.see_one(at(from), |term| matching(term, term.has_functor(functor)))
            }
            I::GetList { from } | I::GetPairVariables { from, .. } => {
                self.see_one(at(from), |term| matching(term, term.is(Tag::List)))
            }
            I::GetPairValueVariable { from, head, .. } => {
                let pair = self.resolve(at(from));
                if pair.is(Tag::List) {
                    let seen = self.see_unification(pair.raw_argument(0), at(head));
                    self.tier.observations.push(Observation { code: head_of_pair(code), seen, case });
                }
                self.see_one(self.register(from), |term| matching(term, term.is(Tag::List)))
            }
            I::Evaluate { from, .. } => self.see_one(at(from), |_| Results::NONE),
            I::Add { left, right, .. } => binary(Binary::Add, at(left), at(right)),
            I::Subtract { left, right, .. } => binary(Binary::Subtract, at(left), at(right)),
            I::Multiply { left, right, .. } => binary(Binary::Multiply, at(left), at(right)),
            I::AddConstant { left, right, .. } => binary(Binary::Add, at(left), right),
            I::SubtractConstant { left, right, .. } => binary(Binary::Subtract, at(left), right),
            I::Binary { function, left, right, .. } => binary(function, at(left), at(right)),
            I::BinaryConstant { function, left, right, .. } => binary(function, at(left), right),
            I::Unary { function, from, .. } => self.see_one(at(from), |operand| {
                general_unless(on_one_small(function, operand).is_some() || operand.as_float().is_some())
            }),
            I::Compare { left, right, .. } => comparison(at(left), at(right)),
            I::CompareConstant { left, right, .. } => comparison(at(left), right),
            I::TestOrder { left, right, .. } | I::Guard { left, right, .. } => {
                self.see_two(at(left), at(right), |left, right| general_unless(left.both_small(right)))
            }
            I::GuardConstant { left, right, .. } => {
                self.see_two(at(left), Cell::small(right.into()), |left, _| {
                    general_unless(left.is(Tag::Integer))
                })
            }
            I::TestIdentical { left, right, .. } => self.see_two(at(left), at(right), |left, right| {
                let has_parts = left.is_compound() || left.is(Tag::Boxed);
                general_unless(left == right || left.tag() != right.tag() || !has_parts)
            }),
            I::Argument { index, from, .. } => self.see_two(at(index), at(from), |_, _| Results::NONE),
            I::TestConstant { from, .. }
            | I::TestType { from, .. }
            | I::Functor { from, .. }
            | I::Milestone { from }
            | I::Cut { from } => self.see_one(at(from), |_| Results::NONE),
            I::Inline { arguments, builtin } => match Shortcut::of(&builtin) {
                Some(Shortcut::NotUnifiable) => {
                    self.see_two(at(arguments[0]), at(arguments[1]), |left, right| {
                        general_unless(left.is_constant() && right.is_constant())
                    })
                }
                Some(Shortcut::Compare) => self.see_two(at(arguments[1]), at(arguments[2]), |left, right| {
                    general_unless(
                        left.both_small(right) && self.kinds_of(at(arguments[0])).1 == Kinds::UNBOUND,
                    )
                }),
                None => Seen::default(),
            },
            I::MetaCall { .. } => {
                let goal = self.strip_module(at(0), Atom::USER).0;
                case = goal
                    .functor()
                    .filter(|&functor| !self.is_control(functor))
                    .map(|own| Cell::count(own.arity()));
                Seen::default()
            }
            I::Redo { .. } if is_counting(code) => self.see_two(at(0), at(1), |_, _| Results::NONE),
            I::CutSlot { slot } => self.see_one(environment.slot(slot.into()).read(), |_| Results::NONE),
            // Native code goes by the full switch that follows.
            I::SwitchList { .. } => {
                self.tier.observations.push(Observation { code, seen: Seen::default(), case });
                return self.observe_for_compiler(code.next(), environment, argument);
            }
            I::Switch { from, table } => self.see_one(at(from), |term| {
                case = term.key().filter(|&key| table.has_case(key));
                matching(term, case.is_some())
            }),
            _ => Seen::default(),
        };
        self.tier.observations.push(Observation { code, seen, case });
    }
}

/// Where the second operation of `GetPairValueVariable` is filed.
pub fn head_of_pair(code: Code) -> Code {
    Code(code.0 + 1)
}
