//! Compiled code: instructions, and the tables that describe them.

mod exit;
mod instruction;
mod site;
mod switch;

pub use exit::{SideExit, Source};
pub use instruction::{Handler, Instruction, Offset, Outcomes, REGISTER_COUNT, Register, Slot, Types};
pub use site::{Resumption, Site};
pub use switch::SwitchTable;

use crate::database::Clause;
use crate::stable::Stable;
use crate::term::Record;
use std::sync::Arc;

/// The address of an instruction.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Code(pub usize);

impl Code {
    pub fn of(instructions: &[Instruction]) -> Code {
        Code(instructions.as_ptr().expose_provenance())
    }

    #[inline(always)]
    pub fn instruction<'a>(self) -> &'a Instruction {
        // SAFETY: code is static or lives as long as its engine, and every path through it ends
        // in a jump, so no address runs off its block.
        unsafe { &*std::ptr::with_exposed_provenance(self.0) }
    }

    #[inline(always)]
    pub const fn jump(self, offset: Offset) -> Code {
        Code(self.0.wrapping_add_signed(offset as isize * size_of::<Instruction>() as isize))
    }

    #[inline(always)]
    pub const fn next(self) -> Code {
        self.jump(1)
    }

    /// Every continuation comes just after the description of its environment.
    #[inline]
    pub fn site<'a>(self) -> &'a Site {
        match self.jump(-1).instruction() {
            Instruction::Site(site) => site.get(),
            other => unreachable!("a continuation follows {other:?}"),
        }
    }
}

/// The code of one predicate, with everything that its instructions point at.
#[derive(Default)]
#[expect(clippy::vec_box, reason = "instructions point into the boxes")]
pub struct Block {
    pub instructions: Vec<Instruction>,
    /// Where execution begins.
    pub entry: usize,
    sites: Vec<Box<Site>>,
    exits: Vec<Box<SideExit>>,
    tables: Vec<Box<SwitchTable>>,
    templates: Vec<Box<Record>>,
    /// The source, which also keeps the atoms of the code in use.
    pub clauses: Vec<Arc<Clause>>,
    /// Where the code of each clause ends. What selects among them comes last.
    pub ends: Vec<u32>,
}

fn keep<T>(owner: &mut Vec<Box<T>>, value: Box<T>) -> Stable<T> {
    owner.push(value);
    Stable::new(&owner[owner.len() - 1])
}

impl Block {
    pub fn of(instructions: impl Into<Vec<Instruction>>) -> Block {
        Block { instructions: instructions.into(), ..Block::default() }
    }

    /// The clause that an instruction belongs to, if it is in this block.
    pub fn clause_at(&self, code: Code) -> Option<&Clause> {
        let position = code.0.wrapping_sub(Code::of(&self.instructions).0) / size_of::<Instruction>();
        let index = self.ends.iter().position(|&end| position < end as usize).unwrap_or(0);
        self.clauses.get(index).filter(|_| position < self.instructions.len()).map(|clause| &**clause)
    }

    pub fn keep_site(&mut self, site: Box<Site>) -> Stable<Site> {
        keep(&mut self.sites, site)
    }

    pub fn keep_exit(&mut self, exit: SideExit) -> Stable<SideExit> {
        keep(&mut self.exits, Box::new(exit))
    }

    pub fn keep_table(&mut self, table: SwitchTable) -> Stable<SwitchTable> {
        keep(&mut self.tables, Box::new(table))
    }

    pub fn keep_template(&mut self, template: Record) -> Stable<Record> {
        keep(&mut self.templates, Box::new(template))
    }
}
