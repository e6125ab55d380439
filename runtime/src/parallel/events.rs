//! What a `tracing` subscriber is told about forks, by clause. `docs/inspecting.md` lists it all.
//!
//! Nothing here is on the path of a call, and with no subscriber each function only tests a word or two.

use super::offers::Joint;
use super::plan::Plan;
use crate::code::{Code, Site};
use crate::compile::{Recurrence, Rule};
use crate::database::Predicate;
use crate::explain::Name;
use crate::machine::Machine;
use crate::stable::Stable;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use tracing::span::EnteredSpan;
use tracing::{Level, debug, debug_span, enabled, trace};

const TARGET: &str = "andiron";
const SAMPLES: &str = "andiron::samples";

/// A clause, by its predicate and the line that it starts on.
#[derive(Clone, Copy, PartialEq)]
struct Place {
    name: Name,
    line: u32,
}

/// Where a thief came from. It has one only while a subscriber listens.
pub struct Label {
    task: u64,
    kind: &'static str,
    place: Place,
    is_kept: bool,
}

/// Backjumps by clause, since the last safepoint.
#[derive(Default)]
pub struct Jumps(Vec<(Option<Place>, u64)>);

impl Place {
    fn of(rule: &Rule) -> Place {
        Place { name: Name::of_rule(rule), line: rule.clause.line }
    }

    fn of_site(site: &Site) -> Option<Place> {
        let origin = site.literal.map_or(site, |(origin, _)| origin.get());
        origin.resumption.as_ref().map(|resumption| Place::of(&resumption.rule))
    }
}

/// An event about a thief, if it has a label.
macro_rules! announce {
    ($thief:expr, $message:literal $(, $field:ident = $value:expr)*) => {
        if let Some(Label { task, kind, place: Place { name, line }, .. }) = $thief.forks.label.as_deref() {
            debug!(target: TARGET, task, kind, predicate = %name.shown(&$thief.engine), line, $($field = $value,)* $message);
        }
    };
}

#[inline]
fn is_heard() -> bool {
    enabled!(target: TARGET, Level::DEBUG)
}

impl Machine {
    fn label(&mut self, kind: &'static str, place: Place) {
        static NEXT_TASK: AtomicU64 = AtomicU64::new(1);
        let task = NEXT_TASK.fetch_add(1, Relaxed);
        self.forks.label = Some(Box::new(Label { task, kind, place, is_kept: false }));
        announce!(self, "fork");
    }

    /// On a thief about to be offered, unless it takes turns of a loop.
    pub(super) fn announce_fork(&mut self, joint: Joint, plan: Option<Stable<Plan>>) {
        if is_heard() {
            let (kind, place) = match joint {
                Joint::Turn { .. } => return,
                Joint::Return { .. } => ("loop", Place::of_site(self.continuation.site())),
                Joint::Stream { .. } => ("stream", plan.map(|plan| Place::of(&plan.rule))),
                _ => ("goal", plan.map(|plan| Place::of(&plan.rule))),
            };
            place.into_iter().for_each(|place| self.label(kind, place));
        }
    }

    pub(super) fn announce_split(&mut self, recurrence: &Recurrence) {
        if is_heard() {
            self.label("loop", Place { name: Name::of(recurrence.predicate), line: recurrence.line });
        }
    }

    pub(crate) fn announce_steal(&self) {
        announce!(self, "steal");
    }

    /// Lasts for as long as this thread runs the machine.
    pub(crate) fn announce_run(&self) -> EnteredSpan {
        match self.forks.label.as_deref() {
            Some(Label { task, kind, place: Place { name, line }, .. }) => {
                debug_span!(target: TARGET, "run", task, kind, predicate = %name.shown(&self.engine), line)
            }
            None => debug_span!(target: TARGET, "run"),
        }
        .entered()
    }

    pub(super) fn note_kept(&mut self) {
        self.forks.label.iter_mut().for_each(|label| label.is_kept = true);
    }

    /// On a machine that is being dropped, and has counted its calls.
    pub(crate) fn announce_end(&self) {
        match &self.forks.label {
            Some(_) if !self.forks.has_started => {}
            Some(label) if label.is_kept => announce!(self, "join", calls = self.forks.clock),
            _ => announce!(self, "discard", calls = self.forks.clock),
        }
    }

    pub(super) fn announce_batch(&self) {
        announce!(self, "batch");
    }

    /// On a thief that loses this many calls of its work.
    pub(super) fn announce_rollback(&self, calls: u64) {
        announce!(self, "rollback", calls = calls);
    }

    fn note_jumps(&mut self, place: Option<Place>, count: u64) {
        let untold = &mut self.forks.untold_jumps.0;
        match untold.iter_mut().find(|known| known.0 == place) {
            Some(known) => known.1 += count,
            None => untold.push((place, count)),
        }
    }

    /// At a safepoint or a pause. A search may jump at every other call, too often for an event each.
    #[inline]
    pub(crate) fn announce_jumps(&mut self) {
        while let Some((place, count)) = self.forks.untold_jumps.0.pop() {
            match place {
                Some(Place { name, line }) => {
                    debug!(target: TARGET, predicate = %name.shown(&self.engine), line, count, "backjump");
                }
                None => debug!(target: TARGET, count, "backjump"),
            }
        }
    }

    /// The jumps of one frame since it last told of any.
    #[inline]
    pub(super) fn announce_backjumps(&mut self, plan: Option<Stable<Plan>>, count: u64) {
        if count > 0 && is_heard() {
            self.note_jumps(plan.map(|plan| Place::of(&plan.rule)), count);
        }
    }

    /// Tracked search has passed over choices, to retry the goal with this continuation.
    #[inline]
    pub(crate) fn announce_tracked_jump(&mut self, continuation: Code, skipped: usize) {
        if skipped > 0 && is_heard() {
            self.note_jumps(Place::of_site(continuation.site()), 1);
        }
    }

    /// At a safepoint: the predicate being called, or else the one that is running.
    #[inline]
    pub(crate) fn announce_sample(&mut self, callee: Option<Stable<Predicate>>) {
        self.announce_jumps();
        if enabled!(target: SAMPLES, Level::TRACE)
            && let Some(name) =
                callee.map(Name::of).or_else(|| Some(Place::of_site(self.continuation.site())?.name))
        {
            trace!(target: SAMPLES, predicate = %name.shown(&self.engine), "sample");
        }
    }
}
