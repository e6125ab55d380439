//! Splitting a loop. The thief starts many turns ahead, on the arguments that the recursive call
//! is guessed to have there; the owner runs on, and joins it when a call really has them.

use super::frame::Waiting;
use super::gauge::Gauge;
use super::heartbeat::Activation;
use super::offers::Joint;
use super::snapshot::Guess;
use crate::code::Resumption;
use crate::compile::{Action, Goal, Progress, Recurrence};
use crate::database::Predicate;
use crate::machine::{Choice, Interruption, Machine, Runner};
use crate::stable::Stable;
use crate::term::{Address, Cell, Tag};
use andiron_scheduler::{Context, Pause};

/// An argument of the next recursive call.
#[derive(Clone, Copy)]
pub enum Track {
    Fixed(Cell),
    List(Cell),
    Counter(i64, i64),
    Open,
}

impl Machine {
    #[inline]
    pub(crate) fn has_loop_offers(&self) -> bool {
        self.forks.planned.is_some()
            || self.forks.offers.iter().any(|offer| matches!(offer.joint, Joint::Turn { .. }))
            || self.speculation.as_ref().is_some_and(|speculation| speculation.stops_at.is_some())
    }

    fn tracks(
        &self,
        activation: Activation,
        resumption: &Resumption,
        recurrence: &Recurrence,
        mark: Address,
    ) -> Option<Vec<Track>> {
        let value = |variable| {
            let position = resumption.variables.iter().position(|&live| live == variable)?;
            Some(self.peek_below(
                activation.environment.slot(activation.site().live[position].into()).read(),
                mark,
            ))
        };
        let tracks = recurrence.arguments.iter().enumerate().map(|(position, &progress)| {
            Some(match progress {
                Progress::Same => Track::Fixed(value(position)?),
                Progress::Constant(constant) => Track::Fixed(constant),
                Progress::Tail(tail) => {
                    value(tail).filter(|tail| !tail.is_variable()).map_or(Track::Open, Track::List)
                }
                Progress::Count(next, step) => {
                    let first = value(next)
                        .and_then(Cell::as_small)
                        .or_else(|| Some(value(position)?.as_small()? + step))?;
                    Track::Counter(first, step)
                }
                Progress::Unknown | Progress::Accumulator => Track::Open,
            })
        });
        tracks
            .collect::<Option<Vec<_>>>()
            .filter(|tracks| matches!(tracks[recurrence.driver], Track::List(_) | Track::Counter(..)))
    }

    pub(super) fn advance(&self, track: Track, turns: usize) -> Option<Cell> {
        match track {
            Track::Fixed(value) => Some(value),
            Track::List(list) => (0..turns).try_fold(list, |list, _| {
                list.is(Tag::List).then(|| self.peek_below(list.raw_argument(1), self.pinned))
            }),
            Track::Counter(first, step) => first
                .checked_add(step.checked_mul(turns as i64)?)
                .filter(|&value| Cell::fits(value))
                .map(Cell::small),
            Track::Open => None,
        }
    }

    /// How many turns are left, up to `most`, and the milestone that ends them, if one does.
    pub(super) fn turns_left(&self, tracks: &[Track], driver: usize, most: usize) -> (usize, Option<Cell>) {
        if let Track::List(mut list) = tracks[driver] {
            let mut turns = 0;
            while turns < most && list.is(Tag::List) {
                if self.milestones.contains(list) {
                    return (turns, Some(list));
                }
                list = self.peek(list.untag(Tag::List).add(1).read());
                turns += 1;
            }
            return (turns, None);
        }
        let Track::Counter(first, step) = tracks[driver] else { return (0, None) };
        // A counter runs to a bound among the other arguments, or down to zero.
        let turns_to = |bound: i64| usize::try_from((bound - first) / step).ok();
        let bounds = tracks
            .iter()
            .filter_map(|track| if let Track::Fixed(bound) = track { bound.as_small() } else { None });
        let natural =
            if step < 0 { turns_to(0) } else { bounds.filter_map(turns_to).max().map(|turns| turns + 1) };
        let nearest = self
            .milestones
            .counters()
            .filter_map(|(count, key)| Some((turns_to(count)?, key)))
            .min_by_key(|found| found.0);
        let turns = natural.unwrap_or(if step < 0 { 0 } else { most }).min(most);
        nearest.filter(|found| found.0 <= turns).map_or((turns, None), |(turns, key)| (turns, Some(key)))
    }

