//! Collects instructions, merges neighbours, and turns labels into jumps.

use crate::code::{Block, Instruction, Offset, Register, SwitchTable};
use crate::database::Clause;
use crate::term::Cell;
use std::sync::Arc;

/// Stands in an instruction's offset until `finish`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label(pub Offset);

struct PendingSwitch {
    position: usize,
    from: Register,
    cases: Vec<(Cell, Label)>,
    otherwise: Label,
}

pub struct Assembler {
    pub block: Block,
    positions: Vec<usize>,
    switches: Vec<PendingSwitch>,
    /// Nothing is merged into an instruction before this, since a jump may land here.
    last_target: usize,
}

impl Label {
    pub const FAIL: Label = Label(0);
}

impl Default for Assembler {
    fn default() -> Assembler {
        Assembler {
            block: Block::of([Instruction::Fail]),
            positions: vec![0],
            switches: Vec::new(),
            last_target: 1,
        }
    }
}

impl Assembler {
    /// The position of the next instruction, which becomes a target of jumps.
    pub fn target(&mut self) -> usize {
        self.last_target = self.block.instructions.len();
        self.last_target
    }

    pub fn label_at(&mut self, position: usize) -> Label {
        self.positions.push(position);
        Label(self.positions.len() as Offset - 1)
    }

    pub fn new_label(&mut self) -> Label {
        self.label_at(0)
    }

    pub fn here(&mut self) -> Label {
        let position = self.target();
        self.label_at(position)
    }

    pub fn place(&mut self, label: Label) {
        self.positions[label.0 as usize] = self.target();
    }

    /// Makes a label lead where another, already placed, does.
    pub fn alias(&mut self, label: Label, target: Label) {
        self.positions[label.0 as usize] = self.positions[target.0 as usize];
    }

    pub fn emit(&mut self, instruction: Instruction) {
        let instructions = &mut self.block.instructions;
        if instructions.len() > self.last_target
            && let Some(last) = instructions.last_mut()
            && let Some(merged) = merge(*last, instruction)
        {
            *last = merged;
        } else {
            instructions.push(instruction);
        }
    }

    pub fn emit_switch(&mut self, from: Register, cases: Vec<(Cell, Label)>, otherwise: Label) {
        self.switches.push(PendingSwitch { position: self.block.instructions.len(), from, cases, otherwise });
        self.block.instructions.push(Instruction::Fail);
    }

    pub fn finish(mut self, entry: Label, clauses: Vec<Arc<Clause>>) -> Block {
        let distance = |label: Offset, from: usize| self.positions[label as usize] as Offset - from as Offset;
        for (position, instruction) in self.block.instructions.iter_mut().enumerate() {
            for offset in instruction.offsets_mut().into_iter().flatten() {
                *offset = distance(*offset, position);
            }
        }
        for switch in &self.switches {
            let cases: Vec<_> =
                switch.cases.iter().map(|&(key, label)| (key, distance(label.0, switch.position))).collect();
            let table = self
                .block
                .keep_table(SwitchTable::new(&cases, distance(switch.otherwise.0, switch.position)));
            self.block.instructions[switch.position] = Instruction::Switch { from: switch.from, table };
        }
        self.block.entry = self.positions[entry.0 as usize];
        self.block.clauses = clauses;
        self.block.instructions.shrink_to_fit();
        self.block
    }
}

/// One instruction that does the work of two, to save a dispatch.
fn merge(first: Instruction, second: Instruction) -> Option<Instruction> {
    use Instruction::*;
    Some(match (first, second) {
        (Move { to: a, from: b }, Move { to, from }) => Move2 { to: [a, to], from: [b, from] },
        (Load { to: a, slot: b }, Load { to, slot }) => Load2 { to: [a, to], slots: [b, slot] },
        (Load2 { to: [a, b], slots: [c, d] }, Load { to, slot }) => {
            Load3 { to: [a, b, to], slots: [c, d, slot] }
        }
        (Store { shortens: first, slot: a, from: b }, Store { shortens, slot, from }) => {
            Store2 { shortens: first | shortens << 1, slots: [a, slot], from: [b, from] }
        }
        (Store2 { shortens: first, slots: [a, b], from: [c, d] }, Store { shortens, slot, from }) => {
            Store3 { shortens: first | shortens << 2, slots: [a, b, slot], from: [c, d, from] }
        }
        (PutVariable { to }, Store { slot, from, .. }) if from == to => PutSlotVariable { to, slot },
        (UnifyVariable { to: first }, UnifyVariable { to }) => UnifyVariable2 { to: [first, to] },
        (UnifyVoid { count }, UnifyVoid { count: more }) => UnifyVoid { count: count + more },
        _ => return None,
    })
}
