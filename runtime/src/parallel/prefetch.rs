//! Loops whose turns depend on each other, through an accumulator or an effect, but whose costly
//! call does not. The thief rehearses the later turns with whatever accumulator is at hand and
//! with the effects left out, only to note what that call answers. The owner then runs those turns
//! itself, and takes the noted answer wherever it makes the very same call.

use super::gauge::Gauge;
use super::heartbeat::Activation;
use super::loops::Track;
use super::snapshot::Guess;
use crate::code::{Code, Instruction, Resumption};
use crate::compile::{Action, Goal, Progress, Recurrence};
use crate::database::Predicate;
use crate::error::Outcome;
use crate::machine::{Interruption, Machine, Resumer, Runner};
use crate::speculation::{CALL, Claim, Venture};
use crate::stable::Stable;
use crate::term::{Address, Cell, Record};
use andiron_scheduler::Context;

use smallvec::SmallVec;
use std::collections::VecDeque;

/// The rest of a turn is run a call at a time, so it must be short.
const LONGEST_TURN: u32 = 48;
/// What noting and taking one answer costs, in calls.
const CALLS_PER_ANSWER: u64 = 64;

/// The loop, and the call in it that is worth answering ahead.
#[derive(Clone, Copy)]
pub struct Target {
    /// Absent for a recursion on its way back, whose turns are waiting environments.
    recurrence: Option<Stable<Recurrence>>,
    gauge: Stable<Gauge>,
    callee: Stable<Predicate>,
    continuation: Code,
}

enum Argument {
    /// A constant, or a term in the pinned heap.
    Same(Cell),
    Equal(Record),
    /// A variable that no other argument is, with its place among them in the standard order.
    Unbound(usize),
    Became(usize, Cell),
    BecameCopy(usize, Record),
}

struct Noted {
    arguments: SmallVec<[Argument; 3]>,
    succeeded: bool,
}

/// A thief's notes.
pub struct Rehearsal {
    target: Target,
    noted: VecDeque<Noted>,
    /// The arguments of the call that is running.
    current: Option<SmallVec<[Argument; 3]>>,
    steps: u32,
}

/// The notes, in their owner's hands. The heap that they point into stays pinned.
pub struct Prefetched {
    rehearsal: Box<Rehearsal>,
    pub mark: Address,
    claim: Claim,
    /// What each answer saves.
    gain: u64,
}

static ANSWERED: Resumer = Resumer::new(Machine::note_success);
static FAILED: [Instruction; 1] = [Instruction::Redo { handler: note_failure }];

/// How many of these variables come before one of them, unless it is there twice.
fn rank(variable: Cell, values: &[Cell]) -> Option<usize> {
    let earlier = values.iter().filter(|other| other.is_variable() && other.0 < variable.0).count();
    (values.iter().filter(|&&other| other == variable).count() == 1).then_some(earlier)
}

fn note_failure(machine: &mut Machine, _: &[Cell]) -> Outcome {
    machine.end_noted_call(false);
    Ok(false)
}

fn callee(resumption: &Resumption) -> Option<Stable<Predicate>> {
    if let Action::Goal(Goal::Call(callee, _), _) = resumption.rule.steps[resumption.call].action {
        Some(callee)
    } else {
        None
    }
}

impl Target {
    /// The call that an activation is waiting for, on the way back from a recursion.
    pub(super) fn on_return(waiting: Activation, gauge: &Gauge) -> Option<Target> {
        let callee = callee(waiting.site().resumption.as_ref()?)?;
        Some(Target {
            recurrence: None,
            gauge: Stable::new(gauge),
            callee,
            continuation: waiting.continuations()[0],
        })
    }
}

impl Rehearsal {
    pub(super) fn of(target: Target) -> Box<Rehearsal> {
        Box::new(Rehearsal { target, noted: VecDeque::new(), current: None, steps: 0 })
    }
}

