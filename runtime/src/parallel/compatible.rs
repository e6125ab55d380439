//! Optimistic bindings. A thief may bind a variable that an earlier literal then binds too. If the
//! thief's literal is logical and the two bindings agree, its only answer is still the right one:
//! the branches that failed before it fail on the more instantiated goal as well.

use super::snapshot::Snapshot;
use crate::machine::{Machine, State};
use crate::term::Cell;

impl Machine {
    /// The snapshot with new variables, if each argument is one or is read in place.
    fn general_goal(&self, snapshot: &Snapshot, thief: &Machine) -> Option<Vec<Cell>> {
        let first = thief.heap_base.add(1);
        (first.add(snapshot.variable_count) == thief.heap_floor).then_some(())?;
        let variables: Vec<Cell> = (0..snapshot.variable_count).map(|_| self.variable()).collect();
        let is_copy = |argument: Cell| argument.is_variable() && thief.owns(argument.address());
        let generalise = |&argument: &Cell| {
            if is_copy(argument) { variables[argument.address().cells_above(first)] } else { argument }
        };
        Some(snapshot.arguments.iter().map(generalise).collect())
    }

    /// With a frame's literal ready to be called, and a thief that answered a more general goal.
    /// It must have left no choice point: the literal itself might not have, and that can be seen.
    pub(super) fn adopt_if_compatible(&mut self, thief: &mut Machine, goal: &[Cell]) -> Option<()> {
        let (plan, index) = self.activation().site().plan(&self.engine)?;
        // Unification would bind an output's cell to the frame's variable, and not the other way.
        plan.literals[index].outputs.is_empty().then_some(())?;
        let is_done = matches!(thief.state, State::Answered) && thief.choice == thief.bottom_choice();
        let snapshot = thief.speculation.as_ref().filter(|_| is_done)?.snapshot.clone();
        let general = self.general_goal(&snapshot, thief)?;
        let is_instance = general.iter().zip(goal).all(|(&guessed, &actual)| {
            let guessed = self.peek(guessed);
            guessed.is_variable() && self.owns(guessed.address()) || guessed == self.peek(actual)
        });
        // Two arguments that the thief had as one variable must still be one term.
        let keeps_aliases = (0..goal.len()).all(|one| {
            (0..one)
                .all(|other| general[one] != general[other] || self.peek(goal[one]) == self.peek(goal[other]))
        });
        (is_instance
            && keeps_aliases
            && self.licence().allows_generalising(plan.traits(&self.engine, index)))
        .then_some(())?;

        let older = self.choice;
        self.push_rerun(goal);
        let rerun = self.choice;
        if !self.adopt(thief, &general) {
            self.set_choice(older);
            return None;
        }
        self.set_choice(rerun);
        // The literal itself would have shared the actual term, where the answer has one of its own.
        let mut merges = |(&answer, &actual): (&Cell, &Cell)| {
            let (answer, actual) = (self.peek(answer), self.peek(actual));
            answer == actual || !(answer.is_compound() && actual.is_compound()) && self.unify(answer, actual)
        };
        if !general.iter().zip(goal).all(&mut merges) {
            self.counters.rollbacks += 1;
            thief.announce_rollback(0);
            self.fail_next();
            return None;
        }
        self.set_choice(older);
        Some(())
    }
}
