//! The dependencies of one activation of a clause, learnt from its answers.

use crate::{LiteralSet, VariableSet};

/// Tracks which literals could have bound which variables, as the literals are solved in order.
///
/// The variables are those that were unbound when the frame was entered. One is *open* until its
/// value is ground. Where a query's `solved_count` covers literals that have no record, it
/// assumes the worst of them.
#[derive(Clone, Debug)]
pub struct Pattern {
    literals: Vec<VariableSet>,
    /// One for each solved literal, from the first on.
    records: Vec<Record>,
}

#[derive(Clone, Debug)]
struct Record {
    /// The open variables whose values the literal could reach.
    touched: VariableSet,
    /// Those of them that stayed open. Any two may now share a variable.
    left_open: VariableSet,
    /// Every variable that is ground once this literal and those before it are solved.
    ground: VariableSet,
}

impl Pattern {
    /// Takes, for each literal, the variables that can be reached from its arguments.
    pub fn new(literals: Vec<VariableSet>) -> Self {
        let records = Vec::with_capacity(literals.len());
        Self { literals, records }
    }

    /// Records an answer of `literal`, and forgets its earlier ones and those of later literals.
    ///
    /// `still_open` is asked about each variable that the literal could have touched.
    pub fn solved(&mut self, literal: usize, still_open: impl FnMut(usize) -> bool) {
        self.records.truncate(literal);
        while self.records.len() < literal {
            self.record_next(|_| true);
        }
        self.record_next(still_open);
    }

    /// The literals below `solved_count` whose bindings `literal` can see.
    ///
    /// A `sensitive` literal can also fail for want of a binding. If it has an open variable, the
    /// result includes every earlier literal, solved or not, that some answer could connect to it.
    pub fn generators(&self, literal: usize, solved_count: usize, sensitive: bool) -> LiteralSet {
        let records = self.records_below(solved_count);
        let mut generators: LiteralSet = (records.len()..solved_count).collect();
        for (earlier, record) in records.iter().enumerate() {
            if record.touched.intersects(&self.literals[literal]) {
                generators.insert(earlier);
            }
        }
        if sensitive {
            generators.union_with(&self.connected(literal, self.open(literal, records)));
        }
        generators
    }

    /// Whether no literal in `solved_count..literal` can touch an open variable of `literal`.
    pub fn is_independent(&self, literal: usize, solved_count: usize) -> bool {
        let records = self.records_below(solved_count);
        let reach = self.reach(literal, records);
        // A new alias needs a literal that holds both sides, so indirect contact starts directly.
        (records.len()..literal).all(|between| !self.literals[between].intersects(&reach))
    }

    fn record_next(&mut self, mut still_open: impl FnMut(usize) -> bool) {
        let touched = self.reach(self.records.len(), &self.records);
        let mut ground = self.records.last().map(|last| last.ground.clone()).unwrap_or_default();
        let mut left_open = VariableSet::new();
        for variable in &touched {
            if still_open(variable) {
                left_open.insert(variable);
            } else {
                ground.insert(variable);
            }
        }
        self.records.push(Record { touched, left_open, ground });
    }

    #[inline]
    fn records_below(&self, solved_count: usize) -> &[Record] {
        &self.records[..solved_count.min(self.records.len())]
    }

    #[inline]
    fn open(&self, literal: usize, records: &[Record]) -> VariableSet {
        let mut open = self.literals[literal].clone();
        if let Some(last) = records.last() {
            open.subtract(&last.ground);
        }
        open
    }

    /// The open variables of `literal`, with all that may share with them.
    fn reach(&self, literal: usize, records: &[Record]) -> VariableSet {
        let mut reach = self.open(literal, records);
        if reach.is_empty() {
            return reach;
        }
        // A literal touches a sharing group whole, so the newest group that holds a variable
        // covers the open part of every older one, and a single pass is enough.
        let open = reach.clone();
        for record in records {
            if record.left_open.intersects(&open) {
                reach.union_with(&record.left_open);
            }
        }
        if let Some(last) = records.last() {
            reach.subtract(&last.ground);
        }
        reach
    }

    /// The literals before `literal` that a chain of shared variables links to `variables`.
    fn connected(&self, literal: usize, mut variables: VariableSet) -> LiteralSet {
        let mut connected = LiteralSet::new();
        let mut growing = !variables.is_empty();
        let mut downwards = true;
        while growing {
            growing = false;
            for step in 0..literal {
                // Sweeping both ways follows a long chain in either direction in one pass.
                let earlier = if downwards { literal - 1 - step } else { step };
                if !connected.contains(earlier) && self.literals[earlier].intersects(&variables) {
                    connected.insert(earlier);
                    growing |= !self.literals[earlier].is_subset(&variables);
                    variables.union_with(&self.literals[earlier]);
                }
            }
            downwards = !downwards;
        }
        connected
    }
}