impl Machine {
    /// Arranges to fork at the start of the loop's next turn, when all its arguments are at hand.
    pub(super) fn plan_rehearsal(
        &mut self,
        turn: Activation,
        recurrence: &Recurrence,
        next_key: Cell,
        now: u64,
    ) -> Option<()> {
        let resumption = turn.site().resumption.as_ref()?;
        let is_carried = |&variable: &usize| {
            matches!(recurrence.arguments.get(variable), Some(Progress::Accumulator | Progress::Unknown))
        };
        let takes_accumulator =
            resumption.rule.steps[resumption.call].literal.as_ref()?.variables.iter().any(is_carried);
        let waiting = if takes_accumulator {
            self.activation().chain().find(|inner| inner.environment.parent() == turn.environment)?
        } else {
            turn
        };
        let gauge = &resumption.state.rehearsal_gauge;
        let is_rehearsing = self.forks.rehearsal.is_some();
        (!gauge.is_resting(now) && !is_rehearsing && self.milestones.has_room_for(next_key)).then_some(())?;
        let (callee, continuation) =
            (callee(waiting.site().resumption.as_ref()?)?, waiting.continuations()[0]);
        self.drop_planned_rehearsal();
        self.milestones.insert(next_key);
        self.forks.planned = Some((
            next_key,
            Target {
                recurrence: Some(Stable::new(recurrence)),
                gauge: Stable::new(gauge),
                callee,
                continuation,
            },
        ));
        Some(())
    }

    fn drop_planned_rehearsal(&mut self) -> Option<Target> {
        let (key, target) = self.forks.planned.take()?;
        self.milestones.remove(key);
        Some(target)
    }

    /// At a call, which may be the one that a rehearsal was planned for.
    pub(super) fn start_planned_rehearsal(
        &mut self,
        predicate: Stable<Predicate>,
        context: &Context<Runner>,
    ) {
        let is_due = |(key, target): (Cell, Target)| {
            target.recurrence.is_some_and(|recurrence| {
                recurrence.predicate == predicate && self.peek(self.registers[recurrence.driver]) == key
            })
        };
        if self.forks.planned.is_some_and(is_due)
            && let Some(target) = self.drop_planned_rehearsal()
            && self.tracker.is_none()
        {
            self.rehearse_further(target, context);
        }
    }

    fn fork_rehearsal(&mut self, target: Target, context: &Context<Runner>) -> Option<()> {
        let (recurrence, fence) = (target.recurrence?, self.choice);
        let tracks = recurrence.arguments.iter().zip(self.registers).map(|(progress, argument)| {
            match (progress, self.peek(argument)) {
                (Progress::Tail(_), list) if !list.is_variable() => Some(Track::List(list)),
                (&Progress::Count(_, step), counter) => Some(Track::Counter(counter.as_small()?, step)),
                (_, value) => Some(Track::Fixed(value)),
            }
        });
        let tracks: Vec<Track> = tracks.collect::<Option<_>>()?;
        let answered =
            self.forks.prefetched.as_ref().map_or(0, |prefetched| prefetched.rehearsal.noted.len());
        let (turns, stop) = self.turns_left(&tracks, recurrence.driver, answered + 2 * target.gauge.reach());
        // The owner has the answered turns to run too, which are quick but not free.
        let kept = answered + (turns.checked_sub(answered + 1)? / 2).saturating_sub(answered / 8).max(1);
        self.pin(fence).then_some(())?;
        let ahead: Vec<Cell> =
            tracks.iter().map(|&track| self.advance(track, kept)).collect::<Option<_>>()?;
        let key = Some(ahead[recurrence.driver])
            .filter(|&key| !key.is_variable() && self.milestones.has_room_for(key))?;
        let mut thief = self.make_thief(&ahead.into_iter().map(Guess::Term).collect::<Vec<_>>())?;
        thief.forks.rehearsal = Some(Rehearsal::of(target));
        self.offer_turns(
            thief,
            recurrence.get(),
            (key, stop),
            self.activation(),
            fence,
            target.gauge,
            context,
        );
        Some(())
    }

    /// Whether every call must be a safepoint, so that the one that matters is seen.
    #[inline]
    pub(crate) fn is_stepping(&self) -> bool {
        self.forks.prefetched.is_some()
            || self.forks.rehearsal.as_ref().is_some_and(|rehearsal| rehearsal.current.is_none())
    }

