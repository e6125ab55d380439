//! Running a consumer while its producer still runs. The consumer is a thief that, at a variable
//! of its owner's, waits for the next publication instead of giving up. The producer is leftmost,
//! so it wins every conflict, and the final validation is the same as for any thief.

use super::fibre::Fibre;
use super::heartbeat::Activation;
use super::offers::{Joint, Offer, Proposal};
use super::plan::Plan;
use super::snapshot::Guess;
use super::{Speculation, Window};
use crate::machine::{Choice, Interruption, Machine, Runner, State};
use crate::speculation::Venture;
use crate::stable::Stable;
use crate::term::Cell;
use andiron_dataflow::{LiteralSet, Traits};
use andiron_scheduler::{Context, Pause};

/// The producer's calls between publications.
const BATCH_CALLS: u64 = 24_000;
const EAGER_BATCH_CALLS: u64 = 16;
/// A consumer that loses more than this share of its work to rollbacks is dropped.
const TOLERATED_WASTE: u64 = 2;
const FREE_ROLLBACKS: u64 = 4;

/// What a consumer has been through.
#[derive(Default)]
pub struct Intake {
    /// The reference that it is waiting to follow.
    starved_on: std::cell::Cell<Option<Cell>>,
    /// Its producer has ended, so it stops at its next chance, and nothing more will come.
    pub is_final: bool,
    /// It stopped where it could go on, or was put back there.
    pub may_resume: bool,
    rollbacks: u64,
}

impl Machine {
    /// Suspends a consumer until there may be more to see. Returns false if there never will be.
    pub(crate) fn wait_for_binding(&self, reference: Cell) -> bool {
        self.forks.intake.starved_on.set(Some(reference));
        !self.forks.intake.is_final && !self.is_spoiled() && self.forks.hatch.starve()
    }

    /// A stage that waits for its own input has time for the next stage, even with no worker idle.
    pub(super) fn has_spare_time(&self) -> bool {
        self.forks.intake.starved_on.get().is_some() && !self.forks.intake.is_final
    }

    /// Offers the literals that consume what the running one is building.
    pub(super) fn fork_stream(
        &mut self,
        activation: Activation,
        now: u64,
        context: &Context<Runner>,
    ) -> Option<()> {
        let (plan, running) = activation.site().plan(&self.engine)?;
        let (first, made) = (running + 1, plan.literals[running].variables_made);
        let is_growing =
            |&variable: &usize| variable < made && self.peek(activation.value(variable)).is_compound();
        let streams_into = |index: usize| -> Vec<usize> {
            let literal = &plan.literals[index];
            let is_fed =
                |&variable: &usize| plan.generator(variable) == Some(running) || literal.gauge.keeps_losing();
            literal.parameters.iter().copied().filter(is_growing).filter(is_fed).collect()
        };
        let reader = plan
            .within_reach_of_stream(&self.engine, running)
            .find(|&index| plan.literals[index].is_heavy && !streams_into(index).is_empty())?;
        let (literal, streams) = (&plan.literals[reader], streams_into(reader));
        (!literal.stream_gauge.is_resting(now)).then_some(())?;
        let is_next_stage = |&index: &usize| {
            plan.literals[index].is_heavy
                && plan.graph.generators(index).contains(index - 1)
                && !plan.traits(&self.engine, index).contains(Traits::EFFECT)
        };
        let may_overwrite = self.may_overwrite_after(activation);
        let is_faithful = |&last: &usize| {
            plan.may_give_away(&self.engine, first, last)
                && !(may_overwrite && plan.makes_variables_early(first, last))
        };
        let further = (reader + 1..plan.literals.len()).take_while(is_next_stage);
        let last = std::iter::once(reader).chain(further).filter(is_faithful).last()?;
        plan.may_join(first, last).then_some(())?;

        if let Some(serial) = self.frame_of(activation).map(|frame| frame.serial) {
            self.withdraw_if(true, |_, offer| offer.frame == serial && offer.is_slight());
            let may_forget = if self.engine.options.eager {
                self.forks.pulse.random(8) == 0
            } else {
                !self.are_frames_paying()
            };
            if let Some(position) = self.forks.position(serial) {
                (may_forget && !self.forks.has_offers_in(serial)).then_some(())?;
                self.close_frame(position);
            }
        }
        let fence = self.fence_for(activation.environment, activation.continuations());
        self.pin_as(fence, true).then_some(())?;
        let parameters = plan.parameters_of_stages(first, last);
        let guess = |variable: &usize| match *variable {
            variable if streams.contains(&variable) => Guess::Stream(activation.value(variable)),
            variable if variable < made => Guess::Term(activation.value(variable)),
            variable => Guess::New(variable),
        };
        let has_forked =
            self.make_thief(&parameters.iter().map(guess).collect::<Vec<_>>()).and_then(|mut consumer| {
                consumer.program = plan.stages(&self.engine, first, last).entry();
                consumer.forks.fibre = Some(Fibre::new(&mut consumer)?);
                consumer.take_checkpoint_if_due();
                let position = self.promote(activation, plan, running, fence);
                let (frame, gauge) = (self.forks.frames[position].serial, Stable::new(&literal.stream_gauge));
                let joint = Joint::Stream { last };
                self.counters.streams += 1;
                self.forks.outlet.next_at = self.forks.clock + self.batch_calls();
                self.offer(
                    Proposal {
                        frame,
                        literal: 1,
                        generators: LiteralSet::below(1),
                        is_decisive: false,
                        fence,
                        gauge,
                        joint,
                    },
                    consumer,
                    context,
                );
                Some(())
            });
        self.forget_ended_offers();
        has_forked
    }

