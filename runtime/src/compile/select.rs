//! Clause selection: a decision tree over the arguments' keys and the clauses' opening tests,
//! so that a choice point is pushed only where more than one clause may really apply.

use super::TooLarge;
use super::assembler::{Assembler, Label};
use super::rule::{Action, Goal, Rule, Term, Test};
use crate::code::{Instruction, Outcomes, Register, Types};
use crate::database::INDEXED_ARGUMENTS;
use crate::term::{Cell, Functor, Tag};
use rustc_hash::FxHashMap;

/// How many decisions may follow one that found a bound argument.
const DEEPEST: usize = 3;
/// Bounds the repetition of clauses that match every key.
const MOST_REPEATS: usize = 4096;
/// Arguments past this are not indexed.
const WIDEST: usize = 12;
/// The decisions, for each clause, that choosing by every key may take.
const DECISIONS_PER_CLAUSE: usize = 32;

/// What rules a clause out, and so decides where a choice point is left.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    /// Whatever is likely to pay.
    Thrifty,
    /// Every key and nothing else, as for stored clauses, so that getting hot cannot be seen.
    AsStored,
}

#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Argument(Register),
    Integer(i32),
}

/// A comparison of an argument with another, or with a constant.
#[derive(Clone, Copy)]
struct Guard {
    operands: (Register, Operand),
    outcomes: Outcomes,
}

/// What selection knows of a clause.
#[derive(Clone)]
pub struct Candidate {
    pub start: usize,
    keys: Vec<Option<Cell>>,
    /// Type tests on arguments that come before anything that could raise an error.
    types: Vec<(Register, Types)>,
    guard: Option<Guard>,
    /// One of those tests follows a unification, whose woken goals must run even if the test fails.
    tests_late: bool,
}

/// What the decisions so far have shown.
#[derive(Clone, Default)]
struct Facts {
    /// For each argument switched on, the types it may have, and its key if that is known.
    arguments: Vec<(Register, Types, Option<Cell>)>,
    /// The comparisons tried, with their possible outcomes if the operands are small integers.
    guards: Vec<((Register, Operand), Option<Outcomes>)>,
    depth: usize,
}

impl Guard {
    fn new(outcomes: Outcomes, left: Operand, right: Operand) -> Option<Guard> {
        let outcomes = outcomes.and(Outcomes::ORDERED);
        match (left, right) {
            (Operand::Argument(first), Operand::Argument(second)) if second < first => {
                Guard::new(outcomes.mirrored(), right, left)
            }
            (Operand::Argument(first), _) => Some(Guard { operands: (first, right), outcomes }),
            (_, Operand::Argument(_)) => Guard::new(outcomes.mirrored(), right, left),
            _ => None,
        }
    }
}

impl Operand {
    fn constant(value: Cell) -> Option<Operand> {
        i32::try_from(value.as_small()?).ok().map(Operand::Integer)
    }
}

impl Candidate {
    pub fn new(rule: &Rule, start: usize) -> Candidate {
        let (head, _) = rule.clause.head_and_body(rule.clause.record.root(), Cell::follow);
        let keys = (0..rule.arity.min(INDEXED_ARGUMENTS))
            .map(|index| head.raw_argument(index).follow().key())
            .collect();
        let mut candidate = Candidate { start, keys, types: Vec::new(), guard: None, tests_late: false };
        let operand = |term: &Term| match *term {
            Term::Variable(variable) if variable < rule.arity => {
                Some(Operand::Argument(variable as Register))
            }
            Term::Constant(value) => Operand::constant(value),
            _ => None,
        };
        let (mut step, mut has_unified) = (rule.entry, false);
        loop {
            step = match &rule.steps[step].action {
                Action::Goal(Goal::Unify(..), next) => {
                    has_unified = true;
                    *next
                }
                Action::Branch { tests, then, otherwise }
                    if matches!(rule.steps[*otherwise].action, Action::Fail) =>
                {
                    match &tests[..] {
                        [Test::Type(types, term)]
                            if let Some(Operand::Argument(position)) = operand(term) =>
                        {
                            candidate.types.push((position, *types));
                            candidate.tests_late |= has_unified;
                        }
                        [Test::Compare(outcomes, left, right)] => {
                            candidate.guard = operand(left)
                                .zip(operand(right))
                                .and_then(|(left, right)| Guard::new(*outcomes, left, right));
                            candidate.tests_late |= has_unified && candidate.guard.is_some();
                            return candidate;
                        }
                        _ => return candidate,
                    }
                    *then
                }
                _ => return candidate,
            };
        }
    }

