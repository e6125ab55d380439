//! Forward and backward execution of one clause (Lin, Kumar and Leung, 1986), as a pure state
//! machine. Each `&mut self` method is an event, and its result says what the driver must do.

use andiron_dataflow::LiteralSet;
use tracing::trace;

/// Names one attempt at one answer of a literal. A result counts only under the current one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Epoch(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Not started.
    Gather,
    Execution(Status),
    /// Solved, and so is everything that depends on it.
    Finished,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Unsolved,
    Solved,
}

/// What a failure asks of the driver.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Backward {
    /// The literal that must find its next answer. `None` when the clause has failed.
    pub redo: Option<usize>,
    /// Literals whose inputs are gone. They are back in GATHER.
    pub cancelled: LiteralSet,
    /// Literals that must go back to their first answer. They are in GATHER, and ready.
    pub reset: LiteralSet,
}

#[derive(Clone, Debug, Default)]
struct Literal {
    generators: LiteralSet,
    b_list: LiteralSet,
    epoch: Epoch,
}

/// The modes and B-lists of the literals of one clause activation.
#[derive(Clone, Debug, Default)]
pub struct Protocol {
    literals: Vec<Literal>,
    /// Out of GATHER.
    started: LiteralSet,
    solved: LiteralSet,
    /// Redone since they started, so past their first answer.
    advanced: LiteralSet,
}

impl Protocol {
    /// For literals whose generators are not known until [`Self::start_with`].
    pub fn new(literal_count: usize) -> Self {
        Self::with_generators((0..literal_count).map(|_| LiteralSet::new()))
    }

    /// Takes the generators of each literal, all of which must come before it.
    pub fn with_generators(generators: impl IntoIterator<Item = LiteralSet>) -> Self {
        let literal = |generators| Literal { generators, ..Literal::default() };
        Self { literals: generators.into_iter().map(literal).collect(), ..Self::default() }
    }

    #[inline]
    pub fn literal_count(&self) -> usize {
        self.literals.len()
    }

    /// The literals in GATHER whose generators are all solved. The driver should start them.
    pub fn ready(&self) -> LiteralSet {
        let is_ready = |&literal: &usize| {
            !self.is_started(literal) && self.are_solved(&self.literals[literal].generators)
        };
        (0..self.literals.len()).filter(is_ready).collect()
    }

    /// `literal` starts to look for its first answer.
    #[inline]
    pub fn start(&mut self, literal: usize) -> Epoch {
        let entry = &mut self.literals[literal];
        debug_assert!(entry.generators.highest() < Some(literal), "a generator comes too late");
        entry.b_list = entry.generators.clone();
        entry.epoch.0 += 1;
        self.started.insert(literal);
        self.solved.remove(literal);
        self.advanced.remove(literal);
        trace!(literal, epoch = entry.epoch.0, b_list = ?entry.b_list, "start");
        entry.epoch
    }

    /// Like [`Self::start`], with generators that replace those known so far.
    #[inline]
    pub fn start_with(&mut self, literal: usize, generators: LiteralSet) -> Epoch {
        self.literals[literal].generators = generators;
        self.start(literal)
    }

    /// `literal` has an answer. Returns false, and changes nothing, if the result is stale.
    #[inline]
    pub fn answered(&mut self, literal: usize, epoch: Epoch) -> bool {
        let current = self.expects(literal, epoch);
        if current {
            self.solved.insert(literal);
        }
        trace!(literal, epoch = epoch.0, stale = !current, "answer");
        current
    }

    /// `literal` has no more answers. Returns `None`, and changes nothing, if the result is stale.
    #[inline]
    pub fn failed(&mut self, literal: usize, epoch: Epoch) -> Option<Backward> {
        let current = self.expects(literal, epoch);
        trace!(literal, epoch = epoch.0, stale = !current, "fail");
        current.then(|| self.blame(self.literals[literal].b_list.clone()))
    }

    /// The clause's answer is rejected. Any literal could give another, if only a duplicate.
    pub fn next_answer(&mut self) -> Backward {
        trace!("next answer");
        self.reject(self.literals.len())
    }

