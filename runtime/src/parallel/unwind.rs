//! Splitting a recursion that does its work on the way back. The waiting environments are the
//! list of work, so the thief gets copies of the older half and starts by returning into them.
//! If each turn needs the result of the last, the thief only rehearses their costly calls.

use super::heartbeat::Activation;
use super::offers::Joint;
use super::prefetch::{Rehearsal, Target};
use super::snapshot::Guess;
use crate::machine::{Environment, Interruption, Machine, Runner};
use crate::stable::Stable;
use crate::term::{Cell, Tag};
use andiron_scheduler::Context;

/// Shorter runs of environments are a tree's spine, and fork better one literal at a time.
const SHORTEST_RUN: usize = 64;
const SHORTEST_EAGER_RUN: usize = 2;
/// How far down the stack a run may begin.
const NEAR: usize = 32;

fn live_values(activations: impl Iterator<Item = Activation>) -> Vec<Cell> {
    activations
        .flat_map(|activation| {
            activation.site().live.iter().map(move |&slot| activation.environment.slot(slot.into()).read())
        })
        .collect()
}

impl Machine {
    pub(super) fn split_unwinding(&mut self, now: u64, context: &Context<Runner>) -> bool {
        let repeats = |activation: &Activation| {
            !activation.is_diverted() && activation.caller().continuation == activation.continuation
        };
        let Some(newest) = self.activation().chain().take(NEAR).find(repeats) else { return false };
        let (Some(resumption), Some((plan, _))) =
            (&newest.site().resumption, newest.site().plan(&self.engine))
        else {
            return false;
        };
        let gauge = &resumption.state.unwind_gauge;
        let is_independent = (1..plan.literals.len()).all(|index| !plan.graph.generators(index).contains(0));
        let waiting = self.activation().chain().take(NEAR).find(|newer| newer.caller() == newest);
        let rehearsed = waiting
            .filter(|_| !is_independent && self.forks.rehearsal.is_none() && self.forks.prefetched.is_none())
            .and_then(|waiting| Target::on_return(waiting, gauge));
        if gauge.is_resting(now)
            || !is_independent && rehearsed.is_none()
            || !plan.literals[1..].iter().any(|literal| literal.is_heavy)
        {
            return false;
        }
        let run: Vec<Activation> = newest
            .chain()
            .take_while(|older| older.continuation == newest.continuation)
            .take(2 * gauge.reach())
            .collect();
        if run.len() < if self.engine.options.eager { SHORTEST_EAGER_RUN } else { SHORTEST_RUN } {
            return false;
        }
        let given = &run[run.len() / 2..];
        let fence = self.fence_for(given[0].environment, given[0].continuations());
        // A cut in the rest of the clause would reach choice points that the thief does not have.
        if live_values(given.iter().copied().take(1)).iter().any(|value| value.is(Tag::Barrier))
            || !self.pin(fence)
        {
            return false;
        }
        let goal: Vec<Guess> = live_values(given.iter().copied()).into_iter().map(Guess::Term).collect();
        let has_forked = self.make_thief(&goal).map(|mut thief| {
            // An environment lies wholly below its parent, which bounds its size.
            let sizes = run.windows(2).map(|pair| pair[1].environment.0.cells_above(pair[0].environment.0));
            let slots = sizes.min().unwrap_or_default() - Environment::HEADER_CELLS;
            let (live, values) = (
                &newest.site().live,
                thief
                    .speculation
                    .as_ref()
                    .map_or(Vec::new(), |speculation| speculation.snapshot.arguments.clone()),
            );
            for index in (0..given.len()).rev() {
                let environment = thief.push_environment(slots);
                live.iter()
                    .zip(&values[index * live.len()..])
                    .for_each(|(&slot, &value)| environment.slot(slot.into()).write(value));
                thief.continuation = newest.continuation;
            }
            (thief.program, thief.live_registers) = (newest.continuation, 0);
            thief.forks.rehearsal = rehearsed.map(Rehearsal::of);
            self.divert(given[0]);
            let joint = Joint::Return { environment: given[0].environment, count: given.len() };
            let proposal = self.propose_half(fence, Stable::new(gauge), joint);
            self.offer(proposal, thief, context);
        });
        self.forget_ended_offers();
        has_forked.is_some()
    }

    /// On returning to a detour. `None` if no thief begins here.
    pub(super) fn reach_unwound(&mut self) -> Option<Interruption> {
        let (serial, mark, count) = self.forks.offers.iter().find_map(|offer| match offer.joint {
            Joint::Return { environment, count } if environment == self.environment => {
                Some((offer.frame, offer.mark, count))
            }
            _ => None,
        })?;
        let (newest, [original, detour]) = (self.activation(), self.activation().continuations());
        let given: Vec<Activation> = newest
            .chain()
            .take(count)
            .take_while(|older| std::ptr::eq(older.site(), newest.site()))
            .collect();
        let goal = live_values(given.iter().copied());
        let thief = match self.arrive_at_half(serial, &goal) {
            Ok(thief) => thief,
            Err(pause) => return Some(Some(pause)),
        };
        self.replace_continuation(self.environment, detour, original);
        self.program = original;
        let thief = match thief {
            Some(thief) if thief.forks.rehearsal.is_some() => {
                self.take_rehearsal(thief, mark);
                self.forget_ended_offers();
                self.close_if_idle(serial);
                return Some(None);
            }
            thief => thief,
        };
        let after = given.last().filter(|_| given.len() == count).map(|oldest| oldest.caller());
        if let Some(after) = after {
            (self.environment, self.continuation) = (after.environment, after.continuation);
        }
        if !self.join(serial, 1, thief.filter(|_| after.is_some()), &goal) {
            (self.environment, self.continuation) = (newest.environment, original);
        }
        self.close_if_idle(serial);
        Some(None)
    }
}
