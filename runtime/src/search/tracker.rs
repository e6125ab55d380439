//! Conflict sets, and the jump to the newest cause of a failure.

use super::estimate::{Effort, Estimate};
use super::history::History;
use super::levels::Levels;
use super::stamps::Stamps;
use crate::code::Code;
use crate::machine::Choice;
use crate::term::{Address, Cell};
use std::cell::Cell as Mutable;

/// A tracked choice point, with the tracker's state when it was made.
pub(super) struct Level {
    pub(super) choice: Choice,
    causes: Levels,
    /// Why its earlier alternatives failed.
    conflict: Levels,
    pub(super) caller: Option<usize>,
    callers: usize,
    stamps: usize,
    history: usize,
    is_pure: bool,
    /// The effort when its current alternative began.
    pub(super) effort: Effort,
}

/// A clause waiting for a call to return.
#[derive(Clone, Copy)]
struct Caller {
    causes: Levels,
    epoch: u64,
    is_pure: bool,
    /// It waits for a control construct of its own, not for a call.
    is_scope: bool,
    parent: Option<usize>,
}

pub struct Tracker {
    /// The newest choice point that is not tracked. It and older ones are retried in order.
    base: Choice,
    /// That of the last level, or else the base.
    newest: Choice,
    levels: Vec<Level>,
    /// Advanced whenever all levels are forgotten.
    epoch: u64,
    /// The choices that brought execution here, and that the running clause's values depend on.
    pub(super) causes: Levels,
    /// The stamps read by the current instruction.
    reads: Mutable<Levels>,
    pub(super) has_read: Mutable<bool>,
    /// Whether the running clause, down every branch, is known to have no effect.
    pub(super) is_pure: bool,
    callers: Vec<Caller>,
    caller: Option<usize>,
    pub(super) stamps: Stamps,
    pub(super) history: History,
    /// The lowest that the heap and the trail have been, above which stamps may be found.
    pub(super) lowest: (Address, Address),
    pub(super) estimate: Estimate,
    /// The alternative being tried, and its caller.
    retried: Option<(Code, Option<usize>)>,
    pub(super) watch: super::observe::Watch,
}

impl Tracker {
    pub(super) fn new() -> Tracker {
        Tracker {
            base: Choice::NONE,
            newest: Choice::NONE,
            levels: Vec::new(),
            epoch: 0,
            causes: Levels::NONE,
            reads: Mutable::new(Levels::NONE),
            has_read: Mutable::new(false),
            is_pure: false,
            callers: Vec::new(),
            caller: None,
            stamps: Stamps::new(),
            history: History::new(),
            lowest: (Address::NULL, Address::NULL),
            estimate: Estimate::default(),
            retried: None,
            watch: Default::default(),
        }
    }

    pub(super) fn begin(&mut self, choice: Choice, heap: Address, trail: Address) {
        self.stamps.clear();
        self.forget(choice);
        self.callers.clear();
        (self.caller, self.retried, self.lowest) = (None, None, (heap, trail));
        self.restart_estimate();
    }

    pub(super) fn is_nearly_full(&self) -> bool {
        const LONGEST_HISTORY: usize = 1 << 17;
        self.stamps.is_nearly_full()
            || self.history.length() > LONGEST_HISTORY
            || self.callers.len() > LONGEST_HISTORY
    }

    pub(super) fn restart_estimate(&mut self) {
        (self.estimate.effort.plain, self.estimate.probe) = (0.0, None);
        self.levels.iter_mut().for_each(|level| level.effort.plain = 0.0);
    }

    /// Makes every choice point so far one that cannot be skipped.
    pub(super) fn forget(&mut self, newest: Choice) {
        (self.base, self.newest) = (newest, newest);
        self.levels.clear();
        self.epoch += 1;
        self.estimate.probe = None;
        self.causes = Levels::NONE;
        self.reads.set(Levels::NONE);
        self.stamps.forget();
        self.history.rewind(0, Address::HIGHEST, Levels::NONE);
    }

    pub(super) fn everything(&self) -> Levels {
        Levels::below(self.levels.len())
    }

    #[inline]
    pub(super) fn read(&self, causes: Levels) {
        self.reads.set(self.reads.get() | causes);
        self.has_read.set(true);
    }

