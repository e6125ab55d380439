//! The instruction set.
//!
//! Variables live only on the heap; registers and environment slots refer to them. A jump is
//! counted from the instruction that makes it.
//!
//! What is written into a new term, an argument that is written to a slot, and what a new variable is
//! made equal to, is *shortened* first: a bound variable gives way to its value. Otherwise `setarg/3` on the cell where that variable lived
//! would change them too. A clause's other variables go on referring to their cells, as in SWI-Prolog.

use super::{Code, SideExit, Site, SwitchTable};
use crate::arithmetic::{Binary, Unary};
use crate::builtins::Builtin;
use crate::database::{Module, Predicate};
use crate::error::Outcome;
use crate::machine::{Interruption, Machine};
use crate::stable::Stable;
use crate::term::{BoxKind, Cell, Functor, Record, Tag};
use std::cmp::Ordering;

pub const REGISTER_COUNT: usize = 2048;

pub type Register = u16;
pub type Slot = u16;
pub type Offset = i32;
/// Continues a built-in on backtracking, given the cells that it saved.
pub type Handler = fn(&mut Machine, &[Cell]) -> Outcome;

/// A set of results of a comparison.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Outcomes(pub u8);

impl Outcomes {
    pub const LESS: Outcomes = Outcomes(1);
    pub const EQUAL: Outcomes = Outcomes(2);
    pub const GREATER: Outcomes = Outcomes(4);
    /// One side is not a number.
    pub const UNORDERED: Outcomes = Outcomes(8);
    pub const ORDERED: Outcomes = Outcomes(7);

    #[inline(always)]
    pub const fn admits(self, ordering: Ordering) -> bool {
        self.0 >> (ordering as i8 + 1) & 1 != 0
    }

    pub const fn or(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 | other.0)
    }

    pub const fn and(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 & other.0)
    }

    pub const fn negated(self) -> Outcomes {
        Outcomes(self.0 ^ 15)
    }

    /// The same test with its operands swapped.
    pub const fn mirrored(self) -> Outcomes {
        Outcomes(self.0 & 10 | (self.0 & 1) << 2 | (self.0 & 4) >> 2)
    }
}

/// A set of kinds of term: a bit for each tag, then one for each kind of box.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Types(pub u16);

impl Types {
    pub const VARIABLE: Types = Types(1 << Tag::Reference as u8);
    pub const ATOM: Types = Types(1 << Tag::Atom as u8);
    pub const COMPOUND: Types = Types(1 << Tag::List as u8 | 1 << Tag::Structure as u8);
    pub const FLOAT: Types = Types(256 << BoxKind::Float as u8);
    pub const INTEGER: Types = Types(
        1 << Tag::Integer as u8
            | 256 << BoxKind::PositiveInteger as u8
            | 256 << BoxKind::NegativeInteger as u8,
    );
    pub const NUMBER: Types = Types(Types::INTEGER.0 | Types::FLOAT.0);
    pub const CALLABLE: Types = Types(Types::ATOM.0 | Types::COMPOUND.0);
    pub const ATOMIC: Types = Types(!(Types::VARIABLE.0 | Types::COMPOUND.0));

    pub const fn negated(self) -> Types {
        Types(!self.0)
    }

