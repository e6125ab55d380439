//! The one judge of work done out of order.
//!
//! A thief's answer, a remembered answer, a call run ahead, a skipped choice and an early failure all
//! make the same claim: run now, in order, this goal would do just that. Work that was run is judged
//! by what it read. Work that is skipped is judged by the analysis, and by what surrounds it.
//!
//! Terms have no version, which would take a read barrier. Overwriting one cancels the thieves that
//! could see it, and answers are remembered only where nothing that follows may overwrite one.

use crate::database::Predicate;
use crate::engine::Backtracking;
use crate::error::Signal;
use crate::machine::Machine;
use crate::stable::Stable;
use crate::term::Cell;
use crate::versions::{Moment, VERSIONED};
use andiron_dataflow::{Resources, Traits};
use rustc_hash::FxHashMap;
use std::cell::Cell as Mutable;

/// Any instruction may depend on these: on the flags `iso` and `unknown`, and through what may be
/// skipped on whether random numbers have a seed.
pub(super) const ALWAYS_READ: Resources = Resources::PROGRAM.union(Resources::FLAGS).union(Resources::SEED);

/// What some work takes for granted.
#[derive(Clone, Default)]
pub struct Claim {
    since: Moment,
    reads: Resources,
    /// The generation of each predicate whose stored clauses it read.
    predicates: FxHashMap<Stable<Predicate>, u64>,
    /// It has skipped search whose errors it took to be uncaught.
    ignores_errors: bool,
}

impl Claim {
    /// Whether it has read anything that an owner would have to check.
    pub fn has_read(&self) -> bool {
        !self.reads.is_empty() || !self.predicates.is_empty()
    }

    /// The claim of work that began with this one's, and of which nothing else is known.
    pub fn at_worst(&self) -> Claim {
        Claim { since: self.since, reads: VERSIONED, ..Claim::default() }
    }
}

/// What may be skipped at one place in a run.
#[derive(Clone, Default)]
pub struct Licence {
    claim: Claim,
    forbidden: Traits,
    unforeseen: u64,
    /// A goal that never ends is meant to be stopped by a time limit.
    has_deadline: bool,
}

impl Licence {
    /// Whether nobody could tell if a goal with these traits were not run.
    #[inline]
    pub fn allows(&self, traits: Traits) -> bool {
        !traits.intersects(self.forbidden)
    }

    /// Whether raising an error counts as an effect.
    #[inline]
    pub fn minds_errors(&self) -> bool {
        self.forbidden.contains(Traits::RAISES)
    }

    pub fn mind_errors(&mut self) {
        self.forbidden |= Traits::RAISES;
    }

    /// For stopping a goal that Prolog has already begun, and whose errors are therefore due.
    pub fn allows_stopping(&self, traits: Traits) -> bool {
        self.allows(traits) && !traits.contains(Traits::RAISES) && !self.has_deadline
    }

    /// Whether a goal's failure is the failure of every instance of it.
    pub fn allows_generalising(&self, traits: Traits) -> bool {
        self.allows(traits) && !traits.contains(Traits::SENSITIVE)
    }
}

/// What a machine's own run has touched.
#[derive(Default)]
pub struct Footprint {
    /// How often it has done what no licence foresees, above all used a resource that has no version
    /// in code that passes for pure.
    unforeseen: Mutable<u64>,
    /// A thief's: all that its work takes for granted.
    claim: Option<Claim>,
    /// A thief's: an error that leaves its goal might be caught.
    is_under_catch: bool,
}

impl Footprint {
    pub fn unforeseen(&self) -> u64 {
        self.unforeseen.get()
    }

    pub fn claim(&self) -> Option<&Claim> {
        self.claim.as_ref()
    }

    pub fn take_claim(&mut self) -> Option<Claim> {
        self.claim.take()
    }

    pub fn is_under_catch(&self) -> bool {
        self.is_under_catch
    }
}

impl Machine {
    /// Whether any work may be done out of order here. A binding must wake nothing, a handler must
    /// not be due inside some pure call, and no call may be counted against a limit.
    #[inline]
    pub(crate) fn may_reorder(&self) -> bool {
        !self.has_attributes && self.pending_cleanups.is_empty() && self.brake.ceiling.is_none()
    }

    pub(crate) fn may_jump(&self) -> bool {
        self.engine.options.backtracking == Backtracking::Intelligent && self.may_reorder()
    }