    /// At a call while stepping. Returns true if the machine has been sent elsewhere.
    pub(crate) fn step_at_call(&mut self, predicate: Stable<Predicate>) -> bool {
        let is_replaying = self.forks.prefetched.is_some();
        let prefetched = self.forks.prefetched.as_mut().map(|prefetched| &mut prefetched.rehearsal);
        let Some(rehearsal) = prefetched.or(self.forks.rehearsal.as_mut()) else { return false };
        let target = rehearsal.target;
        let is_target = predicate == target.callee && self.continuation == target.continuation;
        rehearsal.steps = if is_target { 0 } else { rehearsal.steps + 1 };
        let is_lost = rehearsal.steps > LONGEST_TURN
            || is_target
                && if is_replaying {
                    self.take_noted_answer().is_none()
                } else {
                    self.begin_noted_call().is_none()
                };
        match (is_lost, is_replaying) {
            (true, false) => self.spoil(),
            (true, true) => {
                self.lose(&target.gauge);
                self.drop_prefetched();
            }
            (false, _) => {}
        }
        is_target && !is_lost
    }

    /// A rehearsal leaves out the effects between the calls that it notes.
    pub(crate) fn skips_effect(&mut self) -> bool {
        let skips = self.forks.rehearsal.as_ref().is_some_and(|rehearsal| rehearsal.current.is_none());
        if skips {
            self.program = self.continuation;
        }
        skips
    }

    fn begin_noted_call(&mut self) -> Option<()> {
        let values: SmallVec<[Cell; 4]> =
            self.registers[..self.live_registers].iter().map(|&argument| self.peek(argument)).collect();
        let arguments = values.iter().map(|&value| {
            match (value.is_variable(), value.points_to_heap() && self.owns(value.address())) {
                (false, false) => Some(Argument::Same(value)),
                (false, true) => {
                    self.may_copy([value], Address::NULL).then(|| Argument::Equal(self.record(value)))
                }
                (true, is_own) => rank(value, &values).filter(|_| is_own).map(Argument::Unbound),
            }
        });
        let arguments = arguments.collect::<Option<_>>()?;
        self.forks.rehearsal.as_mut()?.current = Some(arguments);
        let goal = self.compound(crate::term::Atom::ANONYMOUS, &values);
        self.push_redo(&FAILED, &[]);
        let environment = self.push_environment(2);
        environment.slot(0).write(goal);
        environment.slot(1).write(self.choice.barrier());
        (self.continuation, self.cut_barrier) = (ANSWERED.continuation(), self.choice);
        Some(())
    }

    fn note_success(&mut self) -> Interruption {
        let (goal, marker) = (self.environment.slot(0).read(), self.environment.slot(1).read());
        self.stop_tracking();
        self.pop_environment();
        self.program = self.continuation;
        let mut arguments = self.forks.rehearsal.as_mut()?.current.take()?;
        let is_own =
            |value: Cell| value.is_variable() || value.points_to_heap() && self.owns(value.address());
        let outputs = (0..arguments.len())
            .filter(|&position| matches!(arguments[position], Argument::Unbound(_)))
            .map(|position| goal.raw_argument(position));
        let is_noted = self.choice.barrier() == marker
            && self.may_copy(outputs.filter(|&output| is_own(self.peek(output))), self.choice.heap());
        for (position, argument) in arguments.iter_mut().enumerate().filter(|_| is_noted) {
            if let Argument::Unbound(rank) = *argument {
                let value = self.peek(goal.raw_argument(position));
                *argument = match is_own(value) {
                    true => Argument::BecameCopy(rank, self.record(value)),
                    false => Argument::Became(rank, value),
                };
            }
        }
        if is_noted {
            self.set_choice(self.choice.previous());
            self.forks.rehearsal.as_mut()?.current = Some(arguments);
            self.end_noted_call(true);
            if self.forks.rehearsal.as_ref()?.target.recurrence.is_none() {
                // The rest of the turn needs the result of the turn before.
                self.pop_environment();
                self.program = self.continuation;
            }
        } else {
            self.spoil();
        }
        None
    }