    #[inline(always)]
    pub fn admits(self, term: Cell) -> bool {
        self.0 >> term.box_kind().map_or(term.tag() as u8, |kind| 8 + kind as u8) & 1 != 0
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
#[rustfmt::skip]
pub enum Instruction {
    Move { to: Register, from: Register },
    Move2 { to: [Register; 2], from: [Register; 2] },
    Shorten { to: Register, from: Register },
    Load { to: Register, slot: Slot },
    Load2 { to: [Register; 2], slots: [Slot; 2] },
    Load3 { to: [Register; 3], slots: [Slot; 3] },
    /// `shortens` has a bit for each value.
    Store { shortens: u8, slot: Slot, from: Register },
    Store2 { shortens: u8, slots: [Slot; 2], from: [Register; 2] },
    Store3 { shortens: u8, slots: [Slot; 3], from: [Register; 3] },

    PutConstant { to: Register, value: Cell },
    PutFloat { to: Register, value: f64 },
    PutVariable { to: Register },
    PutSlotVariable { to: Register, slot: Slot },
    PutPair { to: Register, head: Register, tail: Register },
    /// Completes a term whose arguments the `Set` instructions have laid above the heap's top.
    PutList { to: Register },
    PutStructure { to: Register, functor: Functor },
    SetValue { index: u16, from: Register },
    SetSlot { index: u16, slot: Slot },
    SetConstant { index: u16, value: Cell },
    SetVariable { index: u16, to: Register },
    /// Copies a large term in one go.
    PutTemplate { to: Register, template: Stable<Record> },
    /// Takes, or binds, a variable of the template just copied, `depth` cells below the top.
    TemplateVariable { to: Register, depth: u32 },
    TemplateValue { from: Register, depth: u32 },

    GetConstant { from: Register, value: Cell },
    GetValue { left: Register, right: Register },
    /// These two match a term, or begin to build it; `Unify` instructions do its arguments.
    GetList { from: Register },
    GetStructure { from: Register, functor: Functor },
    UnifyVariable { to: Register },
    UnifyVariable2 { to: [Register; 2] },
    UnifyValue { from: Register },
    UnifyConstant { value: Cell },
    UnifyVoid { count: u16 },
    /// `GetList` with both of its arguments.
    GetPairVariables { from: Register, head: Register, tail: Register },
    GetPairValueVariable { from: Register, head: Register, tail: Register },

    Evaluate { to: Register, from: Register },
    Add { to: Register, left: Register, right: Register },
    Subtract { to: Register, left: Register, right: Register },
    Multiply { to: Register, left: Register, right: Register },
    AddConstant { to: Register, left: Register, right: Cell },
    SubtractConstant { to: Register, left: Register, right: Cell },
    Unary { function: Unary, to: Register, from: Register },
    Binary { function: Binary, to: Register, left: Register, right: Register },
    BinaryConstant { function: Binary, to: Register, left: Register, right: Cell },

    Compare { outcomes: Outcomes, left: Register, right: Register, otherwise: Offset },
    CompareConstant { outcomes: Outcomes, left: Register, otherwise: Offset, right: Cell },
    TestOrder { outcomes: Outcomes, left: Register, right: Register, otherwise: Offset },
    TestIdentical { expected: bool, left: Register, right: Register, otherwise: Offset },
    TestConstant { expected: bool, from: Register, otherwise: Offset, value: Cell },
    TestType { types: Types, from: Register, otherwise: Offset },
    /// Unification with a constant binds nothing when it fails, so it needs no choice point.
    TestUnify { from: Register, otherwise: Offset, value: Cell },
    /// `arg/3` and `functor/3` on a compound term; any other use jumps to the general built-in.
    Argument { to: Register, index: Register, from: Register, otherwise: Offset },
    Functor { name: Register, arity: Register, from: Register, otherwise: Offset },
    /// A deterministic built-in with no effect, which leaves the registers alone.
    Inline { arguments: [Register; 3], builtin: Stable<Builtin> },

    Allocate { slots: Slot },
    /// Followed by its `Site`; the continuation comes after that.
    Call { predicate: Stable<Predicate> },
    Site(Stable<Site>),
    Execute { predicate: Stable<Predicate> },
    DeallocateExecute { predicate: Stable<Predicate> },
    Proceed,
    DeallocateProceed,
    Jump { offset: Offset },
    Fail,
    /// Starts a continuation that allocates but calls nothing, and so would meet no safepoint.
    CheckHeap,
    /// Makes the next call a safepoint.
    RequestSafepoint,
    /// Does that if a loop has come to where a thief took over.
    Milestone { from: Register },
    /// Takes the exit if a binding has woken a goal.
    Wake { exit: Stable<SideExit> },
    /// Takes the exit if unifying the term with another might wake a goal.
    IfAttributed { from: Register, exit: Stable<SideExit> },

    /// Lists and `[]` jump; anything else goes on.
    SwitchList { from: Register, list: Offset, nil: Offset },
    /// A variable goes on; anything else jumps by its key.
    Switch { from: Register, table: Stable<SwitchTable> },
    /// Small integers jump by how they compare; anything else goes on.
    Guard { outcomes: Outcomes, left: Register, right: Register, holds: Offset, fails: Offset },
    GuardConstant { outcomes: Outcomes, left: Register, right: i32, holds: Offset, fails: Offset },
    /// Jumps on a machine that has attributed variables.
    WithAttributes { offset: Offset },
    /// The next instruction is the alternative.
    Try { arity: Register, clause: Offset },
    Retry { clause: Offset },
    Trust { clause: Offset },
    /// The alternative is a continuation, which begins with `TrustElse`.
    TryElse { alternative: Offset },
    TrustElse,
    /// Cuts to where the predicate was called from, before the clause has called anything.
    NeckCut,
    GetBarrier { to: Register },
    GetChoice { to: Register },
    Cut { from: Register },
    CutSlot { slot: Slot },
    /// Follows each of those two, which take the exit if there are cleanup handlers to run.
    AfterCut { exit: Option<Stable<SideExit>> },
    /// No choice that led here may be skipped, as when another branch would cut the clause.
    NoSkipping,
    /// For tracked search: around a construct that affects what follows only by its bindings.
    /// The site serves only to give the construct's traits.
    BeginScope { site: Stable<Site> },
    EndScope,
    /// Disables this barrier's own choice point, and keeps those above it.
    SoftCut { from: Register },

    /// Compiles or finds the predicate's code, on its first call.
    Link { predicate: Stable<Predicate> },
    /// Gives the arguments in the mask a module, unless they have one.
    Qualify { mask: u32, module: Stable<Module> },
    /// Goes on at another predicate's entry; not counted as a call.
    Forward { predicate: Stable<Predicate> },
    Goto { code: Code },
    /// `call/N`.
    MetaCall { extra: u16, module: Stable<Module> },
    /// Sets the module in which the `Native` instruction that follows looks names up.
    Context { module: Stable<Module> },
    /// A built-in as a predicate.
    Native { builtin: Stable<Builtin> },
    /// The alternative of a built-in's choice point.
    Redo { handler: Handler },
    /// A predicate run from its stored clauses.
    Clauses { predicate: Stable<Predicate> },

    /// The clause whose `Site` precedes this has been promoted to a frame.
    EnterFrame,
    /// A literal of a frame has an answer, or has no more; the frame is asked for its next.
    LiteralSolved,
    LiteralFailed,
    NextAnswer,
    /// A continuation that returns into Rust.
    Resume { handler: fn(&mut Machine) -> Interruption },
    /// The goal that the machine was started on has no more answers.
    Exhausted,
}

const _: () = assert!(size_of::<Instruction>() == 16);

impl Instruction {
    /// Whether it may bind an attributed variable, and go on to the next instruction.
    pub fn may_bind(self) -> bool {
        use Instruction::*;
        matches!(
            self,
            GetConstant { .. }
                | GetValue { .. }
                | GetList { .. }
                | GetStructure { .. }
                | GetPairVariables { .. }
                | GetPairValueVariable { .. }
                | Inline { .. }
        )
    }

    /// The jumps that the instruction holds, apart from those in a switch table.
    pub fn offsets_mut(&mut self) -> [Option<&mut Offset>; 2] {
        use Instruction::*;
        match self {
            Compare { otherwise: offset, .. }
            | CompareConstant { otherwise: offset, .. }
            | TestOrder { otherwise: offset, .. }
            | TestIdentical { otherwise: offset, .. }
            | TestConstant { otherwise: offset, .. }
            | TestType { otherwise: offset, .. }
            | TestUnify { otherwise: offset, .. }
            | Argument { otherwise: offset, .. }
            | Functor { otherwise: offset, .. }
            | Jump { offset }
            | WithAttributes { offset }
            | Try { clause: offset, .. }
            | Retry { clause: offset }
            | Trust { clause: offset }
            | TryElse { alternative: offset } => [Some(offset), None],
            SwitchList { list: first, nil: second, .. }
            | Guard { holds: first, fails: second, .. }
            | GuardConstant { holds: first, fails: second, .. } => [Some(first), Some(second)],
            _ => [None, None],
        }
    }
}
