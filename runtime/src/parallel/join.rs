//! The owner comes to work that it gave away: it waits for the thief or stops it, and then uses
//! what the thief has done or drops that.

use super::offers::DISTURBANCE;
use super::snapshot::Snapshot;
use crate::machine::{Machine, Runner};
use crate::speculation::CALL;
use crate::term::Cell;
use andiron_dataflow::LiteralSet;
use andiron_scheduler::{Arrival, Ending, Pause};
use std::sync::Arc;

/// What a fork and a join are taken to cost where they are not timed.
const FORK_AND_JOIN: u64 = 1000 * CALL;

impl Machine {
    /// The owner has done the first half. The error is the wait for the second.
    pub(super) fn arrive_at_half(
        &mut self,
        serial: u64,
        goal: &[Cell],
    ) -> Result<Option<Runner>, Pause<Runner>> {
        let Some(position) = self.forks.position(serial) else { return Ok(None) };
        let frame = &mut self.forks.frames[position];
        if frame.first == 0 {
            // Neither half is decisive, so there can be no order.
            let _ = frame.protocol.solved(0);
            frame.first = 1;
        }
        self.arrive_at_second(position, goal)
    }

    pub(super) fn arrive_at_second(
        &mut self,
        position: usize,
        goal: &[Cell],
    ) -> Result<Option<Runner>, Pause<Runner>> {
        match self.arrive(position, 1, LiteralSet::below(1), goal) {
            Arrival::Wait(wait) => Err(Pause::Waiting(wait)),
            Arrival::Ended(thief, _) | Arrival::TakenBack(thief) => Ok(Some(thief)),
            Arrival::Run | Arrival::Order(_) => Ok(None),
        }
    }

    /// A thief with thieves of its own works on while its owner waits. On a wrong guess it might
    /// never end, so the owner waits only for one that is known to be right, and stops any other.
    pub(super) fn arrive(
        &mut self,
        position: usize,
        literal: usize,
        generators: LiteralSet,
        goal: &[Cell],
    ) -> Arrival<Runner> {
        let serial = self.forks.frames[position].serial;
        let offer = self.forks.offers.iter().find(|offer| (offer.frame, offer.literal) == (serial, literal));
        let is_right = |snapshot: &Arc<Snapshot>| {
            self.stands(&snapshot.claim) && self.match_snapshot(snapshot, goal).is_some()
        };
        let is_doubtful = offer.is_some_and(|offer| !offer.snapshot.as_ref().is_some_and(is_right));
        let recalled = is_doubtful
            .then(|| self.timed_at_join(|machine| machine.forks.frames[position].protocol.recall(literal)))
            .flatten();
        match (self.forks.frames[position].protocol.arrive(literal, generators), recalled) {
            (Arrival::Run, Some(thief)) if thief.forks.rehearsal.is_some() || !thief.forks.has_offers() => {
                Arrival::Ended(thief, Ending::Stopped)
            }
            (arrival, _) => arrival,
        }
    }

    /// Adopts a thief that the frame has handed over, and notes how the guess turned out.
    pub(super) fn join(&mut self, frame: u64, literal: usize, thief: Option<Runner>, goal: &[Cell]) -> bool {
        let offer = self.forks.offers.iter().find(|offer| (offer.frame, offer.literal) == (frame, literal));
        let stakes = offer.map(|offer| (offer.gauge, offer.joint, offer.made_at.0));
        let Some((gauge, joint, made_at)) = stakes else {
            self.forget_ended_offers();
            return false;
        };
        let calls_beside = self.calls_so_far().saturating_sub(made_at);
        let kept = self.timed_at_join(|machine| {
            machine.forget_ended_offers();
            let mut thief = thief?;
            let is_adopted = machine.adopt(&mut thief, goal)
                || joint.is_tolerant() && machine.adopt_if_compatible(&mut thief, goal).is_some();
            machine.counters.cancels += u64::from(!is_adopted);
            is_adopted.then(|| (thief.forks.has_started, thief.budget.work()))
        });
        let gain = self.settle_join(kept.map_or(0, |(_, work)| work));
        let Some((has_started, _)) = kept else {
            self.lose(&gauge);
            return false;
        };
        self.counters.joins += u64::from(has_started);
        let has_paid = match has_started {
            // However much the thief did, the owner only waited for it.
            _ if calls_beside * CALL < FORK_AND_JOIN / 2 => false,
            false => self.engine.options.measures,
            true => gain > if self.are_forks_timed() { DISTURBANCE } else { FORK_AND_JOIN } as i64,
        };
        if has_paid {
            gauge.win()
        } else {
            self.draw(&gauge)
        }
        true
    }
}