    /// Files what the last instruction read.
    #[inline]
    pub(super) fn settle_reads(&mut self, is_failing: bool) {
        let reads = self.reads.replace(Levels::NONE);
        self.has_read.set(false);
        self.history.present.causes |= reads;
        if self.watch.keeps_reads || is_failing {
            self.causes |= reads;
        }
    }

    pub(super) fn why_unbound(&self, variable: Address) -> Levels {
        self.history.why_unbound(variable).unwrap_or_else(|| self.everything())
    }

    /// Follows a reference that is a tracked binding.
    #[inline]
    pub fn follow(&self, reference: Cell) -> Option<Cell> {
        self.stamps.holds(reference).then(|| {
            self.read(self.stamps.causes(reference.address()));
            reference.address().read()
        })
    }

    /// The cell through which to bind a variable.
    pub fn stamp(
        &mut self,
        variable: Address,
        is_compound: bool,
        newest: Choice,
        heap: Address,
        trail: Address,
    ) -> Option<Address> {
        self.catch_up(newest, heap);
        self.history.note_binding(variable, is_compound);
        let holder = self.stamps.add(self.causes | self.reads.get(), trail);
        if holder.is_none() {
            self.forget(newest);
        }
        holder
    }

    fn find_newest(&mut self) {
        self.newest = self.levels.last().map_or(self.base, |level| level.choice);
    }

    /// Takes account of the choice points that the last instruction made or cut.
    #[inline]
    pub(super) fn catch_up(&mut self, newest: Choice, heap: Address) {
        if newest != self.newest {
            self.change_levels(newest, heap);
        }
    }

    fn change_levels(&mut self, newest: Choice, heap: Address) {
        self.causes |= self.reads.get();
        self.history.present.causes |= self.causes;
        if !newest.is_newer_than(self.newest) {
            return self.cut(newest);
        }
        if !self.is_pure || self.levels.len() == Levels::CAPACITY || newest.previous() != self.newest {
            return self.forget(newest);
        }
        let causes = self.causes;
        self.causes = causes.with(self.levels.len());
        self.history.turn(heap.min(newest.heap()), self.causes);
        self.newest = newest;
        self.levels.push(Level {
            choice: newest,
            causes,
            conflict: Levels::NONE,
            caller: self.caller,
            callers: self.callers.len(),
            stamps: self.stamps.count(),
            history: self.history.length(),
            is_pure: self.is_pure,
            effort: self.estimate.effort,
        });
    }

    /// How many levels are no newer than a choice point; `None` if it is older than the base.
    fn depth_of(&self, choice: Choice) -> Option<usize> {
        let depth = self
            .levels
            .iter()
            .rposition(|level| !level.choice.is_newer_than(choice))
            .map_or(0, |index| index + 1);
        (!self.base.is_newer_than(choice)).then_some(depth)
    }

    /// Why the levels from `depth` up have led to this success and to no earlier one. Had an older
    /// variable that they bound been bound already, they might have led to another.
    fn why_reached(&self, depth: usize) -> Levels {
        let oldest = &self.levels[depth];
        let since = self.history.since(oldest.history);
        let causes = self.levels[depth..].iter().fold(since.causes, |causes, level| causes | level.conflict);
        if since.oldest_bound < oldest.choice.heap() {
            causes | self.why_unbound(since.oldest_bound)
        } else {
            causes
        }
    }

    fn cut(&mut self, newest: Choice) {
        let Some(depth) = self.depth_of(newest) else { return self.forget(newest) };
        self.estimate.probe.take_if(|probe| depth < probe.level);
        self.history.merge_since(self.levels[depth].history);
        let causes = self.why_reached(depth).older_than(depth);
        self.stamps.merge_since(self.levels[depth].stamps, depth, causes);
        self.history.present.causes = causes;
        self.causes = self.causes.older_than(depth) | causes;
        self.reads.set(Levels::NONE);
        self.levels.truncate(depth);
        self.find_newest();
    }

