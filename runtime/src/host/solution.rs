//! An answer or a ball, copied off the heap into a tree.

use crate::machine::Machine;
use crate::query::Query;
use crate::term::Cell;
use andiron_frontend::{NodeId, Tree};
use rustc_hash::FxHashMap;

/// The terms of one answer. They share a tree, in which every variable has a name.
pub struct Solution {
    pub tree: Tree,
    /// The query's variables in order, then a name for each cycle that none of them closes.
    pub bindings: Vec<(String, NodeId)>,
    pub residual_goals: Vec<NodeId>,
}

/// Copies terms, putting a variable wherever a cycle closes.
struct Copier<'a> {
    machine: &'a Machine,
    tree: Tree,
    /// The tree's variable for each unbound variable and each head of a cycle.
    variables: FxHashMap<Cell, u32>,
    /// Shared subterms are written out in full, so a small term can make a huge tree.
    bytes_left: usize,
}

impl<'a> Copier<'a> {
    fn new(machine: &'a Machine) -> Copier<'a> {
        Copier {
            machine,
            tree: Tree::new(),
            variables: FxHashMap::default(),
            bytes_left: machine.memory.limit,
        }
    }

    fn name(&mut self, term: Cell, name: &str) {
        self.variables.entry(term).or_insert_with(|| self.tree.new_variable(name));
    }

    fn copy(&mut self, term: Cell) -> NodeId {
        self.machine.add_to_tree(&mut self.tree, term, |tree, part, parent| {
            self.bytes_left = self.bytes_left.saturating_sub(self.machine.bytes_in_tree(part));
            if self.bytes_left == 0 {
                return Some(tree.add_atom("..."));
            }
            let index = if part.is_variable() {
                *self
                    .variables
                    .entry(part)
                    .or_insert_with(|| tree.new_variable(&format!("_G{}", tree.variable_count() + 1)))
            } else {
                *self.variables.get(&part).filter(|_| parent.is_some())?
            };
            Some(tree.add_variable(index))
        })
    }
}

impl Query {
    /// The latest answer of a query that `Runtime::solve` started; `None` if, written out in full,
    /// it would exceed the memory limit.
    pub fn solution(&self) -> Option<Solution> {
        let (machine, answer) = self.answer().filter(|(_, answer)| answer.arity() == 2)?;
        let [pairs, goals] = [0, 1].map(|index| {
            let mut items = Vec::new();
            machine.walk_list(answer.raw_argument(index), |item| items.push(machine.resolve(item)));
            items
        });
        let named = |&pair: &Cell| {
            Some((machine.name(machine.argument(pair, 0).as_atom()?).to_owned(), machine.argument(pair, 1)))
        };
        let mut values: Vec<(String, Cell)> = pairs.iter().filter_map(named).collect();
        let (mut copier, cycles) = (Copier::new(machine), machine.cycle_heads(answer));
        for is_hidden in [false, true] {
            for (name, value) in values.iter().rev().filter(|(name, _)| name.starts_with('_') == is_hidden) {
                if value.is_variable() || !is_hidden && cycles.contains(value) {
                    copier.name(*value, name);
                }
            }
        }
        let unnamed: Vec<Cell> =
            cycles.into_iter().filter(|cycle| !copier.variables.contains_key(cycle)).collect();
        for (number, cycle) in (1..).zip(unnamed) {
            let name = format!("Cycle{number}_");
            copier.name(cycle, &name);
            values.push((name, cycle));
        }
        let bindings = values.into_iter().map(|(name, value)| (name, copier.copy(value))).collect();
        let residual_goals = goals.into_iter().map(|goal| copier.copy(goal)).collect();
        (copier.bytes_left > 0).then_some(Solution { tree: copier.tree, bindings, residual_goals })
    }

    /// The uncaught ball. A variable named `Cycle` stands wherever a cycle closes.
    pub fn ball(&self) -> Tree {
        let Some((machine, ball)) = self.answer() else { return Tree::new() };
        let mut copier = Copier::new(machine);
        machine.cycle_heads(ball).into_iter().for_each(|cycle| copier.name(cycle, "Cycle"));
        copier.copy(ball);
        copier.tree
    }
}