    /// What follows the first `count` literals has failed. It may have changed what they read, so
    /// nothing that was concluded from their failures holds any longer.
    pub(crate) fn reject(&mut self, count: usize) -> Backward {
        for (literal, entry) in self.literals.iter_mut().enumerate().take(count) {
            entry.b_list = LiteralSet::below(literal);
        }
        self.blame(LiteralSet::below(count))
    }

    /// Backward execution, for a failure that only a new answer from one of `b_list` can cure.
    pub fn blame(&mut self, mut b_list: LiteralSet) -> Backward {
        let redo = b_list.highest();
        let mut cancelled = LiteralSet::new();
        let mut reset = LiteralSet::new();
        let Some(target) = redo else {
            trace!("clause fails");
            cancelled = self.withdraw(self.started.clone());
            return Backward { redo, cancelled, reset };
        };

        let mut changed = LiteralSet::new();
        changed.insert(target);
        let mut later = target;
        while let Some(next) = self.started.first_from(later + 1) {
            later = next;
            if self.literals[later].generators.intersects(&changed) {
                trace!(literal = later, "cancel");
                cancelled.insert(later);
            } else if self.advanced.contains(later) {
                trace!(literal = later, "reset");
                reset.insert(later);
            } else {
                continue;
            }
            changed.insert(later);
            self.gather(later);
        }

        b_list.remove(target);
        let entry = &mut self.literals[target];
        if self.started.insert(target) {
            // It ran unobserved, so nothing before it can be ruled out.
            entry.b_list = LiteralSet::below(target);
        }
        entry.b_list.union_with(&b_list);
        entry.epoch.0 += 1;
        self.solved.remove(target);
        self.advanced.insert(target);
        trace!(literal = target, epoch = entry.epoch.0, b_list = ?entry.b_list, "redo");
        Backward { redo, cancelled, reset }
    }

    /// The work on `literals` is thrown away. Returns them with their descendants, all in GATHER.
    pub fn withdraw(&mut self, mut literals: LiteralSet) -> LiteralSet {
        let mut next = literals.first_from(0).and_then(|first| self.started.first_from(first));
        while let Some(literal) = next {
            if literals.contains(literal) || self.literals[literal].generators.intersects(&literals) {
                trace!(literal, "cancel");
                literals.insert(literal);
                self.gather(literal);
            }
            next = self.started.first_from(literal + 1);
        }
        literals
    }

    #[inline]
    fn gather(&mut self, literal: usize) {
        let entry = &mut self.literals[literal];
        entry.b_list = LiteralSet::new();
        entry.epoch.0 += 1;
        self.started.remove(literal);
        self.solved.remove(literal);
        self.advanced.remove(literal);
    }

    /// Whether `literal` is UNSOLVED under `epoch`, so that a result would count.
    #[inline]
    pub fn expects(&self, literal: usize, epoch: Epoch) -> bool {
        self.epoch(literal) == epoch && self.is_started(literal) && !self.is_solved(literal)
    }

    #[inline]
    pub fn epoch(&self, literal: usize) -> Epoch {
        self.literals[literal].epoch
    }

    pub fn b_list(&self, literal: usize) -> &LiteralSet {
        &self.literals[literal].b_list
    }

    #[inline]
    pub fn is_started(&self, literal: usize) -> bool {
        self.started.contains(literal)
    }

    /// True in FINISHED too.
    #[inline]
    pub fn is_solved(&self, literal: usize) -> bool {
        self.solved.contains(literal)
    }

    #[inline]
    pub fn are_solved(&self, literals: &LiteralSet) -> bool {
        literals.is_subset(&self.solved)
    }

    /// Whether every literal is FINISHED, so that the clause has an answer.
    pub fn is_finished(&self) -> bool {
        self.solved.len() == self.literals.len()
    }

    /// No transition depends on FINISHED, so it is worked out here instead of being kept.
    pub fn mode(&self, literal: usize) -> Mode {
        if !self.is_started(literal) {
            return Mode::Gather;
        }
        if !self.is_solved(literal) {
            return Mode::Execution(Status::Unsolved);
        }
        let mut family = LiteralSet::from_iter([literal]);
        for later in literal + 1..self.literals.len() {
            if self.literals[later].generators.intersects(&family) {
                family.insert(later);
            }
        }
        if self.are_solved(&family) { Mode::Finished } else { Mode::Execution(Status::Solved) }
    }
}