    /// `findall/3` has an answer, and is about to fail for the next: every choice since it began
    /// must be retried, and its list depends on all that this answer did.
    pub(super) fn blame_all_since(&mut self, choice: Choice) {
        self.causes |= match self.depth_of(choice) {
            Some(depth) if depth < self.levels.len() => {
                (depth..self.levels.len()).fold(self.why_reached(depth), Levels::with)
            }
            _ => self.everything(),
        };
    }

    /// The newest choice point is about to be dropped, for its last alternative.
    pub(super) fn trust(&mut self, choice: Choice) {
        if choice != self.newest {
            return;
        }
        self.estimate.probe.take_if(|probe| self.levels.len() <= probe.level);
        if self.levels.pop().is_none() {
            self.base = choice.previous();
        }
        self.find_newest();
        self.causes = self.causes.older_than(self.levels.len());
        self.history.present.causes = self.causes;
    }

    #[inline]
    pub(super) fn call(&mut self, is_scope: bool) {
        self.callers.push(Caller {
            causes: self.causes,
            epoch: self.epoch,
            is_pure: self.is_pure,
            is_scope,
            parent: self.caller,
        });
        self.caller = Some(self.callers.len() - 1);
    }

    /// The paths through a construct meet, so what follows does not depend on which was taken.
    pub(super) fn end_scope(&mut self) {
        if self.caller.is_some_and(|index| self.callers[index].is_scope) {
            self.proceed();
        }
    }

    /// A clause that went on in another predicate, part of itself, may have left scopes open.
    #[inline]
    pub(super) fn leave_clause(&mut self) -> bool {
        while self.caller.is_some_and(|index| self.callers[index].is_scope) {
            self.proceed();
        }
        self.proceed()
    }

    /// What the callee read no longer matters, except through the bindings that it made. Returns
    /// false if the caller began before tracking did.
    #[inline]
    fn proceed(&mut self) -> bool {
        if let Some((alternative, _)) = self.retried.take_if(|retried| retried.1 == self.caller) {
            self.estimate.fruitful.insert(alternative);
        }
        if let Some(probe) = self.estimate.probe.as_mut().filter(|probe| probe.caller == self.caller) {
            probe.answers += 1.0;
        }
        self.causes = Levels::NONE;
        let Some(index) = self.caller else { return false };
        let caller = self.callers[index];
        if caller.epoch == self.epoch {
            self.causes = caller.causes;
        }
        (self.is_pure, self.caller) = (caller.is_pure, caller.parent);
        self.callers.truncate(index.max(self.levels.last().map_or(0, |level| level.callers)));
        true
    }

    /// Returns the choice point to backtrack to, how many it skips, and whether it is tracked.
    pub(super) fn fail(&mut self, remaining: impl Fn(Choice) -> f64) -> (Choice, usize, bool) {
        let count = self.levels.len();
        let depth_of = |conflict: Levels| conflict.newest().map_or(0, |level| level + 1);
        let mut conflict = (self.causes | self.reads.replace(Levels::NONE)).older_than(count);
        if let Some(probe) = self.estimate.end_probe(count) {
            self.levels.truncate(probe.level);
            conflict = probe.conflict;
        }
        let blamed = depth_of(conflict).max(self.estimate.probe.as_ref().map_or(0, |probe| probe.level + 1));
        while self.levels.len() > blamed
            && let [older @ .., level] = &self.levels[..]
            && self.estimate.skip(older.len(), level, remaining(level.choice), conflict)
        {
            self.levels.pop();
        }
        let (depth, skipped) = (self.levels.len(), count - self.levels.len());
        self.find_newest();
        let target = self.newest;
        self.lowest = (self.lowest.0.min(target.heap()), self.lowest.1.min(target.trail()));
        self.stamps.undo_to(target.trail());
        if let Some(level) = self.levels.last_mut() {
            level.conflict |= conflict.older_than(depth - 1);
            level.effort = self.estimate.effort;
            self.causes = (level.causes | level.conflict).with(depth - 1);
            (self.caller, self.is_pure) = (level.caller, level.is_pure);
            self.callers.truncate(level.callers);
            self.history.rewind(level.history, target.heap(), self.causes);
        } else {
            self.forget(target);
            self.callers.clear();
            self.caller = None;
        }
        self.retried = Some((target.alternative(), self.caller));
        (target, skipped, depth > 0)
    }
}