    /// On failure, says which predicate is not to be forked as a plain literal either.
    pub(super) fn split_loop(
        &mut self,
        activation: Activation,
        now: u64,
        context: &Context<Runner>,
    ) -> Result<(), Option<Stable<Predicate>>> {
        let resumption = activation.site().resumption.as_ref().ok_or(None)?;
        let recurrence = resumption.rule.recurrence.as_ref().ok_or(None)?;
        let (predicate, driver, gauge) =
            (recurrence.predicate, recurrence.driver, &resumption.state.loop_gauge);
        let has_recursed = matches!(resumption.rule.steps[resumption.call].action, Action::Goal(Goal::Call(callee, _), _) if callee == predicate);
        let tracks = self
            .tracks(activation, resumption, recurrence, Address::HIGHEST)
            .filter(|_| !has_recursed)
            .ok_or(None)?;
        if gauge.has_won() || resumption.state.rehearsal_gauge.has_won() {
            self.forks.pulse.barren_beats = 0;
        }
        let carries = recurrence.arguments.contains(&Progress::Accumulator);
        let is_hopeless = carries
            || gauge.keeps_losing() && gauge.is_resting(now)
            || self.engine.options.eager && self.forks.pulse.random(3) == 0;
        if is_hopeless {
            let next_key = self.advance(tracks[driver], 0);
            return next_key
                .and_then(|key| self.plan_rehearsal(activation, recurrence, key, now))
                .ok_or((!carries).then_some(predicate));
        }
        if gauge.is_resting(now) {
            return Err(Some(predicate));
        }
        let (turns, stop) = self.turns_left(&tracks, driver, 2 * gauge.reach());
        let fence = self.fence_before_turn(activation);
        if turns == 0 || !self.pin(fence) {
            return Err(Some(predicate));
        }
        // Read again, since the pin hides what the running turn has only tentatively bound.
        let tracks = self.tracks(activation, resumption, recurrence, self.pinned).unwrap_or_default();
        let ahead: Vec<Option<Cell>> = tracks.iter().map(|&track| self.advance(track, turns / 2)).collect();
        let key = ahead
            .get(driver)
            .copied()
            .flatten()
            .filter(|&key| !key.is_variable() && self.milestones.has_room_for(key));
        let goal: Vec<Guess> = ahead
            .into_iter()
            .enumerate()
            .map(|(position, term)| term.map_or(Guess::New(position), Guess::Term))
            .collect();
        let has_forked = key.and_then(|key| {
            let thief = self.make_thief(&goal)?;
            self.offer_turns(
                thief,
                recurrence,
                (key, stop),
                activation.caller(),
                fence,
                Stable::new(gauge),
                context,
            );
            Some(())
        });
        self.forget_ended_offers();
        has_forked.ok_or(Some(predicate))
    }

    /// The later turns outlive the choices of this one, its choice of clause among them.
    fn fence_before_turn(&mut self, turn: Activation) -> Choice {
        let mut steps = 0;
        let older = self
            .choice
            .chain()
            .inspect(|_| steps += 1)
            .find(|choice| choice.0 > turn.environment.0)
            .unwrap_or(self.bottom_choice());
        self.charge_steps(steps);
        let selects_clause = (older.environment(), older.continuation())
            == (turn.caller().environment, turn.caller().continuation);
        if selects_clause && older != self.bottom_choice() { older.previous() } else { older }
    }

    /// Offers the turns from one key up to another, or to the end.
    #[expect(clippy::too_many_arguments)]
    pub(super) fn offer_turns(
        &mut self,
        mut thief: Runner,
        recurrence: &Recurrence,
        (key, stop): (Cell, Option<Cell>),
        caller: Activation,
        fence: Choice,
        gauge: Stable<Gauge>,
        context: &Context<Runner>,
    ) {
        let (predicate, driver) = (recurrence.predicate, recurrence.driver);
        thief.program = predicate.entry();
        thief.announce_split(recurrence);
        if let (Some(stop), Some(speculation)) = (stop, &mut thief.speculation) {
            speculation.stops_at = Some((predicate, driver, stop));
            thief.milestones.insert(stop);
        }
        self.milestones.insert(key);
        let proposal = self.propose_half(fence, gauge, Joint::Turn { predicate, driver, key, caller });
        self.offer(proposal, thief, context);
    }

    /// At a call. `None` if no thief begins or ends here.
    pub(crate) fn reach_milestone(
        &mut self,
        predicate: Stable<Predicate>,
        context: &Context<Runner>,
    ) -> Option<Interruption> {
        self.start_planned_rehearsal(predicate, context);
        let is_here = |own: Stable<Predicate>, driver: usize, key: Cell| {
            own == predicate && self.peek(self.registers[driver]) == key
        };
        if self
            .speculation
            .as_ref()
            .and_then(|speculation| speculation.stops_at)
            .is_some_and(|(own, driver, key)| is_here(own, driver, key))
        {
            self.speculation.as_mut()?.has_stopped_at = Some(predicate);
            return Some(Some(Pause::Stopped));
        }
        let offer = self.forks.offers.iter().find(|offer| matches!(offer.joint, Joint::Turn { predicate, driver, key, .. } if is_here(predicate, driver, key)))?;
        let (serial, mark) = (offer.frame, offer.mark);
        let goal = self.registers[..self.live_registers].to_vec();
        let thief = match self.arrive_at_half(serial, &goal) {
            Ok(thief) => thief,
            Err(pause) => {
                self.forks.waiting = Some(Waiting::Milestone(predicate));
                return Some(Some(pause));
            }
        };
        let (mut rehearsed, mut is_at_next) = (None, false);
        match thief {
            Some(thief) if thief.forks.rehearsal.is_some() => rehearsed = self.take_rehearsal(thief, mark),
            thief => {
                let speculation = thief.as_ref().and_then(|thief| thief.speculation.as_ref());
                is_at_next =
                    speculation.is_some_and(|speculation| speculation.has_stopped_at == Some(predicate));
                is_at_next &= self.join(serial, 1, thief, &goal);
            }
        }
        self.forget_ended_offers();
        self.close_if_idle(serial);
        if let Some(target) = rehearsed {
            self.rehearse_further(target, context);
        }
        // A thief that ran to the next milestone leaves its owner at the call for that one.
        if is_at_next { self.reach_milestone(predicate, context).or(Some(None)) } else { Some(None) }
    }

    pub(super) fn withdraw_abandoned_splits(&mut self) {
        self.withdraw_if(true, |machine, offer| {
            let Joint::Turn { caller, .. } = offer.joint else { return false };
            let found = machine
                .activation()
                .chain()
                .find(|activation| !activation.environment.is_newer_than(caller.environment));
            found.is_none_or(|found| {
                found.environment != caller.environment || !std::ptr::eq(found.site(), caller.site())
            })
        });
    }
}
