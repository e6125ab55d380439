//! The side table for leaving a clause between two of its calls.

use super::{Register, Slot};
use crate::compile::{Fragment, Rule, StepIndex, Variable};
use crate::database::{Database, Predicate};
use crate::stable::Stable;
use std::sync::{Arc, OnceLock};

/// Where a variable's value is.
#[derive(Clone, Copy)]
pub enum Source {
    Register(Register),
    Slot(Slot),
    CutBarrier,
}

/// Woken goals and cleanup handlers can run only at a call. So where one is due, the clause makes
/// a last call of the rest of itself, which is compiled when first needed.
pub struct SideExit {
    pub rule: Arc<Rule>,
    pub start: StepIndex,
    pub end: Option<StepIndex>,
    pub parameters: Vec<(Variable, Source)>,
    pub has_environment: bool,
    pub rest: OnceLock<Stable<Predicate>>,
}

impl SideExit {
    pub fn rest(&self, database: &Database) -> Stable<Predicate> {
        *self.rest.get_or_init(|| {
            let parameters = self.parameters.iter().map(|parameter| parameter.0).collect();
            database.fragment(Fragment::new(&self.rule, self.start, self.end, parameters))
        })
    }

    pub fn registers(&self) -> impl Iterator<Item = Register> {
        self.parameters.iter().filter_map(|parameter| match parameter.1 {
            Source::Register(register) => Some(register),
            _ => None,
        })
    }
}