    /// The claim of work that begins now, and that reads these.
    pub(crate) fn claim(&self, reads: Resources) -> Claim {
        Claim { since: self.engine.versions.now(), reads, ..Claim::default() }
    }

    /// The footprint with which a thief of this machine begins.
    pub(crate) fn footprint_for_thief(&self) -> Footprint {
        let claim = Some(self.claim(Resources::NONE));
        Footprint { claim, is_under_catch: self.may_catch(), ..Footprint::default() }
    }

    /// Whether work with this claim may be used here and now.
    pub(crate) fn stands(&self, claim: &Claim) -> bool {
        self.may_reorder()
            && self.engine.versions.stand(ALWAYS_READ | claim.reads, &claim.since)
            && claim.predicates.iter().all(|(predicate, &read)| predicate.clauses.generation() == read)
            && !(claim.ignores_errors && self.may_catch())
    }

    /// What may be skipped in the goal that is running, and in its callers.
    pub(crate) fn licence(&self) -> Licence {
        let mut licence = self.widest_licence();
        if self.may_catch() {
            licence.mind_errors();
        }
        licence
    }

    /// What may be skipped where nothing would catch an error.
    pub(crate) fn widest_licence(&self) -> Licence {
        let (claim, mut forbidden) = (self.claim(Resources::NONE), Traits::EFFECT | Traits::THROWS);
        if self.engine.globals.random.is_seeded() {
            // An expression that comes as data may draw a number, and the later ones would show that.
            forbidden |= Traits::EVALUATES;
        }
        Licence {
            claim,
            forbidden,
            unforeseen: self.footprint.unforeseen(),
            has_deadline: self.query.has_alarms(),
        }
    }

    /// Whether all that was concluded under a licence is still so.
    #[inline]
    pub(crate) fn is_valid(&self, licence: &Licence) -> bool {
        licence.unforeseen == self.footprint.unforeseen()
            && self.may_reorder()
            && self.engine.versions.stand(ALWAYS_READ, &licence.claim.since)
    }

    /// For conclusions that are drawn afresh from here on.
    pub(crate) fn renew(&self, licence: &mut Licence) {
        let forbidden = licence.forbidden;
        *licence = self.widest_licence();
        licence.forbidden |= forbidden;
    }

    /// For the rare case in which a built-in that thieves may run uses a resource with no version.
    pub fn require_leftmost(&self) -> Result<(), Signal> {
        self.footprint.unforeseen.update(|count| count + 1);
        if self.footprint.claim.is_some() { Err(Signal::NotLeftmost) } else { Ok(()) }
    }

    /// A term has been overwritten for good. B-lists know which goals can reach which variables.
    pub(crate) fn note_overwriting(&self, value: Cell) {
        if self.forks.has_frames() && !self.is_ground(value) {
            self.footprint.unforeseen.update(|count| count + 1);
        }
    }

    /// Before a built-in that has no effect reads what it is declared to.
    pub(crate) fn note_reads(&mut self, reads: Resources) {
        // Clauses are noted a predicate at a time, and the rest call `require_leftmost`.
        let reads = reads.without(Resources::CLAUSES).without(Resources::ALL.without(VERSIONED));
        self.footprint.claim.iter_mut().for_each(|claim| claim.reads = claim.reads | reads);
    }

    /// A predicate's stored clauses are being read as they were in this generation.
    #[inline]
    pub(crate) fn note_reading(&mut self, predicate: Stable<Predicate>, generation: u64) {
        if let Some(claim) = &mut self.footprint.claim
            && *claim.predicates.entry(predicate).or_insert(generation) != generation
        {
            self.spoil();
        }
    }

    /// Some search has been skipped.
    pub(crate) fn note_skipping(&mut self) {
        let footprint = &mut self.footprint;
        footprint.claim.iter_mut().for_each(|claim| claim.ignores_errors |= !footprint.is_under_catch);
    }

    /// Work with this claim has become part of the machine's own.
    pub(crate) fn take_on(&mut self, other: &Claim) {
        if other.ignores_errors {
            self.note_skipping();
        }
        let Some(claim) = &mut self.footprint.claim else { return };
        claim.reads = claim.reads | other.reads;
        let agrees = |(&predicate, &read)| *claim.predicates.entry(predicate).or_insert(read) == read;
        if !other.predicates.iter().all(agrees) {
            self.spoil();
        }
    }
}
