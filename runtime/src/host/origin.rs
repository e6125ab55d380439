//! Which clause an uncaught ball came from.

use crate::code::Code;
use crate::database::Clause;
use crate::machine::Machine;
use crate::query::Query;

/// Callers looked at for one that was read from a file.
const CALLERS_SEEN: usize = 16;

/// Where a clause starts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The file's path, or the name given to a text.
    pub file: String,
    /// Counts from 1.
    pub line: usize,
}

/// What is cheap to note at every throw.
#[derive(Clone, Copy)]
pub struct Origin {
    program: Code,
    caller: Option<(u32, u32)>,
}

/// The file's number and the line, unless it is a library's or was asserted.
fn place(clause: &Clause) -> Option<(u32, u32)> {
    (clause.file != 0).then_some((clause.file, clause.line))
}

impl Machine {
    /// Between instructions, before a ball is thrown.
    pub(crate) fn note_origin(&mut self) {
        let caller = self.activation().chain().take(CALLERS_SEEN).find_map(|activation| {
            let site = activation.site();
            place(&site.literal.map_or(site, |(origin, _)| origin.get()).resumption.as_ref()?.rule.clause)
        });
        self.host.next_origin = Some(Origin { program: self.program, caller });
    }

    /// Before a thief's ball is thrown again.
    pub(crate) fn inherit_origin(&mut self, thief: &Machine) {
        self.note_origin();
        let caller = self.host.next_origin.and_then(|own| own.caller);
        self.host.next_origin =
            thief.host.origin.map(|origin| Origin { caller: origin.caller.or(caller), ..origin });
    }
}

impl Query {
    /// The innermost of the program's clauses that was running when the uncaught ball was thrown.
    pub fn origin(&self) -> Option<Position> {
        let (machine, _) = self.answer()?;
        let (origin, mut running) = (machine.host.origin?, None);
        machine
            .engine
            .database
            .for_each_block(|block| running = running.or_else(|| place(block.clause_at(origin.program)?)));
        let (file, line) = running.or(origin.caller)?;
        Some(Position { file: machine.engine.files.lock().get(file).path.clone(), line: line as usize })
    }
}