    fn batch_calls(&mut self) -> u64 {
        if self.engine.options.eager { self.forks.pulse.random(EAGER_BATCH_CALLS) } else { BATCH_CALLS }
    }

    fn stream(&self) -> Option<&Offer> {
        self.forks.offers.iter().find(|offer| offer.joint.is_stream())
    }

    fn show_published(&self, consumer: &mut Machine) {
        consumer.window = Window::extended(&self.window, self.heap_base..self.pinned);
        consumer.forks.intake.may_resume = false;
    }

    /// At a safepoint of a producer: once the consumer has used up its batch, gives it the next.
    pub(super) fn feed_stream(&mut self, context: &Context<Runner>) {
        let Some(serial) =
            self.stream().map(|offer| offer.frame).filter(|_| self.forks.clock >= self.forks.outlet.next_at)
        else {
            return;
        };
        self.timed(|machine| machine.feed_consumer(serial, context));
    }

    fn feed_consumer(&mut self, serial: u64, context: &Context<Runner>) {
        let Some(position) = self.forks.position(serial) else { return };
        let mut consumer = match self.forks.resting_consumer.take() {
            Some(consumer) => consumer,
            None if self.forks.frames[position].protocol.has_stopped(1) => {
                match self.forks.frames[position].protocol.recall(1) {
                    Some(consumer) => consumer,
                    None => return,
                }
            }
            None => return,
        };
        self.forks.outlet.next_at = self.forks.clock + self.batch_calls();
        let starved_on = consumer.forks.intake.starved_on.get().filter(|_| consumer.is_starving());
        let is_fed = starved_on
            .is_some_and(|reference| !self.owns(reference.address()) || !self.peek(reference).is_variable());
        // Its work is likelier to be kept than a fork's, since each batch has been checked.
        const LIKELIER: u64 = 8;
        let is_funded = self.affords(Venture::Forks, consumer.budget.work() * LIKELIER);
        if is_fed && is_funded {
            self.collect_before_publishing();
        }
        let is_doomed = matches!(consumer.state, State::Exhausted)
            && !consumer.is_spoiled()
            && self.is_failure_final(position, &consumer);
        if is_funded && (consumer.forks.intake.may_resume || is_fed && self.publish(false)) {
            self.show_published(&mut consumer);
            self.counters.batches += u64::from(is_fed);
            is_fed.then(|| consumer.announce_batch());
            self.submit(position, 1, LiteralSet::below(1), false, consumer, context);
        } else if is_doomed {
            self.counters.backjumps += 1;
            self.announce_backjumps(self.forks.frames[position].plan, 1);
            consumer.footprint.claim().inspect(|claim| self.take_on(claim));
            drop(consumer);
            self.obey(position, andiron_scheduler::Order::Fail);
        } else if consumer.is_spoiled() || self.forks.outlet.is_broken || !is_funded {
            drop(consumer);
            self.withdraw_if(true, |_, offer| offer.frame == serial);
        } else {
            self.forks.resting_consumer = Some(consumer);
        }
    }