    fn end_noted_call(&mut self, succeeded: bool) {
        let is_spoiled = self.is_spoiled();
        if let Some(rehearsal) = &mut self.forks.rehearsal
            && let Some(arguments) = rehearsal.current.take().filter(|_| !is_spoiled)
        {
            rehearsal.noted.push_back(Noted { arguments, succeeded });
        }
        self.distrust_search();
        self.request_safepoint();
    }

    /// The owner has come to the first turn that a thief rehearsed.
    pub(super) fn take_rehearsal(&mut self, mut thief: Runner, mark: Address) -> Option<Target> {
        let (mut rehearsal, speculation) = (thief.forks.rehearsal.take()?, thief.speculation.take()?);
        self.query
            .speculative_bytes
            .fetch_sub(speculation.reported_bytes, std::sync::atomic::Ordering::Relaxed);
        let target = rehearsal.target;
        self.settle_join(0);
        if rehearsal.noted.is_empty()
            || thief.forks.clock < CALLS_PER_ANSWER * rehearsal.noted.len() as u64
                && !self.engine.options.eager
        {
            self.lose(&target.gauge);
            return None;
        }
        target.gauge.win();
        self.counters.joins += 1;
        thief.note_kept();
        let claim = thief.footprint.take_claim()?;
        self.take_on(&claim);
        self.note_rehearsed(thief.forks.clock, rehearsal.noted.len());
        rehearsal.steps = 0;
        // The thief has paid for noting the answers, and for the rest of each turn too.
        let gain =
            (thief.budget.work() / rehearsal.noted.len() as u64).saturating_sub(CALLS_PER_ANSWER * CALL) / 4
                * 3;
        self.forks.prefetched = Some(Prefetched { rehearsal, mark, claim, gain });
        self.request_safepoint();
        Some(target)
    }

    pub(super) fn rehearse_further(&mut self, target: Target, context: &Context<Runner>) {
        self.timed(|machine| machine.fork_rehearsal(target, context));
        self.forget_ended_offers();
    }

    pub(super) fn drop_prefetched(&mut self) {
        self.drop_planned_rehearsal();
        if self.forks.prefetched.take().is_some() {
            self.forget_ended_offers();
        }
    }

    fn take_noted_answer(&mut self) -> Option<()> {
        self.stands(&self.forks.prefetched.as_ref()?.claim).then_some(())?;
        let prefetched = self.forks.prefetched.as_mut()?;
        let noted = prefetched.rehearsal.noted.pop_front()?;
        let (is_last, gain) = (prefetched.rehearsal.noted.is_empty(), prefetched.gain);
        let values: SmallVec<[Cell; 4]> =
            self.registers[..self.live_registers].iter().map(|&argument| self.peek(argument)).collect();
        let is_same_call = noted.arguments.iter().zip(&values).all(|(argument, &value)| match *argument {
            Argument::Same(cell) => cell == value,
            Argument::Equal(ref record) => self.identical(self.recall(record), value),
            Argument::Unbound(noted) | Argument::Became(noted, _) | Argument::BecameCopy(noted, _) => {
                value.is_variable() && self.owns(value.address()) && rank(value, &values) == Some(noted)
            }
        });
        is_same_call.then_some(())?;
        for (argument, variable) in noted.arguments.iter().zip(values) {
            match argument {
                Argument::Became(_, value) => self.bind(variable, *value),
                Argument::BecameCopy(_, record) => self.bind(variable, self.recall(record)),
                _ => {}
            }
        }
        (self.program, self.live_registers) = (self.continuation, 0);
        if !noted.succeeded {
            self.fail_next();
        }
        self.counters.replayed_answers += 1;
        self.charge(Venture::Forks, CALLS_PER_ANSWER * CALL);
        self.earn(Venture::Forks, gain);
        if is_last {
            self.forks.prefetched = None;
            self.forget_ended_offers();
        }
        Some(())
    }
}