    fn without_tests(&self) -> Candidate {
        Candidate { types: Vec::new(), guard: None, ..self.clone() }
    }

    fn may_apply(&self, facts: &Facts) -> bool {
        // An argument that is unbound now may be bound by the head before it is tested.
        let bound = |position| facts.types_of(position).filter(|&known| known != Types::VARIABLE);
        self.types.iter().all(|&(position, types)| bound(position).is_none_or(|known| known.0 & types.0 != 0))
            && self.guard.is_none_or(|guard| {
                facts.outcomes_of(guard).is_none_or(|known| known.and(guard.outcomes).0 != 0)
            })
    }
}

impl Facts {
    fn types_of(&self, position: Register) -> Option<Types> {
        self.arguments.iter().find(|known| known.0 == position).map(|known| known.1)
    }

    fn outcomes_of(&self, guard: Guard) -> Option<Outcomes> {
        self.guards.iter().find(|known| known.0 == guard.operands)?.1
    }

    fn with_argument(&self, position: Register, types: Types, key: Option<Cell>) -> Facts {
        let mut facts = self.clone();
        facts.arguments.push((position, types, key));
        facts.depth += usize::from(types != Types::VARIABLE || self.depth > 0);
        facts
    }

    fn with_guard(&self, guard: Guard, outcomes: Option<Outcomes>) -> Facts {
        let mut facts = self.clone();
        facts.guards.push((guard.operands, outcomes));
        facts.depth += 1;
        facts
    }

    /// Whether an instruction at the start of a clause is sure to succeed and to change nothing.
    fn prove(&self, instruction: Instruction) -> bool {
        let holds = |guard: Option<Guard>| {
            guard.is_some_and(|guard| {
                self.outcomes_of(guard).is_some_and(|known| known.and(guard.outcomes) == known)
            })
        };
        match instruction {
            // Those before it have bound nothing.
            Instruction::Wake { .. } => true,
            Instruction::GetConstant { from, value } => {
                self.arguments.iter().any(|known| known.0 == from && known.2 == Some(value))
            }
            Instruction::TestType { types, from, .. } => {
                // Tracked search must see the test of a variable being made.
                self.types_of(from).is_some_and(|known| known != Types::VARIABLE && known.0 & !types.0 == 0)
            }
            Instruction::Compare { outcomes, left, right, .. } => {
                holds(Guard::new(outcomes, Operand::Argument(left), Operand::Argument(right)))
            }
            Instruction::CompareConstant { outcomes, left, right, .. } => holds(
                Operand::constant(right)
                    .and_then(|right| Guard::new(outcomes, Operand::Argument(left), right)),
            ),
            _ => false,
        }
    }
}

fn types_with_key(key: Cell) -> Types {
    match key.tag() {
        Tag::Header if key.is_box_header() => Types(0xF00),
        Tag::Header if key == Functor::LIST.header() => Types(1 << Tag::List as u8),
        Tag::Header => Types(1 << Tag::Structure as u8),
        tag => Types(1 << tag as u8),
    }
}

struct Selector<'a> {
    assembler: &'a mut Assembler,
    arity: usize,
    /// Chains of alternatives already emitted, by the positions that they try.
    chains: FxHashMap<Vec<usize>, Label>,
    selection: Selection,
    /// Below zero, choosing as for stored clauses has been given up.
    decisions_left: isize,
}

enum Decision {
    /// Try these positions in turn.
    Chain(Vec<usize>),
    Switch(Register),
    Guard(Guard),
}

