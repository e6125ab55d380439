//! The owner comes to work that it gave away: it waits for the thief or stops it, and then uses
//! what the thief has done or drops that.

use super::snapshot::Snapshot;
use crate::machine::{Machine, Runner, State};
use crate::term::Cell;
use andiron_dataflow::LiteralSet;
use andiron_scheduler::{Arrival, Ending, Pause};
use std::sync::Arc;

/// Less work than this does not repay a fork and a join.
const WORTHWHILE_CALLS: u64 = 1000;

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
        let protocol = &mut self.forks.frames[position].protocol;
        let recalled = if is_doubtful { protocol.recall(literal) } else { None };
        match (protocol.arrive(literal, generators), recalled) {
            (Arrival::Run, Some(thief)) if thief.forks.rehearsal.is_some() || !thief.forks.has_offers() => {
                Arrival::Ended(thief, Ending::Stopped)
            }
            (arrival, _) => arrival,
        }
    }

    /// Adopts a thief that the frame has handed over, and notes how the guess turned out.
    pub(super) fn join(&mut self, frame: u64, literal: usize, thief: Option<Runner>, goal: &[Cell]) -> bool {
        let offer = self.forks.offers.iter().find(|offer| (offer.frame, offer.literal) == (frame, literal));
        let stakes = offer.map(|offer| (offer.gauge, offer.joint, offer.worth, offer.made_at));
        self.forget_ended_offers();
        let Some((gauge, joint, worth, made_at)) = stakes else { return false };
        let calls_beside = self.calls_so_far().saturating_sub(made_at);
        let Some(mut thief) = thief else {
            gauge.lose();
            return false;
        };
        let (has_ended, calls) = (!matches!(thief.state, State::Running), thief.forks.clock);
        let is_adopted = self.adopt(&mut thief, goal)
            || joint.is_tolerant() && self.adopt_if_compatible(&mut thief, goal).is_some();
        self.counters.cancels += u64::from(!is_adopted);
        self.counters.joins += u64::from(is_adopted && thief.forks.has_started);
        match is_adopted {
            false => gauge.lose(),
            // However much the thief did, the owner only waited for it.
            true if calls_beside < WORTHWHILE_CALLS / 2 => gauge.draw(),
            true if !thief.forks.has_started && self.engine.options.measures => gauge.win(),
            true if calls < WORTHWHILE_CALLS + if has_ended { worth } else { 0 } => gauge.draw(),
            true => gauge.win(),
        }
        is_adopted
    }
}
