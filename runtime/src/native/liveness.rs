//! Which registers the bytecode from some address on still reads.

use super::observe::is_counting;
use crate::code::{Code, Instruction, Register};
use rustc_hash::FxHashMap;

/// How many instructions ahead to look before taking every register as needed.
const HORIZON: usize = 200;

/// The registers that the choice point of `between/3` saves.
pub const COUNTER_CELLS: usize = 3;

/// Registers past the set's width count as always present.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Live(u64);

impl Live {
    pub const NONE: Live = Live(0);
    const ALL: Live = Live(!0);

    pub fn first(count: usize) -> Live {
        Live(u64::MAX.checked_shl(count as u32).map_or(!0, |rest| !rest))
    }

    fn of(registers: &[Register]) -> Live {
        Live(registers.iter().fold(0, |set, &register| set | 1u64.checked_shl(register.into()).unwrap_or(0)))
    }

    pub fn contains(self, register: usize) -> bool {
        register >= 64 || self.0 >> register & 1 != 0
    }
}

/// Where an instruction may go, other than by a call, a return or a failure.
pub fn successors(code: Code) -> Vec<Code> {
    use Instruction as I;
    let mut instruction = *code.instruction();
    let mut targets: Vec<Code> =
        instruction.offsets_mut().into_iter().flatten().map(|offset| code.jump(*offset)).collect();
    match instruction {
        I::Switch { table, .. } => {
            let offsets = table.cases().map(|case| case.1).chain([table.otherwise, 1]);
            targets.extend(offsets.map(|offset| code.jump(offset)));
        }
        I::Goto { code } => targets.push(code),
        I::Jump { .. } | I::Trust { .. } => {}
        _ if ends_path(instruction) => {}
        _ => targets.push(code.next()),
    }
    targets
}

fn ends_path(instruction: Instruction) -> bool {
    use Instruction as I;
    is_for_the_interpreter(instruction)
        || matches!(
            instruction,
            I::Call { .. }
                | I::Execute { .. }
                | I::DeallocateExecute { .. }
                | I::Proceed
                | I::DeallocateProceed
                | I::Fail
                | I::Forward { .. }
                | I::MetaCall { .. }
                | I::Native { .. }
                | I::Redo { .. }
                | I::Clauses { .. }
        )
}

pub fn is_for_the_interpreter(instruction: Instruction) -> bool {
    use Instruction as I;
    matches!(
        instruction,
        I::Link { .. }
            | I::EnterFrame
            | I::LiteralSolved
            | I::LiteralFailed
            | I::NextAnswer
            | I::Resume { .. }
            | I::Exhausted
    )
}

/// The registers that an instruction reads, and those that it writes on every way out.
fn effect(instruction: Instruction) -> (Live, Live) {
    use Instruction as I;
    let both = |reads: &[Register], writes: &[Register]| (Live::of(reads), Live::of(writes));
    match instruction {
        I::Move { to, from }
        | I::Shorten { to, from }
        | I::Evaluate { to, from }
        | I::Unary { to, from, .. }
        | I::AddConstant { to, left: from, .. }
        | I::SubtractConstant { to, left: from, .. }
        | I::BinaryConstant { to, left: from, .. } => both(&[from], &[to]),
        I::Move2 { to, from } => both(&from, &to),
        I::Load { to, .. }
        | I::PutConstant { to, .. }
        | I::PutFloat { to, .. }
        | I::PutVariable { to }
        | I::PutSlotVariable { to, .. }
        | I::PutList { to }
        | I::PutStructure { to, .. }
        | I::SetVariable { to, .. }
        | I::PutTemplate { to, .. }
        | I::TemplateVariable { to, .. }
        | I::UnifyVariable { to }
        | I::GetBarrier { to }
        | I::GetChoice { to } => both(&[], &[to]),
        I::Load2 { to, .. } | I::UnifyVariable2 { to } => both(&[], &to),
        I::Load3 { to, .. } => both(&[], &to),
        I::Store2 { from, .. } => both(&from, &[]),
        I::Store3 { from, .. } => both(&from, &[]),
        I::Wake { exit } | I::AfterCut { exit: Some(exit) } => both(&Vec::from_iter(exit.registers()), &[]),
        I::IfAttributed { from, exit } => both(&Vec::from_iter(exit.registers().chain([from])), &[]),
        I::Store { from, .. }
        | I::SetValue { from, .. }
        | I::TemplateValue { from, .. }
        | I::GetConstant { from, .. }
        | I::GetList { from }
        | I::GetStructure { from, .. }
        | I::UnifyValue { from }
        | I::CompareConstant { left: from, .. }
        | I::TestConstant { from, .. }
        | I::TestType { from, .. }
        | I::TestUnify { from, .. }
        | I::Functor { from, .. }
        | I::Milestone { from }
        | I::SwitchList { from, .. }
        | I::Switch { from, .. }
        | I::GuardConstant { left: from, .. }
        | I::Cut { from }
        | I::SoftCut { from } => both(&[from], &[]),
        I::PutPair { to, head: left, tail: right }
        | I::Add { to, left, right }
        | I::Subtract { to, left, right }
        | I::Multiply { to, left, right }
        | I::Binary { to, left, right, .. } => both(&[left, right], &[to]),
        I::GetValue { left, right }
        | I::Compare { left, right, .. }
        | I::TestOrder { left, right, .. }
        | I::TestIdentical { left, right, .. }
        | I::Argument { index: left, from: right, .. }
        | I::Guard { left, right, .. } => both(&[left, right], &[]),
        I::GetPairVariables { from, head, tail } => both(&[from], &[head, tail]),
        I::GetPairValueVariable { from, head, tail } => both(&[from, head], &[tail]),
        I::Inline { arguments, builtin } => both(&arguments[..builtin.arity], &[]),
        I::Call { predicate }
        | I::Execute { predicate }
        | I::DeallocateExecute { predicate }
        | I::Forward { predicate }
        | I::Link { predicate }
        | I::Clauses { predicate } => (Live::first(predicate.functor.arity()), Live::NONE),
        I::Try { arity, .. } => (Live::first(arity.into()), Live::NONE),
        I::Qualify { mask, .. } => (Live(mask.into()), Live::NONE),
        I::MetaCall { extra, .. } => (Live::first(usize::from(extra) + 1), Live::NONE),
        I::Native { builtin } => (Live::first(builtin.arity), Live::NONE),
        _ => (Live::NONE, Live::NONE),
    }
}

#[derive(Default)]
pub struct Liveness(FxHashMap<Code, Live>);

impl Liveness {
    pub fn at(&mut self, code: Code) -> Live {
        self.within(code, HORIZON)
    }

    fn within(&mut self, code: Code, horizon: usize) -> Live {
        if let Some(&live) = self.0.get(&code) {
            return live;
        }
        let Some(horizon) = horizon.checked_sub(1) else { return Live::ALL };
        let after = successors(code).into_iter().fold(0, |live, next| live | self.within(next, horizon).0);
        let (reads, writes) = if is_counting(code) {
            (Live::first(COUNTER_CELLS), Live::NONE)
        } else {
            effect(*code.instruction())
        };
        let live = Live(after & !writes.0 | reads.0);
        self.0.insert(code, live);
        live
    }
}
