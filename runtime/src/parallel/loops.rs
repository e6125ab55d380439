//! Splitting a loop. The thief starts many turns ahead, on the arguments that the recursive call
//! is guessed to have there; the owner runs on, and joins it when a call really has them.

use super::frame::Waiting;
use super::heartbeat::Activation;
use super::offers::Proposal;
use super::snapshot::Guess;
use crate::code::Resumption;
use crate::compile::{Action, Goal, Progress, Recurrence};
use crate::database::Predicate;
use crate::machine::{Interruption, Machine, Runner};
use crate::stable::Stable;
use crate::term::{Address, Cell, Tag};
use andiron_dataflow::LiteralSet;
use andiron_scheduler::{Arrival, Context, Pause};

/// The turns that the owner keeps are at most this at first, and double with each win. Walking
/// ahead is then never long for the work that has been seen to pay.
const FIRST_REACH: usize = 256;
const MOST_DOUBLINGS: u32 = 7;
const MILESTONES: usize = 64;

/// The values of loops' driving arguments at which a thief takes over.
pub struct Milestones([Cell; MILESTONES]);

/// A null reference, which no argument is.
const VACANT: Cell = Cell(0);

impl Default for Milestones {
    fn default() -> Milestones {
        Milestones([VACANT; MILESTONES])
    }
}

impl Milestones {
    #[inline(always)]
    fn place(key: Cell) -> usize {
        (key.0.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - MILESTONES.ilog2())) as usize
    }

    #[inline(always)]
    pub fn contains(&self, key: Cell) -> bool {
        self.0[Self::place(key)] == key
    }

    fn has_room_for(&self, key: Cell) -> bool {
        self.0[Self::place(key)] == VACANT
    }

    fn insert(&mut self, key: Cell) {
        self.0[Self::place(key)] = key;
    }

    pub fn remove(&mut self, key: Cell) {
        self.0[Self::place(key)] = VACANT;
    }
}

pub struct Split {
    predicate: Stable<Predicate>,
    driver: usize,
    pub key: Cell,
    /// Where the loop returns; once that is off the stack, the milestone will not be reached.
    caller: Activation,
}

/// An argument of the next recursive call.
#[derive(Clone, Copy)]
enum Track {
    Fixed(Cell),
    List(Cell),
    Counter(i64, i64),
    Open,
}

impl Machine {
    #[inline]
    pub(crate) fn has_loop_offers(&self) -> bool {
        self.forks.offers.iter().any(|offer| offer.split.is_some())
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
                Progress::Unknown => Track::Open,
            })
        });
        tracks
            .collect::<Option<Vec<_>>>()
            .filter(|tracks| matches!(tracks[recurrence.driver], Track::List(_) | Track::Counter(..)))
    }

    fn advance(&self, track: Track, turns: usize) -> Option<Cell> {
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
    fn turns_left(&self, tracks: &[Track], driver: usize, most: usize) -> (usize, Option<Cell>) {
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
            .0
            .iter()
            .filter_map(|&key| Some((turns_to(key.as_small()?)?, key)))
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
        if gauge.is_resting(now) {
            return Err(Some(predicate));
        }
        let (turns, stop) =
            self.turns_left(&tracks, driver, (2 * FIRST_REACH) << gauge.wins().min(MOST_DOUBLINGS));
        let fence = self.fence_for(activation.environment, activation.continuations());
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
        let thief = key.and_then(|key| Some((key, self.make_thief(&goal)?))).map(|(key, mut thief)| {
            thief.program = predicate.entry();
            if let (Some(stop), Some(speculation)) = (stop, &mut thief.speculation) {
                speculation.stops_at = Some((predicate, driver, stop));
                thief.milestones.insert(stop);
            }
            self.milestones.insert(key);
            let position = self.open_frame(None, activation.environment, fence);
            let split = Some(Split { predicate, driver, key, caller: activation.caller() });
            let (frame, generators) = (self.forks.frames[position].serial, LiteralSet::below(1));
            self.offer(
                Proposal {
                    frame,
                    literal: 1,
                    generators,
                    is_decisive: false,
                    fence,
                    gauge: Stable::new(gauge),
                    split,
                },
                thief,
                context,
            );
        });
        self.forget_ended_offers();
        thief.ok_or(Some(predicate))
    }

    /// At a call. `None` if no thief begins or ends here.
    pub(crate) fn reach_milestone(&mut self, predicate: Stable<Predicate>) -> Option<Interruption> {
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
        let offer = self.forks.offers.iter().find(|offer| {
            offer.split.as_ref().is_some_and(|split| is_here(split.predicate, split.driver, split.key))
        })?;
        let serial = offer.frame;
        let position = self.forks.position(serial)?;
        let frame = &mut self.forks.frames[position];
        if !std::mem::replace(&mut frame.is_entered, true) {
            // Neither half is decisive, so there can be no order.
            let _ = frame.protocol.solved(0);
        }
        let thief = match frame.protocol.arrive(1, LiteralSet::below(1)) {
            Arrival::Wait(wait) => {
                self.forks.waiting = Some(Waiting::Milestone(predicate));
                return Some(Some(Pause::Waiting(wait)));
            }
            Arrival::Ended(thief, _) => Some(thief),
            Arrival::Run | Arrival::TakenBack(_) | Arrival::Order(_) => None,
        };
        let next = thief
            .as_ref()
            .and_then(|thief| thief.speculation.as_ref())
            .is_some_and(|speculation| speculation.has_stopped_at == Some(predicate));
        let is_adopted = self.join(serial, 1, thief);
        self.close_if_idle(serial);
        // A thief that ran to the next milestone leaves its owner at the call for that one.
        if is_adopted && next { self.reach_milestone(predicate).or(Some(None)) } else { Some(None) }
    }

    pub(super) fn withdraw_abandoned_splits(&mut self) {
        self.withdraw_if(true, |machine, offer| {
            offer.split.as_ref().is_some_and(|split| {
                let mut older = machine
                    .activation()
                    .chain()
                    .skip_while(|activation| activation.environment.is_newer_than(split.caller.environment));
                older.next().is_none_or(|found| {
                    found.environment != split.caller.environment
                        || !found.continuations().contains(&split.caller.continuation)
                })
            })
        });
    }
}
