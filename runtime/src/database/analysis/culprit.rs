//! Why a goal has the trait `EFFECT`: the nearest goal that it reaches and that has one itself.

use super::{Description, Node, Pending};
use crate::database::{Clause, Declared, Module};
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::Cell;
use andiron_dataflow::Traits;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::sync::Arc;

pub struct Culprit {
    /// The goal with the effect, the arguments that it is still to get, and its module.
    pub effect: Pending,
    /// The last goal on the way there that the program's author wrote, and its clause.
    pub written: (Cell, Arc<Clause>),
    /// Keeps `effect` valid.
    _holder: Arc<Clause>,
}

impl Engine {
    pub fn culprit(&self, goal: Cell, clause: &Arc<Clause>, module: Stable<Module>) -> Option<Culprit> {
        let mut seen = FxHashSet::<Node>::default();
        let mut bodies = VecDeque::from([(goal, clause.clone(), module, false, None)]);
        while let Some((body, clause, module, trusts_closures, caller)) = bodies.pop_front() {
            let mut description = Description {
                engine: self,
                traits: Traits::NONE,
                callees: Vec::new(),
                pending: vec![(body, 0, module)],
                is_library: !module.is_user(),
                trusts_closures,
            };
            while let Some((goal, extra, goal_module)) = description.pending.pop() {
                let (goal, waiting) = (goal.follow(), description.pending.len());
                description.goal(goal, extra, goal_module);
                // Left to right, so that the first effect of a body is the one found.
                description.pending[waiting..].reverse();
                let written = || caller.clone().unwrap_or((goal, clause.clone()));
                if description.traits.contains(Traits::EFFECT) {
                    let effect = (goal, extra, goal_module);
                    return Some(Culprit { effect, written: written(), _holder: clause });
                }
                for node @ (callee, trusts) in description.callees.drain(..) {
                    if seen.insert(node) && self.traits_of(node).contains(Traits::EFFECT) {
                        let is_written = callee.module.is_user() && !callee.is(Declared::HOST);
                        for clause in callee.clauses.snapshot().into_iter().filter(|clause| clause.is_rule())
                        {
                            let body = clause.head_and_body(clause.record.root(), Cell::follow).1;
                            bodies.push_back((
                                body,
                                clause,
                                callee.module,
                                trusts,
                                (!is_written).then(written),
                            ));
                        }
                    }
                }
            }
        }
        None
    }
}
