//! From clauses to instructions. `compile_predicate` lists the passes in order.

mod assembler;
mod calls;
mod census;
mod constructs;
mod exits;
mod expressions;
mod generate;
mod inline;
mod lower;
mod outline;
mod recurrence;
mod registers;
mod rule;
mod select;
mod shape;
mod stored;
mod terms;
mod variables;

pub use lower::{arguments, lower_clause, two};
pub use recurrence::{Progress, Recurrence};
pub use rule::{Action, Fragment, Goal, Rule, StepIndex, Term, Variable};
pub use select::Selection;
pub use shape::{RecentShapes, Shapes};

use crate::code::Block;
use crate::database::{Clause, Module};
use crate::engine::Engine;
use crate::stable::Stable;
use assembler::Assembler;
use std::sync::Arc;

/// The name of the limit that a clause exceeds.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge(pub &'static str);

pub fn compile_predicate(
    engine: &Engine,
    module: Stable<Module>,
    arity: usize,
    clauses: Vec<Arc<Clause>>,
    selection: Selection,
) -> Result<Block, TooLarge> {
    let mut assembler = Assembler::default();
    let mut candidates = Vec::with_capacity(clauses.len());
    for clause in &clauses {
        let rule = Arc::new(lower::lower_clause(engine, module, clause.clone())?);
        let start = generate::generate_clause(engine, &mut assembler, &rule)?;
        assembler.block.ends.push(assembler.block.instructions.len() as u32);
        candidates.push(select::Candidate::new(&rule, start));
    }
    let entry = match &candidates[..] {
        // A shape may be the body of a stored clause, whose cut has a choice point to remove.
        [only] if clauses[0].is_hidden() => assembler.label_at(only.start),
        _ => select::select_clauses(&mut assembler, arity, &candidates, selection)?,
    };
    Ok(assembler.finish(entry, clauses))
}

pub fn compile_fragment(engine: &Engine, fragment: &Fragment) -> Result<Block, TooLarge> {
    let mut assembler = Assembler::default();
    let start = generate::generate_fragment(engine, &mut assembler, fragment)?;
    let entry = assembler.label_at(start);
    Ok(assembler.finish(entry, vec![fragment.rule.clause.clone()]))
}