    /// FAIL: the consumer has rejected bindings that no alternative of the producer can change, so
    /// the producer need not go on, provided that nobody could tell that it had not.
    fn is_failure_final(&self, position: usize, consumer: &Machine) -> bool {
        let (Some(Offer { joint: Joint::Stream { last }, .. }), frame) =
            (self.stream(), &self.forks.frames[position])
        else {
            return false;
        };
        let Some(plan) = frame.plan.filter(|_| self.may_jump() && self.forks.outlet.batches.len() == 1)
        else {
            return false;
        };
        let stands = |_: &&Speculation| consumer.footprint.claim().is_some_and(|claim| self.stands(claim));
        let Some(speculation) = consumer.speculation.as_ref().filter(stands) else { return false };
        let (licence, traits) = (self.licence(), |index| plan.traits(&self.engine, index));
        let holds_always =
            |index| speculation.snapshot.variable_count == 0 || licence.allows_generalising(traits(index));
        (plan.earliest_running(frame.first)..=frame.first).all(|index| licence.allows_stopping(traits(index)))
            && (frame.first + 1..=*last).all(holds_always)
    }

    /// ANTI-BIND, before backtracking to a choice point. `None` if that ends the stream.
    pub(super) fn withdraw_batches(&mut self, choice: Choice) -> Option<()> {
        let offer =
            self.stream().filter(|offer| choice.heap() < offer.mark && choice.is_newer_than(offer.fence))?;
        let (serial, gauge) = (offer.frame, offer.gauge);
        let position = self.forks.position(serial)?;
        let kept = self.forks.outlet.batches.iter().rposition(|batch| batch.mark <= choice.heap())?;
        let mut consumer =
            self.forks.resting_consumer.take().or_else(|| self.forks.frames[position].protocol.recall(1))?;
        self.forks.outlet.batches.truncate(kept + 1);
        let mark = self.forks.outlet.batches[kept].mark;
        self.timed(|_| consumer.roll_back(mark)).0?;
        self.counters.rollbacks += 1;
        consumer.forks.intake.rollbacks += 1;
        let is_wasteful = consumer.counters.calls > TOLERATED_WASTE * consumer.forks.clock;
        if is_wasteful && consumer.forks.intake.rollbacks > FREE_ROLLBACKS && !self.engine.options.eager {
            self.lose(&gauge);
            return None;
        }
        consumer.forks.intake.may_resume = true;
        self.forks.resting_consumer = Some(consumer);
        self.forks
            .offers
            .iter_mut()
            .filter(|offer| offer.frame == serial)
            .for_each(|offer| offer.mark = mark);
        self.forget_ended_offers();
        Some(())
    }

    /// The producer has an answer. The consumer sees all of it, and runs on until it can be adopted.
    pub(super) fn finish_stream(
        &mut self,
        plan: &Plan,
        first: usize,
        last: usize,
        serial: u64,
        context: &Context<Runner>,
    ) -> Interruption {
        let position = self.forks.position(serial)?;
        self.make_variables(plan, first, last);
        self.load_parameters(&plan.parameters_of_stages(first, last));
        let goal = self.registers[..self.live_registers].to_vec();
        let mut consumer = self.forks.resting_consumer.take();
        if consumer.is_none() {
            match self.arrive_at_second(position, &goal) {
                Ok(arrived) => consumer = arrived,
                Err(pause) => return self.wait_at_literal(plan, first, pause),
            }
        }
        let is_told = consumer.as_ref().is_some_and(|consumer| consumer.forks.intake.is_final);
        consumer.take_if(|consumer| {
            !is_told && (self.validate(consumer, &goal).is_none() || !self.publish(true))
        });
        if let Some(mut unfinished) = consumer.take_if(|consumer| is_told || consumer.is_starving()) {
            self.show_published(&mut unfinished);
            unfinished.forks.intake.is_final = true;
            if let Some(slice) =
                unfinished.speculation.as_mut().and_then(|speculation| speculation.slice.as_mut())
            {
                *slice = u64::MAX;
            }
            let pause = self.timed_at_join(|_| unfinished.run_until_pause(context));
            if matches!(pause, Pause::Waiting(_)) {
                self.forks.resting_consumer = Some(unfinished);
                return self.wait_at_literal(plan, first, pause);
            }
            consumer = Some(unfinished);
        }
        consumer.iter_mut().for_each(|consumer| self.show_published(consumer));

        (self.continuation, self.cut_barrier) = (plan.continuation(last), self.choice);
        self.program = plan.stages(&self.engine, first, last).entry();
        if plan.is_last(last) {
            self.pop_environment();
        }
        self.join(serial, 1, consumer, &goal);
        if let Some(position) = self.forks.position(serial) {
            self.close_frame(position);
        }
        None
    }

    /// The last stage of the stream that begins at a frame's next literal, if one does.
    pub(super) fn stream_in(&self, serial: u64) -> Option<usize> {
        match self.stream().filter(|offer| offer.frame == serial)?.joint {
            Joint::Stream { last } => Some(last),
            _ => None,
        }
    }
}