/// Returns the predicate's entry.
pub fn select_clauses(
    assembler: &mut Assembler,
    arity: usize,
    candidates: &[Candidate],
    selection: Selection,
) -> Result<Label, TooLarge> {
    let decisions_left = (DECISIONS_PER_CLAUSE * (candidates.len() + 1)) as isize;
    let mut selector = Selector { assembler, arity, chains: FxHashMap::default(), selection, decisions_left };
    let untested = || candidates.iter().map(Candidate::without_tests).collect::<Vec<_>>();
    let (facts, all) = (Facts::default(), candidates.iter().collect());
    if selection == Selection::AsStored {
        let entry = selector.select(untested().iter().collect(), &facts, false);
        return if selector.decisions_left < 0 { Err(TooLarge("max_index_size")) } else { Ok(entry) };
    }
    if candidates.len() < 2 || !candidates.iter().any(|candidate| candidate.tests_late) {
        return Ok(selector.select(all, &facts, false));
    }
    let (entry, waking) = (selector.assembler.here(), selector.assembler.new_label());
    selector.assembler.emit(Instruction::WithAttributes { offset: waking.0 });
    selector.select(all, &facts, true);
    selector.select_at(waking, untested().iter().collect(), &facts);
    Ok(entry)
}

impl Selector<'_> {
    /// With `falls_in`, control reaches the next instruction emitted, which must lead to the label.
    fn select(&mut self, mut clauses: Vec<&Candidate>, facts: &Facts, falls_in: bool) -> Label {
        clauses.retain(|clause| clause.may_apply(facts));
        let is_cut =
            |position: usize| matches!(self.assembler.block.instructions[position], Instruction::NeckCut);
        if let Some(committed) = clauses.iter().position(|clause| is_cut(self.first_unproved(clause, facts)))
        {
            clauses.truncate(committed + 1);
        }
        match self.decide(&clauses, facts) {
            Decision::Chain(positions) => self.chain(positions, falls_in),
            Decision::Switch(position) => self.switch(position, &clauses, facts),
            Decision::Guard(guard) => self.guard(guard, &clauses, facts),
        }
    }

    fn first_unproved(&self, clause: &Candidate, facts: &Facts) -> usize {
        let instructions = &self.assembler.block.instructions[clause.start..];
        clause.start + instructions.iter().take_while(|&&instruction| facts.prove(instruction)).count()
    }

    fn decide(&mut self, clauses: &[&Candidate], facts: &Facts) -> Decision {
        if self.selection == Selection::AsStored {
            self.decisions_left -= 1;
            // The first clause is tried in any case, so its keys decide nothing.
            let has_key = |&position: &Register| {
                facts.types_of(position).is_none()
                    && clauses.iter().skip(1).any(|clause| clause.keys[usize::from(position)].is_some())
            };
            let position = (0..self.arity.min(INDEXED_ARGUMENTS) as Register).find(has_key);
            if let Some(position) = position.filter(|_| self.decisions_left >= 0) {
                return Decision::Switch(position);
            }
        } else if clauses.len() > 1 && facts.depth < DEEPEST {
            let mut useful = (0..self.arity.min(WIDEST) as Register).filter(|&position| {
                facts.types_of(position).is_none() && is_worth_a_switch(position, clauses, facts)
            });
            let is_untried = |guard: &Guard| facts.guards.iter().all(|known| known.0 != guard.operands);
            match (useful.next(), clauses[0].guard.filter(is_untried)) {
                (Some(position), guard) if guard.is_none() || position == 0 => {
                    return Decision::Switch(position);
                }
                (_, Some(guard)) => return Decision::Guard(guard),
                _ => {}
            }
        }
        Decision::Chain(clauses.iter().map(|clause| self.first_unproved(clause, facts)).collect())
    }

    fn chain(&mut self, positions: Vec<usize>, falls_in: bool) -> Label {
        let label = match positions[..] {
            [] => Label::FAIL,
            [only] => {
                // There is no choice point for the cut to remove.
                let is_cut = matches!(self.assembler.block.instructions[only], Instruction::NeckCut);
                self.assembler.label_at(only + usize::from(is_cut))
            }
            _ if !falls_in && let Some(&label) = self.chains.get(&positions) => label,
            _ => {
                let label = self.assembler.here();
                for (index, &position) in positions.iter().enumerate() {
                    let clause = self.assembler.label_at(position).0;
                    self.assembler.emit(match index {
                        0 => Instruction::Try { arity: self.arity as Register, clause },
                        _ if index + 1 < positions.len() => Instruction::Retry { clause },
                        _ => Instruction::Trust { clause },
                    });
                }
                self.chains.insert(positions, label);
                return label;
            }
        };
        if falls_in {
            self.assembler.emit(Instruction::Jump { offset: label.0 });
        }
        label
    }

    /// Emits a subtree out of line, behind a label that an earlier instruction already holds.
    fn select_at(&mut self, label: Label, clauses: Vec<&Candidate>, facts: &Facts) {
        let target = self.select(clauses, facts, false);
        self.assembler.alias(label, target);
    }

    fn guard(&mut self, guard: Guard, clauses: &[&Candidate], facts: &Facts) -> Label {
        let (start, holds, fails) =
            (self.assembler.here(), self.assembler.new_label(), self.assembler.new_label());
        let Guard { operands: (left, right), outcomes } = guard;
        self.assembler.emit(match right {
            Operand::Argument(right) => {
                Instruction::Guard { outcomes, left, right, holds: holds.0, fails: fails.0 }
            }
            Operand::Integer(right) => {
                Instruction::GuardConstant { outcomes, left, right, holds: holds.0, fails: fails.0 }
            }
        });
        self.select(clauses.to_vec(), &facts.with_guard(guard, None), true);
        self.select_at(holds, clauses.to_vec(), &facts.with_guard(guard, Some(outcomes)));
        self.select_at(
            fails,
            clauses.to_vec(),
            &facts.with_guard(guard, Some(outcomes.negated().and(Outcomes::ORDERED))),
        );
        start
    }

    fn switch(&mut self, from: Register, clauses: &[&Candidate], facts: &Facts) -> Label {
        let (mut buckets, mut numbers) = (Vec::<(Cell, Vec<&Candidate>)>::new(), FxHashMap::default());
        let mut unkeyed = Vec::new();
        for &clause in clauses {
            if let Some(key) = clause.keys[usize::from(from)] {
                let number = *numbers.entry(key).or_insert_with(|| {
                    buckets.push((key, unkeyed.clone()));
                    buckets.len() - 1
                });
                buckets[number].1.push(clause);
            } else {
                unkeyed.push(clause);
                buckets.iter_mut().for_each(|bucket| bucket.1.push(clause));
            }
        }
        let start = self.assembler.here();
        let cases: Vec<(Cell, Label)> =
            buckets.iter().map(|bucket| (bucket.0, self.assembler.new_label())).collect();
        let otherwise = self.assembler.new_label();
        let label_of = |key| numbers.get(&key).map_or(otherwise, |&number| cases[number].1).0;
        if cases.iter().all(|case| case.0 == Functor::LIST.header() || case.0 == Cell::NIL)
            && !cases.is_empty()
        {
            self.assembler.emit(Instruction::SwitchList {
                from,
                list: label_of(Functor::LIST.header()),
                nil: label_of(Cell::NIL),
            });
        }
        self.assembler.emit_switch(from, cases.clone(), otherwise);
        self.select(clauses.to_vec(), &facts.with_argument(from, Types::VARIABLE, None), true);
        for ((key, bucket), (_, label)) in buckets.into_iter().zip(cases) {
            self.select_at(label, bucket, &facts.with_argument(from, types_with_key(key), Some(key)));
        }
        self.select_at(otherwise, unkeyed, &facts.with_argument(from, Types::VARIABLE.negated(), None));
        start
    }
}

/// Whether looking at an argument is likely to rule out a clause.
fn is_worth_a_switch(position: Register, clauses: &[&Candidate], facts: &Facts) -> bool {
    let keys: Vec<Option<Cell>> = clauses.iter().map(|clause| clause.keys[usize::from(position)]).collect();
    let distinct: rustc_hash::FxHashSet<Cell> = keys.iter().flatten().copied().collect();
    let unkeyed = keys.iter().filter(|key| key.is_none()).count();
    let tests_for_variable = |clause: &&Candidate| {
        clause.types.iter().any(|&(tested, types)| {
            tested == position && (types == Types::VARIABLE || types == Types::VARIABLE.negated())
        })
    };
    let is_first = facts.arguments.is_empty();
    distinct.len() * unkeyed <= MOST_REPEATS
        && (distinct.len() > 1
            || clauses.iter().any(tests_for_variable)
            || distinct.len() == 1
                && if unkeyed == 0 { is_first } else { position == 0 || keys[0].is_some() })
}
