//! Freeing the atoms that nothing names any more.
//!
//! The scan is conservative: any word that looks like an atom or a functor keeps that atom, dead
//! cells and the payloads of boxes included. Whatever keeps a term in the engine must be listed here.

use crate::engine::Engine;
use crate::error::Signal;
use crate::machine::Machine;
use crate::term::{Address, Atom, Cell, Record};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak};

/// Bytes of new atoms that are worth stopping the thieves for.
const WORTH_RECLAIMING: usize = 4 << 20;
/// Under `--eager`, small programs are swept too.
const EAGER_WORTH_RECLAIMING: usize = 8 << 10;
/// New bytes that pay for scanning one word, or for looking at one atom that stays.
const BYTES_PER_WORD: usize = 2;
const BYTES_PER_SURVIVOR: usize = 64;

#[derive(Default)]
pub struct AtomSweeps {
    count: AtomicUsize,
    /// The records that the host holds.
    held: Mutex<Vec<Weak<Record>>>,
    /// The new bytes that would pay for the last sweep's work outside the machine.
    cost: AtomicUsize,
}

impl Engine {
    pub(crate) fn sweeps_so_far(&self) -> usize {
        self.atom_sweeps.count.load(Ordering::Relaxed)
    }

    /// For as long as the record lives. Call it while a query is open.
    pub(crate) fn keep_atoms_of(&self, record: &Arc<Record>) {
        let mut held = self.atom_sweeps.held.lock();
        if held.len() == held.capacity() {
            held.retain(|record| record.strong_count() > 0);
            let live = held.len();
            held.reserve(live);
        }
        held.push(Arc::downgrade(record));
    }
}

struct Marks {
    used: Vec<bool>,
    words: usize,
}

impl Marks {
    fn word(&mut self, word: Cell) {
        self.words += 1;
        if let Some(used) = word.named_atom().and_then(|atom| self.used.get_mut(atom.index())) {
            *used = true;
        }
    }

    fn words(&mut self, words: impl IntoIterator<Item = Cell>) {
        words.into_iter().for_each(|word| self.word(word));
    }

    fn record(&mut self, record: &Record) {
        self.words(record.words());
    }

    fn range(&mut self, start: Address, end: Address) {
        self.words((0..end.cells_above(start)).map(|index| start.add(index).read()));
    }

    /// A shape's atoms are those of its hidden clause.
    fn engine(&mut self, engine: &Engine) {
        let database = &engine.database;
        for module in database.modules() {
            self.word(module.name.cell());
            self.words(module.exports.lock().iter().map(|functor| functor.header()));
        }
        for predicate in database.predicates().into_iter().chain(database.hidden_predicates()) {
            self.word(predicate.functor.header());
            predicate.clauses.snapshot().iter().for_each(|clause| self.record(&clause.record));
        }
        // Replaced code may still be running.
        database.for_each_block(|block| {
            block
                .clauses
                .iter()
                .filter(|clause| clause.is_erased())
                .for_each(|clause| self.record(&clause.record));
        });
        engine
            .atom_sweeps
            .held
            .lock()
            .iter()
            .filter_map(Weak::upgrade)
            .for_each(|record| self.record(&record));
        engine.globals.for_each_record(|record| self.record(record));
    }

    fn machine(&mut self, machine: &Machine) {
        self.range(machine.heap_base, machine.heap_top.get());
        self.range(machine.stack_top(), machine.memory.stack.origin);
        self.range(machine.memory.trail.origin, machine.trail_top);
        self.words(machine.registers.iter().copied());
        self.words(machine.bags.words());
        self.words(machine.globals.keys().copied().map(Atom::cell));
        machine.pending_cleanups.iter().for_each(|goal| self.record(goal));
        machine.ball.iter().for_each(|(ball, _)| self.record(ball));
        for load in &machine.loads.open {
            load.clause_hook.iter().chain(&load.initialization).for_each(|goal| self.record(goal));
        }
        machine.query.for_each_alarm(|ball| self.record(ball));
        machine.clauses_under_cursors().for_each(|clause| self.record(&clause.record));
    }
}

impl Machine {
    /// At a safepoint of the leftmost machine. Other queries may hold any atom, so this waits for
    /// a moment when there are none.
    #[inline]
    pub(crate) fn reclaim_atoms_if_due(&mut self) -> Result<(), Signal> {
        let (engine, limit) = (&self.engine, self.store_limit());
        let least = if engine.options.eager { EAGER_WORTH_RECLAIMING } else { WORTH_RECLAIMING };
        let paid_for = least + self.used_bytes() + engine.atom_sweeps.cost.load(Ordering::Relaxed);
        // A full table still lets a program run that makes few atoms, so that it can drop some.
        if engine.atoms.new_bytes() < paid_for.min(limit / 8) {
            return Ok(());
        }
        let is_over = engine.atoms.bytes() > limit;
        if !is_over && engine.atoms.new_bytes() < paid_for {
            return Ok(());
        }
        let is_urgent = is_over || engine.atoms.new_bytes() > 2 * paid_for.max(WORTH_RECLAIMING);
        // Garbage that could not be swept counts only against a query that has seen it all made.
        let spared =
            if self.reclaim_atoms(is_urgent) { 0 } else { self.query.atom_bytes.load(Ordering::Relaxed) };
        let bytes = self.engine.atoms.bytes();
        if bytes.saturating_sub(spared) <= limit {
            return Ok(());
        }
        self.query.atom_bytes.store(bytes - limit / 8 * 7, Ordering::Relaxed);
        Err(self.store_error("atoms"))
    }

    /// Returns false if another query is open.
    #[cold]
    pub(crate) fn reclaim_atoms(&mut self, is_urgent: bool) -> bool {
        let engine = self.engine.clone();
        let Some(_quiescence) = engine.gate.quiesce(is_urgent) else { return false };
        engine.atom_sweeps.count.fetch_add(1, Ordering::Relaxed);
        self.cancel_forks();
        self.forget_answers();
        // A few dead cells can name any amount of text.
        self.collect(true);
        let mut marks = Marks { used: vec![false; engine.atoms.limit()], words: 0 };
        marks.engine(&engine);
        let words = marks.words;
        marks.machine(self);
        engine.atoms.sweep(|atom| marks.used.get(atom.index()).is_none_or(|&used| used));
        let survivors = marks.used.iter().filter(|&&used| used).count();
        let cost = (words + marks.used.len()) * BYTES_PER_WORD + survivors * BYTES_PER_SURVIVOR;
        engine.atom_sweeps.cost.store(cost, Ordering::Relaxed);
        true
    }
}
